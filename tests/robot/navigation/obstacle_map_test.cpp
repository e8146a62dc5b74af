#include "robot/navigation/obstacle_map.h"

#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// A plain at a height of 0, with a mapped block of 0.3 m beyond y = 3. The eye is over the origin.
class ObstacleMapOnPlain : public testing::Test {
 protected:
  void see(const Vec3& point, int times = 10) { map.add_points(std::vector(times, point), {0, 0, 2}, pose); }

  void add_wall(double x, double south, double north) {
    for (int i = 0; south + 0.1 * i <= north; ++i) map.add_obstacle({x, south + 0.1 * i});
  }

  // Of the route's nearest pass to any obstacle.
  double clearance_of(const std::vector<Vec2>& route) const {
    double least = kDoubleInfinity;
    for (const Vec2& obstacle : map.obstacles()) {
      for (std::size_t i = 1; i < route.size(); ++i) {
        least = std::min(least, distance_to_segment(obstacle, route[i - 1], route[i]));
      }
    }
    return least;
  }

  const Rover rover = example_rover();
  const FormulaGround ground{[](const Vec2& place) { return place.y() > 3 ? 0.3 : 0; }};
  const Grid grid = square_grid(0.05, 5);
  const CostField field{grid, cv::Mat1f(grid.size, 1.0F)};
  const Pose2 pose{{1, 0}, 0};
  ObstacleMap map{field, ground, rover};
};

TEST_F(ObstacleMapOnPlain, AddsAStepThatTheMapLacks) {
  see({2, 2, 1.5 * rover.max_step});
  ASSERT_EQ(map.obstacles().size(), 1U);
  EXPECT_LT((map.obstacles()[0] - Vec2(2, 2)).norm(), 0.04);
}

TEST_F(ObstacleMapOnPlain, IgnoresAPebbleAStrayPointAMappedEdgeAndTheRoverItself) {
  see({2, 2, rover.max_step / 2});
  see({2, -2, 0.3}, /*times=*/1);
  see({0, 2.98, 0.3});
  see({1, 0, 0.3});
  EXPECT_TRUE(map.obstacles().empty());
}

// The line from 0,0,2 to 0,-3.3,-0.2 goes under the plain at y = -3.
TEST_F(ObstacleMapOnPlain, ExtendsAHoleBackToWhereTheLineOfSightEnteredIt) {
  see({0, -3.3, -0.2});
  Eigen::AlignedBox2d bounds;
  for (const Vec2& obstacle : map.obstacles()) bounds.extend(obstacle);
  EXPECT_NEAR(bounds.min().y(), -3.3, 0.06);
  EXPECT_NEAR(bounds.max().y(), -3, 0.06);
  EXPECT_EQ(bounds.sizes().x(), 0);
}

TEST_F(ObstacleMapOnPlain, BlocksWhatPassesTooNearButNotWhatLeadsAway) {
  map.add_obstacle({2, 0});
  const double touching = rover.touching_radius();
  EXPECT_TRUE(map.blocks({1, touching - 0.01}, {3, touching - 0.01}));
  EXPECT_FALSE(map.blocks({1, touching + 0.01}, {3, touching + 0.01}));
  EXPECT_FALSE(map.blocks({1.9, 0}, {1, 0}));
  EXPECT_TRUE(map.blocks_route({1, 1}, {{2, 1}, {2, -1}}));
}

TEST_F(ObstacleMapOnPlain, DetoursRoundARockAndKeepsTheRestOfTheRoute) {
  map.add_obstacle({2, 0});
  const std::vector<Vec2> route = map.detour(pose, {{4, 0}, {4, 2}}).value();
  EXPECT_EQ(route.front(), pose.position);
  EXPECT_EQ(route[route.size() - 2], Vec2(4, 0));
  EXPECT_EQ(route.back(), Vec2(4, 2));
  EXPECT_GT(clearance_of(route), rover.keep_out_radius());
  EXPECT_EQ(cv::countNonZero(field.cost != 1), 0) << "the caller's costs are left alone";
}

TEST_F(ObstacleMapOnPlain, ReplansRoundALongWallUntilThatIsClosed) {
  add_wall(2, -3.5, 5);
  EXPECT_FALSE(map.detour(pose, {{4, 0}}));
  const std::vector<Vec2> route = map.replan(pose, {4, 0}).value();
  EXPECT_EQ(route.back(), Vec2(4, 0));
  EXPECT_GT(clearance_of(route), rover.keep_out_radius());
  add_wall(2, -5, -3.5);
  EXPECT_FALSE(map.replan(pose, {4, 0}));
}

// The costs are all open, so only the check of the stance can find the ridge, which runs from y = -2 to 2.
TEST_F(ObstacleMapOnPlain, GivesNoDetourOnWhichTheBellyWouldTouch) {
  const FormulaGround ridged(
      [](const Vec2& place) { return std::abs(place.x() - 2) < 0.05 && std::abs(place.y()) < 2 ? 0.3 : 0; });
  ObstacleMap on_ridge(field, ridged, rover);
  on_ridge.add_obstacle({2, 0});
  EXPECT_FALSE(on_ridge.detour(pose, {{4, 0}}));
  const std::vector<Vec2> route = on_ridge.replan(pose, {4, 0}).value_or(std::vector<Vec2>());
  for (std::size_t i = 1; i < route.size(); ++i) {
    for (int y = -20; y <= 20; ++y) EXPECT_GT(distance_to_segment({2, y / 10.0}, route[i - 1], route[i]), 0.15);
  }
}

}  // namespace
}  // namespace shadowline
