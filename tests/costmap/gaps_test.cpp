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

TEST(RadiusToMeasuredGround, ReachesARoverPastTheNearestGroundAndIgnoresStrayCells) {
  DistantVehicle vehicle;
  // The example rover is 0.5 by 0.4 m, with a safety margin of 0.05 m.
  const double expected = 2 + std::hypot(0.5, 0.4) + 2 * 0.05;
  EXPECT_NEAR(radius_to_measured_ground(vehicle.dem, vehicle.place, example_rover()), expected, 0.02);
  vehicle.dem.state(cv::Rect(vehicle.dem.grid.cell_at(vehicle.place), cv::Size(4, 4))) = kCellMeasured;
  EXPECT_NEAR(radius_to_measured_ground(vehicle.dem, vehicle.place, example_rover()), expected, 0.02);
}

}  // namespace
}  // namespace shadowline
