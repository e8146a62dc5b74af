#include "robot/navigation/local_planner.h"

#include <algorithm>
#include <array>
#include <queue>
#include <set>

#include "core/error.h"
#include "core/types/ground.h"

namespace shadowline {
namespace {

// Sectors of 5°, as is usual for the vector field histogram.
constexpr int kSectors = 72;
constexpr double kSectorAngle = 2 * kPi / kSectors;
// From this many sectors up, the two sides of an opening are far enough apart to be tried separately.
constexpr int kWideOpening = 6;
// A sector is open if it is clear this many steps out: beyond the step itself, so that a step does not end at a wall.
constexpr double kClearSteps = 1.5;
// What a turn of one radian costs, in steps. Without it the way zigzags, and with much more it swings wide.
constexpr double kTurnCostInSteps = 0.3;
// Places count as the same on a lattice this much finer than a step.
constexpr double kLatticeCellsPerStep = 2;
// Bounds the time. What needs more is left to the search of the whole map.
constexpr std::size_t kMostNodes = 3000;

struct VfhNode {
  Pose2 pose;
  double cost_so_far = 0;
  // Empty for the start.
  std::optional<std::size_t> parent;
};

Vec2 step_from(const Vec2& place, double direction, double length) { return Pose2{place, direction} * Vec2(length, 0); }

bool line_is_clear(const CostField& field, const Vec2& from, const Vec2& to) {
  return field.line_cost(from, to) < kDoubleInfinity;
}

// The way to the target if it is open, the middle of each narrow opening, and one sector inside both edges of each wide
// one. Sectors count from the way to the target, and are open if they are clear for `range`.
std::vector<double> candidate_directions(const CostField& field, const Vec2& place, double to_target, double range) {
  const auto direction_of = [&](int sector) { return to_target + sector * kSectorAngle; };
  std::array<bool, kSectors> open{};
  for (int sector = 0; sector < kSectors; ++sector) {
    open[sector] = line_is_clear(field, place, step_from(place, direction_of(sector), range));
  }
  std::vector<double> directions;
  if (open[0]) directions.push_back(to_target);
  for (int first = 0; first < kSectors; ++first) {
    const bool starts_opening = open[first] && !open[(first + kSectors - 1) % kSectors];
    if (!starts_opening) continue;
    int width = 0;
    while (open[(first + width) % kSectors]) ++width;
    if (width < kWideOpening) {
      directions.push_back(direction_of(first + width / 2));
    } else {
      const int last = first + width - 1;
      directions.push_back(direction_of(first + 1));
      directions.push_back(direction_of(last - 1));
    }
  }
  return directions;
}

// The places after the start, up to the node `last`.
std::vector<Vec2> places_leading_to(const std::vector<VfhNode>& nodes, std::size_t last) {
  std::vector<Vec2> places;
  for (const VfhNode* node = &nodes[last]; node->parent; node = &nodes[*node->parent]) {
    places.push_back(node->pose.position);
  }
  std::reverse(places.begin(), places.end());
  return places;
}

}  // namespace

std::optional<std::vector<Vec2>> search_vfh_star(const CostField& field, const Vec2& start, double heading,
                                                 const Vec2& target, double step, double reach) {
  ensure(step > 0, "the steps of VFH* have a length");
  const Vec2 onward = (target - start).normalized();
  std::vector<VfhNode> nodes = {{.pose = {start, heading}}};
  // The least that a way through a node can cost, and the node's index.
  using Entry = std::pair<double, std::size_t>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  queue.emplace(0, 0);
  std::set<std::pair<int, int>> visited;

  while (!queue.empty() && nodes.size() < kMostNodes) {
    const std::size_t index = queue.top().second;
    queue.pop();
    // A copy, since `nodes` grows below.
    const VfhNode node = nodes[index];
    const Vec2& place = node.pose.position;

    const bool at_horizon = (target - place).dot(onward) < step;
    if (at_horizon && line_is_clear(field, place, target)) {
      std::vector<Vec2> places = places_leading_to(nodes, index);
      places.push_back(target);
      return places;
    }
    const Vec2 on_lattice = kLatticeCellsPerStep * (place - start) / step;
    const bool first_visit = visited.emplace(cvRound(on_lattice.x()), cvRound(on_lattice.y())).second;
    if (!first_visit) continue;

    for (const double direction : candidate_directions(field, place, heading_of(target - place), kClearSteps * step)) {
      const Vec2 next = step_from(place, direction, step);
      if ((next - start).norm() > reach) continue;
      const double turn = std::abs(wrap_angle(direction - node.pose.heading));
      const double cost = node.cost_so_far + step * (1 + kTurnCostInSteps * turn);
      queue.emplace(cost + (target - next).norm(), nodes.size());
      nodes.push_back({.pose = {next, direction}, .cost_so_far = cost, .parent = index});
    }
  }
  return std::nullopt;
}

}  // namespace shadowline
