// Plans for the rover's true shape.
#include "tests/planner/rover_on_terrain.h"

namespace shadowline {
namespace {

// A wall along the y axis, with a gap around the origin.
Heights wall_with_gap(double height, double gap) {
  return [=](const Vec2& place) { return std::abs(place.x()) < 0.1 && std::abs(place.y()) > gap / 2 ? height : 0; };
}

// The panels of IDEFIX span 1.16 m, at a height of 0.38 m. Its body is 0.45 m wide.
TEST(PlanForBody, KeepsThePanelsFromAPostAndPassesThemOverALowerOne) {
  const Vec2 post(0, 0.5);
  const RoverOnTerrain tall("idefix", post_at(post, 0.05, 0.7));
  const Plan round = tall.path({{-2, 0}, 0}, {{2, 0}, {}}).value();
  EXPECT_GT(least_gap(tall.rover, round, post, 0.7), 0.05 + tall.rover.margin());
  for (const Pose2& pose : round.path) EXPECT_GT((pose.position - post).norm(), 0.58 + 0.05);

  const Plan over = RoverOnTerrain("idefix", post_at(post, 0.05, 0.25)).path({{-2, 0}, 0}, {{2, 0}, {}}).value();
  EXPECT_LT(over.length, 4.02);
  EXPECT_EQ(least_gap(tall.rover, over, post, 0.7), 0);
}

TEST(PlanForBody, PassesAGapLengthwiseWhereTheRoverCouldNotTurn) {
  const RoverOnTerrain site("idefix", wall_with_gap(0.25, 0.76));
  EXPECT_TRUE(std::isinf(site.terrain.cost({0, 0})));
  const Plan plan = site.path({{-1.8, 1}, kPi / 2}, {{1.8, -1}, {}}).value();
  for (const Vec2& corner : {Vec2(-0.1, 0.38), Vec2(0.1, 0.38), Vec2(-0.1, -0.38), Vec2(0.1, -0.38)}) {
    EXPECT_GT(least_gap(site.rover, plan, corner, 0.25), site.rover.margin());
  }
}

TEST(PlanForBody, FindsNoWayThroughAGapThatIsTooNarrowOrTooHighForThePanels) {
  EXPECT_FALSE(RoverOnTerrain("idefix", wall_with_gap(0.25, 0.56)).path({{-2, 0}, 0}, {{2, 0}, {}}));
  EXPECT_FALSE(RoverOnTerrain("idefix", wall_with_gap(0.6, 0.76)).path({{-2, 0}, 0}, {{2, 0}, {}}));
}

// The wheels of MER climb 0.2 m and run 0.9 m apart. Its belly is 0.29 m up.
TEST(PlanForBody, StraddlesARockThatFitsUnderTheBellyAndNoHigherOne) {
  const auto cost_straight_over = [](double height) {
    const RoverOnTerrain site("mer", post_at({0, 0}, 0.1, height), square_grid(0.04, 5));
    return site.space.ground_cost({{-3, 0}, 0}, {.length = 6});
  };
  EXPECT_LT(cost_straight_over(0.23), kDoubleInfinity);
  EXPECT_EQ(cost_straight_over(0.3), kDoubleInfinity);
}

// The strip is narrower than the wheel's radius of 0.107 m, and wider than the wheel.
TEST(PlanForBody, CrossesAnUnseenStripButPutsNoWheelAlongIt) {
  const RoverOnTerrain site("idefix", [](const Vec2& place) { return std::abs(place.y() - 0.2) < 0.04 ? kNan : 0; });
  EXPECT_LT(site.path({{0, -1.5}, kPi / 2}, {{0, 1.5}, {}}).value().length, 3.05);
  EXPECT_FALSE(site.space.field.fits({{0, 0}, 0}));
  EXPECT_TRUE(site.space.field.fits({{0, 0}, kPi / 2}));
}

TEST(PlanForBody, KeepsItsMarginFromWallsOnCellsOfAnySize) {
  const Rover rover = example_rover();
  for (const double cell : {0.05, 0.25, 1.0}) {
    const Grid grid = square_grid(cell, 4);
    const auto block = [](const Vec2& place) { return place.cwiseAbs().maxCoeff() < 1 ? kInfinity : 1; };
    const CostMap map = cost_map_among_walls(grid, dem_of(grid, block).height, rover);
    const Plan plan = plan_path({field_with_headings(map), rover}, {{-2.5, 0.5}, 0}, {{2.5, 0.5}, {}}, {});
    for (int i = -20; i <= 20; ++i) {
      for (const Vec2& edge : {Vec2(i / 20.0, 1), Vec2(-1, i / 20.0), Vec2(1, i / 20.0), Vec2(i / 20.0, -1)}) {
        EXPECT_GE(least_gap(rover, plan, edge, 1), rover.margin()) << cell;
      }
    }
  }
}

}  // namespace
}  // namespace shadowline
