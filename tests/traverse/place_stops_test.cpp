#include "traverse/place_stops.h"

#include "tests/support/scans.h"
#include "traverse/pose_equations.h"

namespace shadowline {
namespace {

Pose true_scanner_pose(int stop) {
  return {rotation_from_rpy(0.02 * stop, -0.03, 0.3 * stop), {2.0 * stop, 0.5 * stop, 1.2}};
}

// Odometry is off by 15 cm, 3 cm of height and 1° more at each stop.
StopInput scanned_stop(int stop, const Relief& relief) {
  const Pose truth = true_scanner_pose(stop);
  return {.name = std::to_string(stop),
          .stated = {rotation_z(radians(stop)) * truth.rotation, truth.translation + stop * Vec3(0.12, -0.09, 0.03)},
          .odometry = {.has_position = true, .has_attitude = true},
          .load_cloud = [=] { return scan_of(relief, truth, stop); }};
}

TEST(PlaceStops, RegistersScansAndLinksNearOnesToo) {
  const Placing placing =
      place_stops({scanned_stop(0, hummocks), scanned_stop(1, hummocks), scanned_stop(2, hummocks)});
  EXPECT_EQ(placing.links.size(), 3U);
  for (const int stop : {1, 2}) {
    const Vec6 error = step_between(true_scanner_pose(stop), placing.stops[stop].solved);
    EXPECT_LT(error.head<3>().norm(), 0.005);
    EXPECT_LT(error.tail<3>().norm(), 0.002);
    EXPECT_TRUE((error.cwiseAbs2().array() < 16 * placing.stops[stop].covariance.diagonal().array()).all());
  }
}

TEST(PlaceStops, TakesOnlyHeightAndTiltFromFlatGround) {
  const Relief flat = [](const Vec2&) { return 0.0; };
  const Placing placing = place_stops({scanned_stop(0, flat), scanned_stop(1, flat)});
  EXPECT_EQ(placing.links.at(0).free_directions, 3);
  const PlacedStop& stop = placing.stops[1];
  EXPECT_NEAR(stop.solved.translation.z(), 1.2, 0.002);
  EXPECT_LT((stop.solved.translation - stop.stated.translation).head<2>().norm(), 0.01);
  EXPECT_GT(horizontal_sigma(stop.covariance), 0.15);
}

// A spinning scanner sees flat ground alike from everywhere, with its noise along its beams.
TEST(PlaceStops, IsNotDrawnTogetherByAScannersOwnPattern) {
  constexpr int kStops = 4;
  std::vector<StopInput> stops;
  stops.reserve(kStops);
  for (int stop = 0; stop < kStops; ++stop) {
    stops.push_back({.stated = {.translation = {0.4 * stop, 0, 0.8}}, .odometry = {true, true}, .load_cloud = [stop] {
                       Random random(stop);
                       std::vector<Vec3> points;
                       for (int beam = 10; beam < 150; ++beam) {
                         for (int step = 0; step < 720; ++step) {
                           const Vec3 direction =
                               rotation_z(radians(step / 2.0)) * rotation_y(radians(beam / 2.0)) * Vec3::UnitX();
                           points.emplace_back(direction * (-0.8 / direction.z() + random.normal(0.012)));
                         }
                       }
                       return points;
                     }});
  }
  const PlacedStop last = place_stops(stops).stops.back();
  EXPECT_EQ(last.group, 0);
  EXPECT_LT(step_between(last.stated, last.solved).norm(), 0.01);
}

TEST(PlaceStops, SaysHowFarTheGroundContradictsOdometryAndTheInclinometer) {
  std::vector stops = {scanned_stop(0, hummocks), scanned_stop(1, hummocks)};
  EXPECT_LT(place_stops(stops).stops[1].odometry_sigmas, 2);
  stops[1].stated.translation.z() += 0.5;
  stops[1].stated.rotation = rotation_y(radians(2)) * stops[1].stated.rotation;
  const PlacedStop stop = place_stops(stops).stops[1];
  EXPECT_GT(stop.odometry_sigmas, 5);
  EXPECT_NEAR(stop.tilt_sigmas, 10, 1);
}

TEST(PlaceStops, LeavesAStopOfOtherGroundAtItsOdometryAndTiesTheRestAroundIt) {
  const Relief other = [](const Vec2& at) { return 1.5 * hummocks({1.7 * at.y() + 3, 1.4 * at.x()}); };
  std::vector stops = {scanned_stop(0, hummocks), scanned_stop(1, other), scanned_stop(2, hummocks)};
  const Placing placing = place_stops(stops);
  EXPECT_EQ(placing.stops[1].group, 1);
  EXPECT_EQ(placing.stops[1].solved.translation, stops[1].stated.translation);
  EXPECT_GT(horizontal_sigma(placing.stops[1].covariance), 0.15);
  EXPECT_EQ(placing.stops[2].group, 0);
  EXPECT_LT((placing.stops[2].solved.translation - true_scanner_pose(2).translation).norm(), 0.01);

  stops[1].odometry.has_position = false;
  EXPECT_FALSE(place_stops(stops).stops[1].is_located);
}

}  // namespace
}  // namespace shadowline
