#include "planner/lattice.h"

#include <queue>

#include "core/types/ground.h"

namespace shadowline {
namespace {

constexpr int kHeadings = 16;
// Opposite moves are eight apart.
const std::array<cv::Point, kHeadings> kLatticeMoves = {{{1, 0},
                                                         {2, 1},
                                                         {1, 1},
                                                         {1, 2},
                                                         {0, 1},
                                                         {-1, 2},
                                                         {-1, 1},
                                                         {-2, 1},
                                                         {-1, 0},
                                                         {-2, -1},
                                                         {-1, -1},
                                                         {-1, -2},
                                                         {0, -1},
                                                         {1, -2},
                                                         {1, -1},
                                                         {2, -1}}};
// The sides' share of the price. It keeps the rover off the brink of forbidden ground where that is cheap to do.
constexpr float kSideShare = 0.1F;

template <typename T>
using LowestFirst = std::priority_queue<std::pair<float, T>, std::vector<std::pair<float, T>>, std::greater<>>;

struct Operator {
  double heading = 0, length = 0;
  std::vector<Crossing> centre_line;
  std::array<cv::Point, 2> sides;
};

class Lattice {
 public:
  Lattice(const CostField& field, const Rover& rover, const Endpoint& start, const Endpoint& goal,
          const Corridor& corridor, int spacing)
      : field_(field), rover_(rover), start_(start), goal_(goal), corridor_(corridor), spacing_(spacing) {
    const cv::Point first = field.grid.cell_at(start.position);
    origin_ = {first.x % spacing, first.y % spacing};
    slots_ =
        cv::Mat1i((field.cost.rows - 1 - origin_.y) / spacing + 1, (field.cost.cols - 1 - origin_.x) / spacing + 1, -1);
    const Vec2 metres(field.grid.cell_x, -field.grid.cell_y);
    for (int heading = 0; heading < kHeadings; ++heading) {
      const Vec2 cells = spacing * Vec2(kLatticeMoves[heading].x, kLatticeMoves[heading].y),
                 move = cells.cwiseProduct(metres);
      const Vec2 side = (rover.track / 2 * move.unitOrthogonal()).cwiseQuotient(metres);
      const auto nearest = [](const Vec2& place) { return cv::Point(cvRound(place.x()), cvRound(place.y())); };
      operators_[heading] = {heading_of(move),
                             move.norm(),
                             cells_along(Vec2::Zero(), cells),
                             {nearest(cells / 2 + side), nearest(cells / 2 - side)}};
    }
    start_node_ = node_at((first - origin_) / spacing);
  }

  std::optional<Route> search() {
    if (!find_bounds()) return {};
    std::array<std::array<float, kHeadings>, kHeadings> turns{};
    for (int from = 0; from < kHeadings; ++from) {
      for (int to = 0; to < kHeadings; ++to) {
        turns[from][to] = static_cast<float>(turn_length(rover_, operators_[to].heading - operators_[from].heading));
      }
    }
    LowestFirst<int> queue;
    const auto expand = [&](int node, int state, float spent, const std::array<float, kHeadings>& turn) {
      const float underfoot = field_.cost(cell_of(node));
      for (int heading = 0; heading < kHeadings; ++heading) {
        const int next = neighbour(node, heading);
        if (next < 0) continue;
        const float total = spent + underfoot * turn[heading] + price(node, heading, next);
        Arrival& arrival = arrival_at(next * kHeadings + heading);
        if (total >= arrival.spent) continue;
        arrival = {total, state};
        queue.emplace(total + bound(next), next * kHeadings + heading);
      }
    };
    std::array<float, kHeadings> first_turns{};
    for (int to = 0; to < kHeadings && start_.heading; ++to) {
      first_turns[to] = static_cast<float>(turn_length(rover_, operators_[to].heading - *start_.heading));
    }
    expand(start_node_, -1, 0, first_turns);
    std::pair<float, int> best(finish(start_node_, start_.heading), -1);
    while (!queue.empty() && queue.top().first < best.first) {
      const auto [estimate, state] = queue.top();
      queue.pop();
      const int node = state / kHeadings;
      const float spent = arrival_at(state).spent;
      if (estimate > spent + bound(node)) continue;
      // Arriving the cheapest way and turning to this heading may do as well.
      int& cheapest = nodes_[node].cheapest;
      const float by_turning = cheapest < 0
                                   ? kInfinity
                                   : arrival_at(cheapest).spent +
                                         field_.cost(cell_of(node)) * turns[cheapest % kHeadings][state % kHeadings];
      if (cheapest != state && by_turning <= spent) continue;
      if (cheapest < 0 || spent < arrival_at(cheapest).spent) cheapest = state;
      best = std::min(best, {spent + finish(node, operators_[state % kHeadings].heading), state});
      expand(node, state, spent, turns[state % kHeadings]);
    }
    if (std::isinf(best.first)) return {};
    Route route{{goal_.position}, best.first};
    for (int state = best.second; state >= 0; state = arrival_at(state).previous) {
      route.places.push_back(field_.grid.centre(cell_of(state / kHeadings)));
    }
    route.places.insert(route.places.end(), {field_.grid.centre(cell_of(start_node_)), start_.position});
    std::reverse(route.places.begin(), route.places.end());
    return route;
  }

 private:
  struct Arrival {
    float spent = kInfinity;
    int previous = -1;
  };
  // Made when first reached, so that time and memory go with the corridor and not with the map.
  struct Node {
    cv::Point place;
    // To the goal without the cost of turning, and along the last straight line if the goal is that near.
    float remaining = kInfinity, last_line = kInfinity;
    int arrivals = -1;
    // Of its states that were expanded.
    int cheapest = -1;
    // Of the first eight operators; negative until worked out.
    std::array<float, kHeadings / 2> prices = {-1, -1, -1, -1, -1, -1, -1, -1};
  };

  cv::Point cell_of(int node) const { return origin_ + spacing_ * nodes_[node].place; }

  int node_at(cv::Point place) {
    if (place.x < 0 || place.y < 0 || place.x >= slots_.cols || place.y >= slots_.rows) return -1;
    int& slot = slots_(place);
    if (slot == -1) {
      const cv::Point cell = origin_ + spacing_ * place;
      slot = field_.usable(cell) && corridor_.contains(cell) ? static_cast<int>(nodes_.size()) : -2;
      if (slot >= 0) nodes_.push_back({place});
    }
    return slot;
  }
  int neighbour(int node, int heading) { return node_at(nodes_[node].place + kLatticeMoves[heading]); }

  Arrival& arrival_at(int state) {
    int& first = nodes_[state / kHeadings].arrivals;
    if (first < 0) {
      first = static_cast<int>(arrivals_.size());
      arrivals_.resize(arrivals_.size() + kHeadings);
    }
    return arrivals_[first + state % kHeadings];
  }

  float price(int node, int heading, int next) {
    if (heading >= kHeadings / 2) return price(next, heading - kHeadings / 2, node);
    float& known = nodes_[node].prices[heading];
    if (known >= 0) return known;
    const Operator& move = operators_[heading];
    const cv::Point from = cell_of(node);
    double mean = 0, sides = 0;
    for (const auto& [offset, share] : move.centre_line) mean += share * field_.cost(from + offset);
    for (const cv::Point side : move.sides) sides += field_.usable(from + side) ? field_.cost(from + side) / 2 : mean;
    return known =
               std::isfinite(mean) ? static_cast<float>(move.length * (mean + kSideShare * (sides - mean))) : kInfinity;
  }

  // Dijkstra from the goal over positions alone. It gives the search over headings a bound that is nearly exact.
  bool find_bounds() {
    if (start_node_ < 0) return false;
    LowestFirst<int> queue;
    const cv::Point near = (field_.grid.cell_at(goal_.position) - origin_) / spacing_;
    for (int i = 0; i < 25; ++i) {
      const int node = node_at(near + cv::Point(i % 5 - 2, i / 5 - 2));
      if (node < 0) continue;
      nodes_[node].remaining = nodes_[node].last_line =
          static_cast<float>(field_.line_cost(field_.grid.centre(cell_of(node)), goal_.position));
      queue.emplace(nodes_[node].remaining, node);
    }
    for (; !queue.empty() && queue.top().first < nodes_[start_node_].remaining;) {
      const auto [remaining, node] = queue.top();
      queue.pop();
      for (int heading = 0; heading < kHeadings && remaining == nodes_[node].remaining; ++heading) {
        const int next = neighbour(node, heading);
        if (next < 0 || nodes_[next].remaining <= remaining) continue;
        const float total = remaining + price(node, heading, next);
        if (total < nodes_[next].remaining) queue.emplace(nodes_[next].remaining = total, next);
      }
    }
    return nodes_[start_node_].remaining < kInfinity;
  }
  // What Dijkstra did not settle is at least as far as the start.
  float bound(int node) const {
    return (1 + corridor_.slack) * std::min(nodes_[node].remaining, nodes_[start_node_].remaining);
  }

  float finish(int node, std::optional<double> heading) const {
    if (std::isinf(nodes_[node].last_line)) return kInfinity;
    const Vec2 rest = goal_.position - field_.grid.centre(cell_of(node));
    double turning = 0;
    if (rest.norm() > field_.grid.finest()) {
      turning = heading ? turn_length(rover_, heading_of(rest) - *heading) : 0;
      heading = heading_of(rest);
    }
    if (heading && goal_.heading) turning += turn_length(rover_, *goal_.heading - *heading);
    return nodes_[node].last_line + static_cast<float>(turning) * field_.cost(cell_of(node));
  }

  const CostField& field_;
  const Rover& rover_;
  const Endpoint &start_, &goal_;
  const Corridor& corridor_;
  int spacing_;
  // The cell of the lattice's first position, chosen so that the start is on the lattice.
  cv::Point origin_;
  std::array<Operator, kHeadings> operators_;
  // For each position its node: -1 if not looked at, -2 if closed.
  cv::Mat1i slots_;
  std::vector<Node> nodes_;
  std::vector<Arrival> arrivals_;
  int start_node_ = -1;
};

}  // namespace

std::optional<Route> search_lattice(const CostField& field, const Rover& rover, const Endpoint& start,
                                    const Endpoint& goal, const Corridor& corridor, int spacing) {
  return Lattice(field, rover, start, goal, corridor, spacing).search();
}

}  // namespace shadowline
