#include "robot/navigation/local_planner.h"

#include <queue>
#include <set>

#include "core/types/ground.h"

namespace shadowline {
namespace {

constexpr int kSectors = 72;
constexpr double kSector = 2 * kPi / kSectors;

Vec2 step_from(const Vec2& place, double direction, double length) { return Pose2{place, direction} * Vec2(length, 0); }

// The middle of each narrow opening, a little inside both edges of each wide one, and the way to the target if open.
std::vector<double> candidate_directions(const CostField& field, const Vec2& place, double to_target, double window) {
  constexpr int kWide = 6;
  std::array<bool, kSectors> open{};
  for (int sector = 0; sector < kSectors; ++sector) {
    open[sector] = field.line_cost(place, step_from(place, to_target + sector * kSector, window)) < kDoubleInfinity;
  }
  std::vector<double> directions;
  if (open[0]) directions.push_back(to_target);
  for (int first = 0; first < kSectors; ++first) {
    if (!open[first] || open[(first + kSectors - 1) % kSectors]) continue;
    int count = 0;
    while (open[(first + count) % kSectors]) ++count;
    for (const int offset : count < kWide ? std::vector{count / 2} : std::vector{1, count - 2}) {
      directions.push_back(to_target + (first + offset) * kSector);
    }
  }
  return directions;
}

}  // namespace

std::optional<std::vector<Vec2>> search_vfh_star(const CostField& field, const Vec2& start, double heading,
                                                 const Vec2& target, double step, double reach) {
  constexpr std::size_t kMostNodes = 3000;
  struct Node {
    Pose2 pose;
    double spent = 0;
    int parent = -1;
  };
  const Vec2 onward = (target - start).normalized();
  std::vector<Node> nodes = {{{start, heading}}};
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  std::set<std::pair<int, int>> visited;
  for (queue.emplace(0, 0); !queue.empty() && nodes.size() < kMostNodes;) {
    const int index = queue.top().second;
    queue.pop();
    const Node node = nodes[index];
    const Vec2& place = node.pose.position;
    // At the horizon, and able to rejoin the global path from there.
    if ((target - place).dot(onward) < step && field.line_cost(place, target) < kDoubleInfinity) {
      std::vector<Vec2> places = {target};
      for (int at = index; at > 0; at = nodes[at].parent) places.insert(places.begin(), nodes[at].pose.position);
      return places;
    }
    if (!visited.emplace(cvRound(2 * (place - start).x() / step), cvRound(2 * (place - start).y() / step)).second) {
      continue;
    }
    for (const double direction : candidate_directions(field, place, heading_of(target - place), 1.5 * step)) {
      const Vec2 next = step_from(place, direction, step);
      if ((next - start).norm() > reach) continue;
      nodes.push_back({{next, direction},
                       node.spent + step * (1 + 0.3 * std::abs(wrap_angle(direction - node.pose.heading))),
                       index});
      queue.emplace(nodes.back().spent + (target - next).norm(), nodes.size() - 1);
    }
  }
  return {};
}

}  // namespace shadowline
