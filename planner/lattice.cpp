#include "planner/lattice.h"

#include <algorithm>
#include <array>
#include <functional>
#include <queue>

#include "core/call.h"

namespace shadowline {
namespace {

// Some milliseconds of work.
constexpr std::size_t kPopsPerCancelCheck = 16384;
// In cells. A goal this near to a position is on it: the lattice itself may lie a little aside of the start.
constexpr double kOnPosition = 1e-3;
// In rover lengths from the start or the goal. Further from both, turning about is cheaper than reversing, so that is
// tried only where the rover cannot turn.
constexpr double kLongestReverse = 3;

// A state is a node and the rover's heading there, as one number.
int state_of(int node, int heading) { return node * LatticeGraph::kMostHeadings + heading; }
int node_of_state(int state) { return state / LatticeGraph::kMostHeadings; }
int heading_of_state(int state) { return state % LatticeGraph::kMostHeadings; }
// The rover at the start, whose heading need not be one of the lattice's.
constexpr int kStartState = -1;

using LowestFirst = std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>>;

// The point turn to one of the lattice's headings.
struct LatticeTurn {
  // As `DriveSpace::turn_length`.
  float length = 0;
  HeadingSet swept = 0;
};
using LatticeTurns = std::array<LatticeTurn, LatticeGraph::kMostHeadings>;

// Searches twice. Dijkstra's algorithm runs from the goal over positions alone, as if turns were free. That is a nearly
// exact heuristic for A* from the start over positions and headings, which has many times as many states.
class LatticeSearch {
 public:
  LatticeSearch(const DriveSpace& space, const Endpoint& start, const Endpoint& goal, const Corridor& corridor,
                const LatticeDensity& density)
      : space_(space),
        field_(space.field),
        start_(start),
        goal_(goal),
        inflation_(1 + corridor.slack),
        graph_(space, corridor, start.position, density) {
    for (int heading = 0; heading < graph_.heading_count(); ++heading) {
      turns_.push_back(turns_from(graph_.angle_of(heading)));
    }
  }

  std::optional<Route> search() {
    const std::optional<int> first = labelled(graph_.node_at(graph_.position_near(start_.position)));
    if (!first) return {};
    start_node_ = *first;
    find_costs_to_goal();
    if (std::isinf(labels_[start_node_].to_goal)) return {};
    return search_headings();
  }

 private:
  // The best known way to a state.
  struct Arrival {
    float cost = kInfinity;
    int previous = kStartState;
  };
  // What is known of a node.
  struct Label {
    // As if turns were free.
    float to_goal = kInfinity;
    // Whether a straight line to the goal is tried from here.
    bool near_goal = false;
    // Where its arrivals, one for each heading, begin in `arrivals_`, once A* has reached it.
    std::optional<int> first_arrival;
    // Of its states that were expanded.
    std::optional<int> cheapest_state;
  };
  // The way off the lattice: a turn to the goal, the line there, and a turn to the goal's heading.
  struct Finish {
    float cost = kInfinity;
    int state = kStartState;
    bool backward = false;
  };

  // Passes on a node from the graph, and gives it a label if it is new.
  std::optional<int> labelled(std::optional<int> node) {
    if (node && *node == std::ssize(labels_)) labels_.emplace_back();
    return node;
  }

  Arrival& arrival_at(int state) {
    std::optional<int>& first = labels_[node_of_state(state)].first_arrival;
    if (!first) {
      first = static_cast<int>(arrivals_.size());
      arrivals_.resize(arrivals_.size() + graph_.heading_count());
    }
    return arrivals_[*first + heading_of_state(state)];
  }

  // For each metre of `turn_length`.
  float turning_cost(int node) const {
    return static_cast<float>(field_.cost(graph_.cell_of(node)) - field_.distance_only);
  }

  LatticeTurns turns_from(double angle) const {
    LatticeTurns turns{};
    for (int to = 0; to < graph_.heading_count(); ++to) {
      turns[to] = {.length = static_cast<float>(space_.turn_length(graph_.angle_of(to) - angle)),
                   .swept = headings_between(angle, graph_.angle_of(to))};
    }
    return turns;
  }

  std::pair<float, int> pop(LowestFirst& queue) {
    ++pops_;
    if (pops_ % kPopsPerCancelCheck == 0) stop_if_cancelled();
    const std::pair<float, int> lowest = queue.top();
    queue.pop();
    return lowest;
  }

  // The goal is seldom on the lattice. A straight line joins it from any position as near as the longest move.
  LowestFirst nodes_near_goal() {
    LowestFirst queue;
    const cv::Point middle = graph_.position_near(goal_.position);
    const int reach = graph_.longest_step();
    for (int y = -reach; y <= reach; ++y) {
      for (int x = -reach; x <= reach; ++x) {
        const std::optional<int> node = labelled(graph_.node_at(middle + cv::Point(x, y)));
        if (!node) continue;
        const auto cost = static_cast<float>(field_.line_cost(graph_.place_of(*node), goal_.position));
        labels_[*node].near_goal = true;
        labels_[*node].to_goal = cost;
        queue.emplace(cost, *node);
      }
    }
    return queue;
  }

  // Dijkstra's algorithm, until it reaches the start.
  void find_costs_to_goal() {
    LowestFirst queue = nodes_near_goal();
    while (!queue.empty() && queue.top().first < labels_[start_node_].to_goal) {
      const auto [to_goal, node] = pop(queue);
      const bool outdated = to_goal != labels_[node].to_goal;
      if (outdated) continue;
      for (int heading = 0; heading < graph_.heading_count(); ++heading) {
        const std::optional<int> next = labelled(graph_.neighbour(node, heading));
        if (!next || labels_[*next].to_goal <= to_goal) continue;
        const LatticeGraph::Edge edge = graph_.edge(node, heading, *next);
        const float total = to_goal + edge.cost;
        if (total >= labels_[*next].to_goal) continue;
        if (!graph_.fits(edge, heading) && !graph_.fits(edge, graph_.opposite(heading))) continue;
        labels_[*next].to_goal = total;
        queue.emplace(total, *next);
      }
    }
  }

  // A node that Dijkstra's algorithm did not settle is at least as far from the goal as the start is.
  float heuristic(int node) const { return inflation_ * std::min(labels_[node].to_goal, labels_[start_node_].to_goal); }

  bool is_on_goal(int node) const {
    return (goal_.position - graph_.place_of(node)).norm() < kOnPosition * field_.grid.finest();
  }

  // Improves `best` by leaving the lattice at this state. `angle` is the rover's heading there, if it has one.
  void try_to_finish(int node, int state, float so_far, std::optional<double> angle, Finish& best) const {
    if (!labels_[node].near_goal) return;
    for (const bool backward : {false, true}) {
      Polyline line{.corners = {graph_.place_of(node)}};
      if (!is_on_goal(node)) line.add(goal_.position, backward);
      const double own_heading = is_on_goal(node) ? goal_.heading.value_or(0) : line.heading_on(0);
      Pose2 pose{line.corners[0], angle.value_or(own_heading)};
      double cost = so_far;
      for (const Motion& motion : motions_along(line, pose.heading, goal_.heading)) {
        cost += space_.price(pose, motion);
        pose = motion.length != 0 ? Pose2{goal_.position, pose.heading} : motion.from(pose);
      }
      if (cost < best.cost) best = {static_cast<float>(cost), state, backward};
    }
  }

  // Offers each neighbour the way through `state`, which costs `so_far`: facing it, and with the back to it.
  void expand(int node, int state, float so_far, const LatticeTurns& turns, LowestFirst& queue) {
    const float per_turn_length = turning_cost(node);
    const HeadingSet room = field_.headings_at(graph_.cell_of(node));
    const bool near_an_end = is_near_an_end(node);
    for (int direction = 0; direction < graph_.heading_count(); ++direction) {
      const std::optional<int> next = labelled(graph_.neighbour(node, direction));
      if (!next) continue;
      const LatticeGraph::Edge edge = graph_.edge(node, direction, *next);
      const bool may_reverse = near_an_end || edge.headings != kEveryHeading;
      for (const int heading : {direction, graph_.opposite(direction)}) {
        if (heading != direction && !may_reverse) continue;
        if (!graph_.fits(edge, heading) || !holds_all(room, turns[heading].swept)) continue;
        const float driving = heading == direction ? edge.cost : backward_cost(edge, direction);
        const float total = so_far + per_turn_length * turns[heading].length + driving;
        const int next_state = state_of(*next, heading);
        Arrival& arrival = arrival_at(next_state);
        if (total >= arrival.cost) continue;
        arrival = {.cost = total, .previous = state};
        queue.emplace(total + heuristic(*next), next_state);
      }
    }
  }

  bool is_near_an_end(int node) const {
    const Vec2 place = graph_.place_of(node);
    const double nearest = std::min((place - start_.position).squaredNorm(), (place - goal_.position).squaredNorm());
    return nearest <= square(kLongestReverse * space_.rover.length);
  }

  float backward_cost(const LatticeGraph::Edge& edge, int direction) const {
    return static_cast<float>(space_.drive_price({.length = -graph_.length_of(direction)}, edge.cost));
  }

  // Whether arriving at the node the cheapest way, and turning there, does as well as this state.
  bool is_dominated(int state) {
    const int node = node_of_state(state);
    const std::optional<int> cheapest = labels_[node].cheapest_state;
    if (!cheapest || *cheapest == state || field_.headings_at(graph_.cell_of(node)) != kEveryHeading) return false;
    const float turn = turns_[heading_of_state(*cheapest)][heading_of_state(state)].length;
    return arrival_at(*cheapest).cost + turning_cost(node) * turn <= arrival_at(state).cost;
  }

  // Weighted A*.
  std::optional<Route> search_headings() {
    LowestFirst queue;
    expand(start_node_, kStartState, 0, start_.heading ? turns_from(*start_.heading) : LatticeTurns{}, queue);
    Finish best;
    try_to_finish(start_node_, kStartState, 0, start_.heading, best);
    while (!queue.empty() && queue.top().first < best.cost) {
      const auto [key, state] = pop(queue);
      const int node = node_of_state(state);
      const int heading = heading_of_state(state);
      const float so_far = arrival_at(state).cost;
      const bool outdated = key > so_far + heuristic(node);
      if (outdated || is_dominated(state)) continue;
      std::optional<int>& cheapest = labels_[node].cheapest_state;
      if (!cheapest || so_far < arrival_at(*cheapest).cost) cheapest = state;
      try_to_finish(node, state, so_far, graph_.angle_of(heading), best);
      expand(node, state, so_far, turns_[heading], queue);
    }
    if (std::isinf(best.cost)) return {};
    return Route{.line = line_to(best), .cost = best.cost};
  }

  Polyline line_to(const Finish& finish) {
    std::vector<int> states;
    for (int state = finish.state; state != kStartState; state = arrival_at(state).previous) states.push_back(state);
    std::ranges::reverse(states);
    Polyline line{.corners = {start_.position}};
    for (const int state : states) {
      const Pose2 pose{graph_.place_of(node_of_state(state)), graph_.angle_of(heading_of_state(state))};
      line.add(pose.position, pose.forward().dot(pose.position - line.corners.back()) < 0);
    }
    if (!is_on_goal(states.empty() ? start_node_ : node_of_state(states.back()))) {
      line.add(goal_.position, finish.backward);
    } else if (!states.empty()) {
      line.corners.back() = goal_.position;
    }
    return line;
  }

  const DriveSpace& space_;
  const CostField& field_;
  const Endpoint& start_;
  const Endpoint& goal_;
  float inflation_;
  LatticeGraph graph_;
  // From each heading.
  std::vector<LatticeTurns> turns_;
  int start_node_ = 0;
  // For each node.
  std::vector<Label> labels_;
  std::vector<Arrival> arrivals_;
  std::size_t pops_ = 0;
};

}  // namespace

std::optional<Route> search_lattice(const DriveSpace& space, const Endpoint& start, const Endpoint& goal,
                                    const Corridor& corridor, const LatticeDensity& density) {
  return LatticeSearch(space, start, goal, corridor, density).search();
}

}  // namespace shadowline
