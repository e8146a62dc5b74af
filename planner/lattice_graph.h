#pragma once

#include <array>
#include <optional>
#include <vector>

#include "planner/lattice.h"

namespace shadowline {

// The positions that the lattice search can reach, and the straight moves between them. A node is numbered and a move
// priced when it is first asked for, so that time and memory go with the corridor and not with the map.
class LatticeGraph {
 public:
  // One for each move: to the eight neighbours, and the eight knight's moves between them.
  static constexpr int kHeadings = 16;

  // The positions are `spacing` cells apart, and `anchor` is the cell of one. Keeps references to the field and the
  // corridor.
  LatticeGraph(const CostField& field, const Rover& rover, const Corridor& corridor, cv::Point anchor, int spacing);

  // The lattice position at a cell, or just before it.
  cv::Point position_near(cv::Point cell) const { return (cell - origin_) / spacing_; }
  // Empty if the position is off the map, unusable or outside the corridor. Nodes are numbered from 0 without gaps.
  std::optional<int> node_at(cv::Point position);
  std::optional<int> neighbour(int node, int heading) { return node_at(nodes_[node].position + moves_[heading].step); }

  cv::Point cell_of(int node) const { return origin_ + spacing_ * nodes_[node].position; }
  // In the map, in radians.
  double angle_of(int heading) const { return moves_[heading].angle; }
  // Of driving from `node` to `next`, its neighbour at that heading. Infinite if the way is blocked.
  float move_cost(int node, int heading, int next);

 private:
  struct Move {
    // In positions.
    cv::Point step;
    double angle = 0;
    // In metres.
    double length = 0;
    // In cells from the move's start: those along it, and those under the left and right wheels half way.
    std::vector<Crossing> centre_line;
    std::array<cv::Point, 2> sides;
  };
  struct Node {
    cv::Point position;
    // Of the first half of the moves, or `kNotPriced`. The others are a neighbour's moves in reverse.
    std::array<float, kHeadings / 2> move_costs{};
  };
  static constexpr float kNotPriced = -1;
  static constexpr int kNotVisited = -1;
  static constexpr int kClosed = -2;

  float price(cv::Point from, const Move& move) const;

  const CostField& field_;
  const Corridor& corridor_;
  int spacing_;
  // The cell of position (0, 0).
  cv::Point origin_;
  std::array<Move, kHeadings> moves_;
  // For each position its node, `kNotVisited` or `kClosed`.
  cv::Mat1i node_numbers_;
  std::vector<Node> nodes_;
};

inline std::optional<int> LatticeGraph::node_at(cv::Point position) {
  if (!cv::Rect(0, 0, node_numbers_.cols, node_numbers_.rows).contains(position)) return {};
  int& number = node_numbers_(position);
  if (number == kNotVisited) {
    const cv::Point cell = origin_ + spacing_ * position;
    if (field_.usable(cell) && corridor_.contains(cell)) {
      number = static_cast<int>(nodes_.size());
      nodes_.push_back({.position = position});
      nodes_.back().move_costs.fill(kNotPriced);
    } else {
      number = kClosed;
    }
  }
  if (number == kClosed) return {};
  return number;
}

inline float LatticeGraph::move_cost(int node, int heading, int next) {
  const bool reversed = heading >= kHeadings / 2;
  const int from = reversed ? next : node;
  const int move = reversed ? heading - kHeadings / 2 : heading;
  float& cost = nodes_[from].move_costs[move];
  if (cost == kNotPriced) cost = price(cell_of(from), moves_[move]);
  return cost;
}

}  // namespace shadowline
