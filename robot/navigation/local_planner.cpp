#include "robot/navigation/local_planner.h"

#include <algorithm>
#include <queue>
#include <set>

#include "core/error.h"
#include "robot/navigation/polar_histogram.h"

namespace shadowline {
namespace {

// From this many sectors up, the two sides of an opening are far enough apart to be tried separately.
constexpr int kWideOpening = 6;
// The radius of the histogram's active window, in steps. A wall then blocks a sector from a step and a half, so that a
// step does not end at it.
constexpr double kWindowInSteps = 2;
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
  // As seen from the parent.
  BinaryHistogram blocked_before;
};

Vec2 step_from(const Vec2& place, double direction, double length) { return Pose2{place, direction} * Vec2(length, 0); }

bool line_is_clear(const CostField& field, const Vec2& from, const Vec2& to) {
  return field.line_cost(from, to) < kDoubleInfinity;
}

// VFH+ masks the sectors that the rover cannot steer into. Ours turns on the spot, so these are the sectors in which a
// step would graze something: too little of it is in the sector to give a density.
BinaryHistogram masked(BinaryHistogram blocked, const CostField& field, const Vec2& place, double step) {
  for (int sector = 0; sector < kPolarSectors; ++sector) {
    blocked[sector] =
        blocked[sector] || !line_is_clear(field, place, step_from(place, sector * kPolarSectorAngle, step));
  }
  return blocked;
}

// The way to the target if it is open, the middle of each narrow opening, and one sector inside both edges of each wide
// one.
std::vector<double> candidate_directions(const BinaryHistogram& blocked, double to_target) {
  const auto is_open = [&](int sector) { return !blocked[(sector + kPolarSectors) % kPolarSectors]; };
  std::vector<double> directions;
  if (is_open(cvRound(to_target / kPolarSectorAngle))) directions.push_back(to_target);
  for (int first = 0; first < kPolarSectors; ++first) {
    if (!is_open(first) || is_open(first - 1)) continue;
    int last = first;
    while (is_open(last + 1)) ++last;
    if (last - first + 1 < kWideOpening) {
      directions.push_back((first + last) * kPolarSectorAngle / 2);
    } else {
      directions.push_back((first + 1) * kPolarSectorAngle);
      directions.push_back((last - 1) * kPolarSectorAngle);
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

    const BinaryHistogram blocked =
        binary_histogram(polar_density(field, place, kWindowInSteps * step), node.blocked_before);
    for (const double direction :
         candidate_directions(masked(blocked, field, place, step), heading_of(target - place))) {
      const Vec2 next = step_from(place, direction, step);
      // A direction between two free sectors may not be free itself.
      if ((next - start).norm() > reach || !line_is_clear(field, place, next)) continue;
      const double turn = std::abs(wrap_angle(direction - node.pose.heading));
      const double cost = node.cost_so_far + step * (1 + kTurnCostInSteps * turn);
      queue.emplace(cost + (target - next).norm(), nodes.size());
      nodes.push_back({.pose = {next, direction}, .cost_so_far = cost, .parent = index, .blocked_before = blocked});
    }
  }
  return std::nullopt;
}

}  // namespace shadowline
