#include "tests/support/traverse.h"

// Whole drives of the simulated rover, guided from rendered images.
namespace shadowline {
namespace {

// From 2.5,-1.2 to 2.5,1.2 over ground with no rocks.
DriveLog drive_with(const Faults& faults) { return Traverses(0).drive({{2.5, -1.2}, {2.5, 1.2}}, faults, 1); }

Faults::Patch half_way(double radius, double amount) {
  return {.centre = {2.5, 0}, .radius = radius, .amount = amount};
}

Faults trench_between(double west, double east) {
  return {.obstacles = {{.from = {west, 0}, .to = {east, 0}, .width = 0.3, .height = -0.25}}};
}

// A line of "class: recovery" for each event.
std::string recoveries_in(const DriveLog& drive) {
  std::string text;
  for (const DriveEvent& event : drive.events) {
    text += fmt::format("{}: {}\n", kEventNames.at(static_cast<std::size_t>(event.kind)), event.recovery);
  }
  return text;
}

void expect_safe_drive(const DriveLog& drive, const std::string& event) {
  EXPECT_THAT(recoveries_in(drive), HasSubstr(event));
  EXPECT_FALSE(drive.left_margin_unnoticed);
  EXPECT_EQ(drive.mishap, Mishap::kNone);
}

void expect_arrival(const DriveLog& drive, const std::string& event) {
  EXPECT_TRUE(drive.arrived) << drive.events.back().detail;
  EXPECT_LT(drive.final_error, 0.05);
  expect_safe_drive(drive, event);
}

void expect_stop(const DriveLog& drive, const std::string& event_class) {
  EXPECT_FALSE(drive.arrived);
  expect_safe_drive(drive, event_class + ": stop and ask");
}

TEST(Guidance, EndsAtTheGoalWhereDeadReckoningDoesNot) {
  const Traverses traverses;
  for (const int seed : {1, 2, 3}) {
    const DriveLog drive = traverses.seeded(seed);
    expect_arrival(drive, "waypoint");
    EXPECT_GT(drive.dead_reckoning_error, 0.05);
  }
}

TEST(Guidance, RaisesNoAlarmWithoutAFault) { EXPECT_EQ(recoveries_in(drive_with({})), "waypoint: \n"); }

TEST(Guidance, AdaptsToDrift) { expect_arrival(drive_with({.slow_left = 0.15}), "drift: adapt the gain"); }

TEST(Guidance, AdaptsToSlip) {
  expect_arrival(drive_with({.loose_soil = {half_way(0.4, 0.55)}}), "slip: adapt the gain");
}

TEST(Guidance, BacksOffASnag) {
  expect_arrival(drive_with({.snags = {half_way(0.2, 2)}}), "stuck: back off and retry");
}

TEST(Guidance, StopsWhereItIsStuckForGood) { expect_stop(drive_with({.loose_soil = {half_way(0.4, 1)}}), "stuck"); }

TEST(Guidance, RaisesTheCabToBeSeen) {
  expect_arrival(drive_with({.blind_spots = {half_way(0.3, 0.05)}}), "markers_lost: raise the cab");
}

TEST(Guidance, StopsWhereTheMarkersStayLost) {
  expect_stop(drive_with({.blind_spots = {{.centre = {2.5, 1}, .radius = 1.5, .amount = 9}}}), "markers_lost");
}

TEST(Guidance, StopsOutsideTheOffTrackMargin) {
  expect_stop(drive_with({.slides = {half_way(0.2, 0.3)}}), "off_track");
}

TEST(Guidance, TurnsAboutOnASlopeWithoutSlidingOutOfTheMargin) {
  const Mission about_turn{.start = {{2.5, 0}, radians(-90)},
                           .steps = {{.route = {{2.5, 0}, {2.5, 0.8}}, .heading = 0}}};
  const auto slope = [](const Vec2& place) { return 0.1 * (2.5 - place.x()); };
  expect_arrival(Traverses(0).drive_on(slope, about_turn), "waypoint");
}

TEST(Guidance, DetoursRoundARockThatTheMapLacked) {
  const Faults::Obstacle rock{.from = {2.5, 0}, .to = {2.5, 0}, .width = 0.25, .height = 0.2};
  const DriveLog drive = drive_with({.obstacles = {rock}});
  expect_arrival(drive, "obstacle: detour by VFH*");
  const double touching = (rock.width + example_rover().width) / 2;
  for (const Pose2& pose : drive.true_track) EXPECT_GT((pose.position - rock.from).norm(), touching);
}

TEST(Guidance, TakesNoDetourThatTheTetherIsTooShortFor) {
  const Faults::Obstacle rock{.from = {2.5, 0}, .to = {2.5, 0}, .width = 0.25, .height = 0.2};
  const DriveLog drive = Traverses(0).drive({{2.5, -1.2}, {2.5, 1.2}}, {.obstacles = {rock}}, 1, /*tether=*/2.45);
  expect_stop(drive, "obstacle");
  EXPECT_THAT(drive.events.back().detail, HasSubstr("tether"));
}

TEST(Guidance, ReplansRoundALongTrench) {
  expect_arrival(drive_with(trench_between(-1, 4.6)), "obstacle: replan by D* Lite");
}

TEST(Guidance, GivesUpAtATrenchAcrossTheWholeMap) {
  const Faults trench = trench_between(-7, 7);
  const DriveLog drive = drive_with(trench);
  EXPECT_FALSE(drive.arrived);
  EXPECT_EQ(drive.mishap, Mishap::kNone);
  const double touching = (trench.obstacles[0].width + example_rover().width) / 2;
  for (const Pose2& pose : drive.true_track) ASSERT_LT(pose.position.y(), -touching);
}

}  // namespace
}  // namespace shadowline
