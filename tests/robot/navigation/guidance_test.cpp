
#include "tests/support/traverse.h"

namespace shadowline {
namespace {

// From 2.5,-1.2 to 2.5,1.2 over ground with no rocks.
Json drive_with(const Faults& faults) { return Traverses(0).drive({{2.5, -1.2}, {2.5, 1.2}}, faults, 1); }

std::string log_of(const Json& drive) {
  std::string log;
  for (const Json& event : drive["events"]) {
    log += fmt::format("{}: {}\n", event["class"].get<std::string>(), event["recovery"].get<std::string>());
  }
  return log;
}

void expect_ending(const Json& drive, const std::string& status, const std::string& event) {
  EXPECT_EQ(drive["status"], status) << drive["events"].dump(1);
  EXPECT_THAT(log_of(drive), HasSubstr(event));
  EXPECT_EQ(drive["left_margin_unnoticed"], false);
  EXPECT_EQ(drive["mishap"], "none");
  EXPECT_TRUE(status != "arrived" || drive["final_error"] < 0.05) << drive["final_error"];
}

TEST(Guidance, EndsAtTheGoalWhereDeadReckoningDoesNot) {
  const Traverses traverses;
  for (const int seed : {1, 2, 3}) {
    const Json drive = traverses.seeded(seed);
    expect_ending(drive, "arrived", "waypoint");
    EXPECT_GT(drive["dead_reckoning_error"], 0.05);
  }
}

TEST(Guidance, RaisesNoAlarmWithoutAFault) { EXPECT_EQ(log_of(drive_with({})), "waypoint: \n"); }
TEST(Guidance, AdaptsToDrift) { expect_ending(drive_with({.slow_left = 0.15}), "arrived", "drift: adapt the gain"); }
TEST(Guidance, AdaptsToSlip) {
  expect_ending(drive_with({.loose_soil = {{{2.5, 0}, 0.4, 0.55}}}), "arrived", "slip: adapt the gain");
}
TEST(Guidance, BacksOffASnag) {
  expect_ending(drive_with({.snags = {{{2.5, 0}, 0.2, 2}}}), "arrived", "stuck: back off and retry");
}
TEST(Guidance, StopsWhereItIsStuckForGood) {
  expect_ending(drive_with({.loose_soil = {{{2.5, 0}, 0.4, 1}}}), "stopped", "stuck: stop and ask");
}
TEST(Guidance, RaisesTheCabToBeSeen) {
  expect_ending(drive_with({.blind_spots = {{{2.5, 0}, 0.3, 0.05}}}), "arrived", "markers_lost: raise the cab");
}
TEST(Guidance, StopsWhereTheMarkersStayLost) {
  expect_ending(drive_with({.blind_spots = {{{2.5, 1}, 1.5, 9}}}), "stopped", "markers_lost: stop and ask");
}
TEST(Guidance, StopsOutsideTheOffTrackMargin) {
  expect_ending(drive_with({.slides = {{{2.5, 0}, 0.2, 0.3}}}), "stopped", "off_track: stop and ask");
}

TEST(Guidance, TurnsAboutOnASlopeWithoutSlidingOutOfTheMargin) {
  const Mission about_turn{{{2.5, 0}, radians(-90)}, {{.route = {{2.5, 0}, {2.5, 0.8}}, .heading = 0}}};
  expect_ending(Traverses(0).drive_on([](const Vec2& place) { return 0.1 * (2.5 - place.x()); }, about_turn), "arrived",
                "waypoint");
}

TEST(Guidance, DetoursRoundARockThatTheMapLacked) {
  const Json drive = drive_with({.obstacles = {{{2.5, 0}, {2.5, 0}, 0.25, 0.2}}});
  expect_ending(drive, "arrived", "obstacle: detour by VFH*");
  for (const Json& pose : drive["tracks"]["true"]) {
    EXPECT_GT(std::hypot(pose[0].get<double>() - 2.5, pose[1].get<double>()), 0.125 + 0.2);
  }
}

TEST(Guidance, ReplansRoundALongTrench) {
  expect_ending(drive_with({.obstacles = {{{-1, 0}, {4.6, 0}, 0.3, -0.25}}}), "arrived", "obstacle: replan by D* Lite");
}

TEST(Guidance, GivesUpAtATrenchAcrossTheWholeMap) {
  const Json drive = drive_with({.obstacles = {{{-7, 0}, {7, 0}, 0.3, -0.25}}});
  EXPECT_EQ(drive["status"], "stopped");
  EXPECT_EQ(drive["mishap"], "none");
  for (const Json& pose : drive["tracks"]["true"]) ASSERT_LT(pose[1], -0.15 - 0.2);
}

}  // namespace

}  // namespace shadowline
