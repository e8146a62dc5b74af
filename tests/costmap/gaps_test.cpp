#include "costmap/gaps.h"

#include "costmap/build_cost_map.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// A vehicle far from the origin, on a tilted plane that it sees from 2 m outward. The grid is not centred on it.
struct DistantVehicle {
  DistantVehicle() {
    const Grid grid = square_grid(0.05, 5, place + Vec2(1.5, -1));
    dem = dem_of(grid, [&](const Vec2& at) { return (at - place).norm() < 2 ? kNan : height(at); });
    dem.state.setTo(kCellOutOfView, dem.state == kCellOccluded);
  }

  double height(const Vec2& at) const { return 30 + gradient.dot(at - place); }
  BlindPatch patch(double radius) const {
    const Vec3 normal = Vec3(-gradient.x(), -gradient.y(), 1).normalized();
    const Plane ground{.normal = normal, .offset = normal.dot(Vec3(place.x(), place.y(), height(place)))};
    return {.radius = radius, .ground = ground, .centre = place};
  }

  Vec2 place{4000, -2500};
  Vec2 gradient{0.04, -0.03};
  Dem dem;
};

TEST(BlindPatch, IsADiscOfTheVehiclesPlaneAroundADistantVehicle) {
  const DistantVehicle vehicle;
  const Grid& grid = vehicle.dem.grid;
  const AssumedGround ground = assume_ground(vehicle.dem, example_rover(), vehicle.patch(1));
  EXPECT_NEAR(cv::countNonZero(ground.declared_safe) * square(0.05), kPi, 0.05);
  for (const Vec2& direction : {Vec2(1, 0), Vec2(0, 1), Vec2(-1, 0), Vec2(0, -1)}) {
    EXPECT_NE(ground.declared_safe(grid.cell_at(vehicle.place + 0.9 * direction)), 0);
    EXPECT_NE(ground.unknown(grid.cell_at(vehicle.place + 1.1 * direction)), 0);
    const cv::Point near = grid.cell_at(vehicle.place + 0.3 * direction);
    EXPECT_NEAR(ground.heights(near), vehicle.height(grid.centre(near)), 1e-4);
  }
}

TEST(BlindPatch, GivesADistantVehicleAWayOntoMeasuredGround) {
  const DistantVehicle vehicle;
  const CostMap map = build_cost_map(vehicle.dem, example_rover(), {.blind_patch = vehicle.patch(2.5)});
  EXPECT_EQ(map.zones(map.grid.cell_at(vehicle.place)), kZoneOrange);
  EXPECT_EQ(map.zones(map.grid.cell_at(vehicle.place + Vec2(3, 0))), kZoneGreen);
  for (int step = 0; step < 60; ++step) {
    EXPECT_LT(map.cost(map.grid.cell_at(vehicle.place + Vec2(0.05 * step, 0))), kInfinity) << step;
  }
}

// The cameras measured a quarter circle to the east, from 2 m outward. Something hides a spot on the way there.
TEST(BlindPatch, LeadsOnlyToGroundThatWasImagedAndPastNothingHidden) {
  const auto in_view = [](const Vec2& at) { return at.norm() > 2 && std::abs(at.y()) < at.x(); };
  Dem dem = dem_of(square_grid(0.05, 5), [&](const Vec2& at) { return in_view(at) ? 0 : kNan; });
  dem.state.setTo(kCellOutOfView, dem.state == kCellOccluded);
  for (const Vec2& hidden : {Vec2(1.5, 0.5), Vec2(0.2, 0)}) dem.state(dem.grid.cell_at(hidden)) = kCellOccluded;
  const cv::Mat1b cells = cells_of_patch(dem, {.standing_radius = 0.5, .approach_range = 4});
  for (const Vec2& safe : {Vec2(0.2, 0), Vec2(-0.4, 0), Vec2(1.8, 0), Vec2(1, -0.9)}) {
    EXPECT_NE(cells(dem.grid.cell_at(safe)), 0) << safe.transpose();
  }
  for (const Vec2& unknown : {Vec2(-0.7, 0), Vec2(0, 1), Vec2(-1.5, -1.5), Vec2(1.5, 0.5)}) {
    EXPECT_EQ(cells(dem.grid.cell_at(unknown)), 0) << unknown.transpose();
  }
  const cv::Mat1b too_far = cells_of_patch(dem, {.standing_radius = 0.5, .approach_range = 1.5});
  EXPECT_EQ(too_far(dem.grid.cell_at({1, 0})), 0);
}

}  // namespace
}  // namespace shadowline
