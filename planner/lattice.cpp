#include "planner/lattice.h"

#include <algorithm>
#include <array>
#include <functional>
#include <queue>

#include "core/call.h"
#include "core/error.h"
#include "core/types/ground.h"
#include "planner/lattice_graph.h"

namespace shadowline {
namespace {

constexpr int kHeadings = LatticeGraph::kHeadings;
// The goal is seldom on the lattice. A straight line joins it from any position this near: as far as the longest move.
constexpr int kGoalReach = 2;
// Some milliseconds of work.
constexpr std::size_t kPopsPerCancelCheck = 16384;

// A state is a node and the heading at which the rover arrives there, as one number.
int state_of(int node, int heading) { return node * kHeadings + heading; }
int node_of_state(int state) { return state / kHeadings; }
int heading_of_state(int state) { return state % kHeadings; }
// The rover at the start, whose heading need not be one of the lattice's.
constexpr int kStartState = -1;

using LowestFirst = std::priority_queue<std::pair<float, int>, std::vector<std::pair<float, int>>, std::greater<>>;
// The `turn_length` to each heading.
using TurnLengths = std::array<float, kHeadings>;

// Searches twice. Dijkstra's algorithm runs from the goal over positions alone, as if turns were free. That is a nearly
// exact heuristic for A* from the start over positions and headings, which has sixteen times as many states.
class LatticeSearch {
 public:
  LatticeSearch(const CostField& field, const Rover& rover, const Endpoint& start, const Endpoint& goal,
                const Corridor& corridor, int spacing)
      : field_(field),
        rover_(rover),
        start_(start),
        goal_(goal),
        inflation_(1 + corridor.slack),
        graph_(field, rover, corridor, field.grid.cell_at(start.position), spacing) {
    for (int heading = 0; heading < kHeadings; ++heading) turns_[heading] = turns_from(graph_.angle_of(heading));
  }

  std::optional<Route> search() {
    const std::optional<int> first =
        labelled(graph_.node_at(graph_.position_near(field_.grid.cell_at(start_.position))));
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
    // Of the straight line to the goal, for a node within `kGoalReach`.
    float last_line = kInfinity;
    // Where its sixteen arrivals begin in `arrivals_`, once A* has reached it.
    std::optional<int> first_arrival;
    // Of its states that were expanded.
    std::optional<int> cheapest_state;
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
      arrivals_.resize(arrivals_.size() + kHeadings);
    }
    return arrivals_[*first + heading_of_state(state)];
  }

  Vec2 place_of(int node) const { return field_.grid.centre(graph_.cell_of(node)); }
  float cost_under(int node) const { return field_.cost(graph_.cell_of(node)); }

  TurnLengths turns_from(double angle) const {
    TurnLengths turns{};
    for (int to = 0; to < kHeadings; ++to) {
      turns[to] = static_cast<float>(turn_length(rover_, graph_.angle_of(to) - angle));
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

  LowestFirst nodes_near_goal() {
    LowestFirst queue;
    const cv::Point middle = graph_.position_near(field_.grid.cell_at(goal_.position));
    for (int y = -kGoalReach; y <= kGoalReach; ++y) {
      for (int x = -kGoalReach; x <= kGoalReach; ++x) {
        const std::optional<int> node = labelled(graph_.node_at(middle + cv::Point(x, y)));
        if (!node) continue;
        const auto cost = static_cast<float>(field_.line_cost(place_of(*node), goal_.position));
        labels_[*node].last_line = cost;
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
      for (int heading = 0; heading < kHeadings; ++heading) {
        const std::optional<int> next = labelled(graph_.neighbour(node, heading));
        if (!next || labels_[*next].to_goal <= to_goal) continue;
        const float total = to_goal + graph_.move_cost(node, heading, *next);
        if (total >= labels_[*next].to_goal) continue;
        labels_[*next].to_goal = total;
        queue.emplace(total, *next);
      }
    }
  }

  // A node that Dijkstra's algorithm did not settle is at least as far from the goal as the start is.
  float heuristic(int node) const { return inflation_ * std::min(labels_[node].to_goal, labels_[start_node_].to_goal); }

  // Of leaving the lattice: a turn to the goal, the line there, and a turn to the goal's heading.
  float cost_to_finish(int node, std::optional<double> angle) const {
    if (std::isinf(labels_[node].last_line)) return kInfinity;
    const Vec2 line = goal_.position - place_of(node);
    double turning = 0;
    // A line within one cell has no direction worth turning to.
    if (line.norm() > field_.grid.finest()) {
      if (angle) turning = turn_length(rover_, heading_of(line) - *angle);
      angle = heading_of(line);
    }
    if (angle && goal_.heading) turning += turn_length(rover_, *goal_.heading - *angle);
    return labels_[node].last_line + static_cast<float>(turning) * cost_under(node);
  }

  // Offers each neighbour the way through `state`, which costs `so_far`.
  void expand(int node, int state, float so_far, const TurnLengths& turns, LowestFirst& queue) {
    const float turning_cost = cost_under(node);
    for (int heading = 0; heading < kHeadings; ++heading) {
      const std::optional<int> next = labelled(graph_.neighbour(node, heading));
      if (!next) continue;
      const float total = so_far + turning_cost * turns[heading] + graph_.move_cost(node, heading, *next);
      Arrival& arrival = arrival_at(state_of(*next, heading));
      if (total >= arrival.cost) continue;
      arrival = {.cost = total, .previous = state};
      queue.emplace(total + heuristic(*next), state_of(*next, heading));
    }
  }

  // Whether arriving at the node the cheapest way, and turning there, does as well as this state.
  bool is_dominated(int state) {
    const int node = node_of_state(state);
    const std::optional<int> cheapest = labels_[node].cheapest_state;
    if (!cheapest || *cheapest == state) return false;
    const float turn = turns_[heading_of_state(*cheapest)][heading_of_state(state)];
    return arrival_at(*cheapest).cost + cost_under(node) * turn <= arrival_at(state).cost;
  }

  // Weighted A*.
  std::optional<Route> search_headings() {
    LowestFirst queue;
    expand(start_node_, kStartState, 0, start_.heading ? turns_from(*start_.heading) : TurnLengths{}, queue);
    // The cost of the best whole route, and its last state.
    std::pair<float, int> best(cost_to_finish(start_node_, start_.heading), kStartState);
    while (!queue.empty() && queue.top().first < best.first) {
      const auto [key, state] = pop(queue);
      const int node = node_of_state(state);
      const int heading = heading_of_state(state);
      const float so_far = arrival_at(state).cost;
      const bool outdated = key > so_far + heuristic(node);
      if (outdated || is_dominated(state)) continue;
      std::optional<int>& cheapest = labels_[node].cheapest_state;
      if (!cheapest || so_far < arrival_at(*cheapest).cost) cheapest = state;
      best = std::min(best, {so_far + cost_to_finish(node, graph_.angle_of(heading)), state});
      expand(node, state, so_far, turns_[heading], queue);
    }
    if (std::isinf(best.first)) return {};
    return Route{.places = places_through(best.second), .cost = best.first};
  }

  std::vector<Vec2> places_through(int last_state) {
    std::vector<Vec2> places = {goal_.position};
    for (int state = last_state; state != kStartState; state = arrival_at(state).previous) {
      places.push_back(place_of(node_of_state(state)));
    }
    places.push_back(place_of(start_node_));
    places.push_back(start_.position);
    std::reverse(places.begin(), places.end());
    return places;
  }

  const CostField& field_;
  const Rover& rover_;
  const Endpoint& start_;
  const Endpoint& goal_;
  float inflation_;
  LatticeGraph graph_;
  // From each heading.
  std::array<TurnLengths, kHeadings> turns_{};
  int start_node_ = 0;
  // For each node.
  std::vector<Label> labels_;
  std::vector<Arrival> arrivals_;
  std::size_t pops_ = 0;
};

}  // namespace

std::optional<Route> search_lattice(const CostField& field, const Rover& rover, const Endpoint& start,
                                    const Endpoint& goal, const Corridor& corridor, int spacing) {
  ensure(field.cost.size() == field.grid.size, "a cost field's costs fill its grid");
  ensure(spacing >= 1 && corridor.block >= 1, "a lattice's spacing and a corridor's blocks are a cell or more");
  return LatticeSearch(field, rover, start, goal, corridor, spacing).search();
}

}  // namespace shadowline
