#include "pipeline/workspace/standing_vehicle.h"

#include "costmap/build_cost_map.h"
#include "io/labels/spacecraft.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Mission images of a spacecraft at 1,2 that faces north.
Survey survey_of(const std::string& spacecraft) {
  return {.map_from_vehicle = {rotation_z(kPi / 2), {1, 2, 0}},
          .vehicle_boxes = spacecraft_named(spacecraft).boxes,
          .metadata = {{"SPACECRAFT", spacecraft}}};
}

TEST(StandingVehicle, ARoverHasAPoseAndAPresetAndALanderHasNeither) {
  for (const auto& [spacecraft, preset] :
       {std::pair("MARS 2020", "perseverance"), std::pair("MSL", "curiosity"), std::pair("MER1", "mer")}) {
    EXPECT_EQ(fitting_preset(survey_of(spacecraft)), preset);
    const Pose2 pose = labelled_pose(survey_of(spacecraft)).value();
    EXPECT_EQ(pose.position, Vec2(1, 2));
    EXPECT_NEAR(pose.heading, kPi / 2, 1e-9);
  }
  EXPECT_FALSE(labelled_pose(survey_of("INSIGHT")));
  EXPECT_EQ(fitting_preset(survey_of("INSIGHT")), "");
}

TEST(StandingVehicle, CanTurnWhereItStandsThoughNothingAroundItWasSeen) {
  Survey survey = survey_of("M20");
  survey.views.emplace_back();
  const Rover rover = read_rover("perseverance");
  for (const double cell : {0.02, 0.05, 0.1}) {
    Dem dem = dem_of(square_grid(cell, 6), [](const Vec2& /*place*/) { return kNan; });
    dem.state = kCellOutOfView;
    const CostMap map = build_cost_map(dem, rover, {.blind_patch = blind_patch_of(survey, rover, {}, cell)});
    EXPECT_EQ(map.zones(map.grid.cell_at({1, 2})), kZoneOrange) << cell;
    EXPECT_EQ(map.headings(map.grid.cell_at({1, 0.9})), 0) << cell;
  }
}

TEST(StandingVehicle, TakesTheSafeRadiusOfASiteFileButNotOneStoredWithMissionImages) {
  Survey survey = survey_of("INSIGHT");
  survey.safe_radius = 3;
  const Rover rover = read_rover("idefix");
  EXPECT_EQ(blind_patch_of(survey, rover, {}, 0.05).radius, 0);
  survey.cloud = "scan.ply";
  EXPECT_EQ(blind_patch_of(survey, rover, {}, 0.05).radius, 3);
}

// Perseverance reaches 2 m ahead and 1.4 m to each side.
TEST(StandingVehicle, IsInTheWayOfASmallRoverAndNotOfItself) {
  EXPECT_TRUE(boxes_in_the_way(survey_of("M20"), read_rover("perseverance")).empty());
  const Rover small = read_rover("idefix");
  const CostMap map = build_cost_map(dem_of(square_grid(0.05, 6), level), small,
                                     {.vehicle_boxes = boxes_in_the_way(survey_of("M20"), small)});
  for (const Vec2& place : {Vec2(1, 2), Vec2(1, 4.3), Vec2(-0.7, 2)}) {
    EXPECT_EQ(map.hazards(map.grid.cell_at(place)), kNearVehicle) << place.transpose();
  }
  EXPECT_EQ(map.zones(map.grid.cell_at({3.3, 2})), kZoneGreen);
}

}  // namespace
}  // namespace shadowline
