#include "planner/showcase.h"

#include "core/types/ground.h"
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
// The straight line is probed at so many places. More blocked ones than the second figure make no better show.
constexpr int kShowcaseProbes = 20;
constexpr int kMostBlockedProbes = 6;

int count_blocked_probes(const CostField& field, const Vec2& start, const Vec2& goal) {
  int blocked = 0;
  for (int probe = 0; probe < kShowcaseProbes; ++probe) {
    if (!field.usable(field.grid.cell_at(start + (goal - start) * probe / kShowcaseProbes))) ++blocked;
  }
  return blocked;
}

}  // namespace

std::optional<std::array<Vec2, 2>> choose_showcase_drive(const CostField& field, const Vec2& vehicle) {
  std::optional<std::array<Vec2, 2>> best;
  double best_score = 0;
  for (int bearing = 0; bearing < 360; bearing += kShowcaseBearingStep) {
    const Vec2 start = Pose2{vehicle, radians(bearing)} * Vec2(kShowcaseStartRange, 0);
    const Vec2 goal = Pose2{vehicle, radians(bearing + kShowcaseSweep)} * Vec2(kShowcaseGoalRange, 0);
    const auto path = search_grid(field, field.grid.cell_at(start), field.grid.cell_at(goal));
    if (!path) continue;
    const double score = (1 + std::min(count_blocked_probes(field, start, goal), kMostBlockedProbes)) / path->cost;
    if (score > best_score) {
      best_score = score;
      best = {start, goal};
    }
  }
  return best;
}

}  // namespace shadowline
