#include "planner/showcase.h"

#include "planner/grid_search.h"

namespace shadowline {
namespace {

// In metres from the vehicle: just outside the patch that the demo's cameras cannot see, and where its map is still
// good.
constexpr double kShowcaseStartRange = 1.6;
constexpr double kShowcaseGoalRange = 4;
// In degrees: between the drives that are tried, and from a start's bearing to its goal's, so that the rover crosses
// the view instead of only receding.
constexpr int kShowcaseBearingStep = 10;
constexpr int kShowcaseSweep = 35;
// The straight line is probed at so many places, about a wheel's radius apart.
constexpr int kShowcaseProbes = 50;
// How much more a drive is worth showing, by the highest impact level on its straight line. A rock that is hard to
// cross is best, as the evaluator then has runs to show and not only a refusal.
constexpr std::array kWorthByImpact = {1.0, 1.5, 8.0, 4.0};

int highest_impact(const DriveSpace& space, const Vec2& start, const Vec2& goal) {
  const Rover& rover = space.rover;
  double highest = 0;
  for (int probe = 0; probe <= kShowcaseProbes; ++probe) {
    const Pose2 pose{start + (goal - start) * probe / kShowcaseProbes, heading_of(goal - start)};
    for (const Vec2& contact : rover.contacts) {
      highest = std::max(highest, space.ground->step(pose * contact, rover.wheel_radius));
    }
  }
  return rover.impact_level(highest);
}

}  // namespace

std::optional<std::array<Vec2, 2>> choose_showcase_drive(const DriveSpace& space, const Vec2& vehicle) {
  const CostField& field = space.field;
  std::optional<std::array<Vec2, 2>> best;
  double best_score = 0;
  for (int bearing = 0; bearing < 360; bearing += kShowcaseBearingStep) {
    const Vec2 start = Pose2{vehicle, radians(bearing)} * Vec2(kShowcaseStartRange, 0);
    const Vec2 goal = Pose2{vehicle, radians(bearing + kShowcaseSweep)} * Vec2(kShowcaseGoalRange, 0);
    const auto path = search_grid(field, field.grid.cell_at(start), field.grid.cell_at(goal));
    if (!path) continue;
    const double score = kWorthByImpact.at(highest_impact(space, start, goal)) / path->cost;
    if (score > best_score) {
      best_score = score;
      best = {start, goal};
    }
  }
  return best;
}

}  // namespace shadowline
