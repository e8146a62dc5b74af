#include "planner/arcs.h"

#include "tests/planner/rover_on_terrain.h"

namespace shadowline {
namespace {

// By small Euler steps, and so without the planner's formula for an arc.
Pose2 integrated_end(Pose2 pose, const std::vector<Motion>& motions) {
  constexpr int kSteps = 20000;
  for (const Motion& motion : motions) {
    for (int step = 0; step < kSteps; ++step) {
      pose.position += motion.length / kSteps * pose.forward();
      pose.heading += motion.turn / kSteps;
    }
  }
  return pose;
}

bool is_arc(const Motion& motion) { return motion.length != 0 && motion.turn != 0; }

TEST(Arcs, EndAtTheGoalsPoseAndAreNoTighterThanTheRoverSteers) {
  const RoverOnTerrain site("perseverance", level, square_grid(0.1, 15));
  Random random(3);
  int arcs = 0;
  for (int trial = 0; trial < 20; ++trial) {
    const Pose2 goal{{random.uniform(-9, 9), random.uniform(-9, 9)}, random.uniform(-kPi, kPi)};
    const Plan plan = site.path({{0, 0}, 0.3}, {goal.position, goal.heading}).value();
    const Pose2 end = integrated_end({{0, 0}, 0.3}, plan.motions);
    EXPECT_LT((end.position - goal.position).norm(), 0.002) << trial;
    EXPECT_NEAR(wrap_angle(end.heading - goal.heading), 0, 1e-6) << trial;
    for (const Motion& motion : plan.motions) {
      if (!is_arc(motion)) continue;
      ++arcs;
      EXPECT_GE(std::abs(motion.length / motion.turn), site.rover.min_turn_radius - 1e-6) << trial;
    }
  }
  EXPECT_GT(arcs, 0);
}

TEST(Arcs, ReplaceASkidTurnWhereThereIsRoom) {
  const std::vector<Motion> corner = {{.length = 2}, {.turn = kPi / 2}, {.length = 2}};
  const Pose2 start{{-1, -1}, 0};
  const std::vector<Motion> open = round_off_turns(RoverOnTerrain("idefix", level).space, start, corner, false);
  EXPECT_TRUE(std::ranges::none_of(open, [](const Motion& motion) { return motion.length == 0; }));
  EXPECT_LT((integrated_end(start, open).position - Vec2(1, 1)).norm(), 0.001);

  const Vec2 post(0.1, -0.1);
  const RoverOnTerrain site("idefix", post_at(post, 0.05, 1));
  const Plan tight{.start = start, .motions = round_off_turns(site.space, start, corner, false)};
  EXPECT_GT(least_gap(site.rover, tight, post, 1), 0.05 + site.rover.margin());
}

TEST(Reversing, ReachesAGoalJustBehindButNotAFarOne) {
  const RoverOnTerrain site("idefix", level);
  const Plan near = site.path({{1.5, 0}, 0}, {{1.1, 0}, {}}).value();
  ASSERT_EQ(near.motions.size(), 1U);
  EXPECT_NEAR(near.motions[0].length, -0.4, 1e-9);
  EXPECT_TRUE(near.segments.is_backward(0));
  EXPECT_GT(site.path({{2, 0}, 0}, {{-2, 0}, {}}).value().motions.back().length, 0);
}

}  // namespace
}  // namespace shadowline
