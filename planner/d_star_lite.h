#pragma once

#include <cstdint>
#include <queue>

#include "planner/grid_search.h"

namespace shadowline {

// Repairs the paths of `search_grid` to one goal as the map changes and the rover moves (Koenig and Likhachev 2002).
// It counts in whole numbers: with floats, keys that should tie do not, and the search can stop early or never.
class DStarLite {
 public:
  // Copies the costs. They are 1 or more, also after any change.
  DStarLite(CostField field, cv::Point goal);

  void set_cost(cv::Point cell, float cost);
  // Empty if there is no path.
  std::optional<GridPath> plan(cv::Point start);

  const CostField& field() const { return field_; }
  // Over all calls: how much work it did.
  std::size_t expansions() const { return expansions_; }

 private:
  using Units = std::int64_t;
  using Key = std::pair<Units, Units>;
  // Infinity, with room to add two of them.
  static constexpr Units kUnreachable = Units{1} << 61;

  std::size_t index(cv::Point cell) const { return static_cast<std::size_t>(cell.y) * field_.cost.cols + cell.x; }
  Units move_cost(cv::Point from, std::size_t move) const;
  Units heuristic(cv::Point a, cv::Point b) const;
  Key key(cv::Point cell) const;
  bool is_consistent(std::size_t at) const { return g_[at] == rhs_[at]; }
  // The cheapest way on from a cell, and its move.
  std::pair<Units, std::size_t> best_move(cv::Point cell) const;
  void update(cv::Point cell);
  void update_around(cv::Point cell);
  void compute_shortest_path();

  CostField field_;
  cv::Point goal_;
  cv::Point start_;
  // Of each of `kGridMoves`.
  std::array<Units, 8> lengths_{};
  // The paper's k_m: how far the start has moved. Adding it to new keys keeps the old ones lower bounds.
  Units key_modifier_ = 0;
  // The paper's g: each cell's cost to the goal when it was last expanded.
  std::vector<Units> g_;
  // The paper's rhs: that cost by the best neighbour's g. A cell is consistent if the two agree.
  std::vector<Units> rhs_;
  // Entries are not removed: one that is out of date is dropped or put back when it comes up.
  std::priority_queue<std::pair<Key, std::size_t>, std::vector<std::pair<Key, std::size_t>>, std::greater<>> queue_;
  std::size_t expansions_ = 0;
};

}  // namespace shadowline
