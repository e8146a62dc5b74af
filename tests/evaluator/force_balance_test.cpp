#include "evaluator/force_balance.h"

#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Four wheels that drive straight up a slope, on soil with friction alone.
std::vector<LoadedWheel> wheels_climbing(double slope, const Footing& footing) {
  std::vector<LoadedWheel> wheels;
  for (const Vec2& place : {Vec2(1, 1), Vec2(1, -1), Vec2(-1, 1), Vec2(-1, -1)}) {
    wheels.push_back(
        {.place = place, .load = 0.25, .rim_speed = 1, .footing = footing, .level_from_contact = rotation_y(-slope)});
  }
  return wheels;
}

TEST(ForceBalance, SlipsUntilJanosisCurveHoldsTheRoverOnTheSlope) {
  const Footing footing{.strength = 0.7, .shear_length = 10};
  for (const double slip : {0.05, 0.2, 0.6}) {
    const double shear = slip * footing.shear_length;
    const double slope = std::atan(footing.strength * (1 - (1 - std::exp(-shear)) / shear));
    const BodyTwist twist = solve_force_balance(wheels_climbing(slope, footing), 1, {0.8, 0.1, -0.1}).twist;
    EXPECT_LT((twist - BodyTwist((1 - slip) * std::cos(slope), 0, 0)).norm(), 1e-3) << slip;
  }
}

TEST(ForceBalance, RunsDownhillWhereTheSlopeExceedsTheFriction) {
  const Footing footing{.strength = std::tan(radians(30)), .shear_length = 10};
  const ForceBalance slide = solve_force_balance(wheels_climbing(radians(40), footing), 1, {0.8, 0, 0});
  EXPECT_FALSE(slide.balanced);
  EXPECT_LT(slide.twist.x(), -2);
}

}  // namespace
}  // namespace shadowline
