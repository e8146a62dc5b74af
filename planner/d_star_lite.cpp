#include "planner/d_star_lite.h"

#include <algorithm>
#include <cmath>

#include "core/call.h"
#include "core/error.h"

namespace shadowline {
namespace {

// As fine as the 24 bits of a float cost.
constexpr double kUnitsPerCell = 1 << 24;
// Dearer cells count as this. A move then takes about 44 bits, which leaves 17 for the length of a path.
constexpr double kHighestCountedCost = 1e6;
// Some milliseconds of work.
constexpr std::size_t kUpdatesPerCancelCheck = 16384;

}  // namespace

DStarLite::DStarLite(CostField field, cv::Point goal)
    : field_(std::move(field)), goal_(goal), start_(goal), g_(field_.cost.total(), kUnreachable), rhs_(g_) {
  ensure(field_.cost.size() == field_.grid.size, "a cost field's costs fill its grid");
  field_.cost = field_.cost.clone();
  for (std::size_t move = 0; move < lengths_.size(); ++move) {
    lengths_[move] = std::llround(kUnitsPerCell * octile_length(field_.grid, kGridMoves[move]) / field_.grid.finest());
  }
  update(goal);
}

DStarLite::Units DStarLite::move_cost(cv::Point from, std::size_t move) const {
  const cv::Point to = from + kGridMoves[move];
  if (!field_.usable(from) || !field_.usable(to) || !field_.usable({from.x, to.y}) || !field_.usable({to.x, from.y})) {
    return kUnreachable;
  }
  const double mean_cost = (double{field_.cost(from)} + field_.cost(to)) / 2;
  return std::llround(static_cast<double>(lengths_[move]) * std::clamp(mean_cost, 1.0, kHighestCountedCost));
}

DStarLite::Units DStarLite::heuristic(cv::Point a, cv::Point b) const {
  const int columns = std::abs(a.x - b.x);
  const int rows = std::abs(a.y - b.y);
  const int both = std::min(columns, rows);
  return both * lengths_[kFirstDiagonalMove] + (columns - both) * lengths_[kMoveAlongRow] +
         (rows - both) * lengths_[kMoveAlongColumn];
}

DStarLite::Key DStarLite::key(cv::Point cell) const {
  const Units least = std::min(g_[index(cell)], rhs_[index(cell)]);
  return {least + heuristic(start_, cell) + key_modifier_, least};
}

std::pair<DStarLite::Units, std::size_t> DStarLite::best_move(cv::Point cell) const {
  std::pair<Units, std::size_t> best(kUnreachable, 0);
  for (std::size_t move = 0; move < kGridMoves.size(); ++move) {
    const cv::Point next = cell + kGridMoves[move];
    if (!field_.grid.contains(next) || g_[index(next)] >= best.first) continue;
    best = std::min(best, {move_cost(cell, move) + g_[index(next)], move});
  }
  return best;
}

void DStarLite::update(cv::Point cell) {
  if (!field_.grid.contains(cell)) return;
  rhs_[index(cell)] = cell == goal_ ? 0 : best_move(cell).first;
  if (!is_consistent(index(cell))) queue_.emplace(key(cell), index(cell));
}

void DStarLite::update_around(cv::Point cell) {
  update(cell);
  for (const cv::Point move : kGridMoves) update(cell + move);
}

void DStarLite::set_cost(cv::Point cell, float cost) {
  if (!field_.grid.contains(cell) || field_.cost(cell) == cost) return;
  field_.cost(cell) = cost;
  update_around(cell);
}

void DStarLite::compute_shortest_path() {
  while (!queue_.empty() && (queue_.top().first < key(start_) || !is_consistent(index(start_)))) {
    const auto [queued, at] = queue_.top();
    queue_.pop();
    const cv::Point cell(static_cast<int>(at % field_.cost.cols), static_cast<int>(at / field_.cost.cols));
    if (is_consistent(at)) continue;
    if (queued != key(cell)) {
      if (queued < key(cell)) queue_.emplace(key(cell), at);
      continue;
    }
    ++expansions_;
    // A cell that has become cheaper is settled. One that has become dearer is reset, and will come up again.
    g_[at] = g_[at] > rhs_[at] ? rhs_[at] : kUnreachable;
    update_around(cell);
    if (expansions_ % kUpdatesPerCancelCheck == 0) stop_if_cancelled();
  }
}

std::optional<GridPath> DStarLite::plan(cv::Point start) {
  if (!field_.usable(start) || !field_.usable(goal_)) return {};
  key_modifier_ += heuristic(start_, start);
  start_ = start;
  compute_shortest_path();
  if (g_[index(start)] >= kUnreachable) return {};
  GridPath path{{start}, static_cast<double>(g_[index(start)]) * field_.grid.finest() / kUnitsPerCell};
  while (path.cells.back() != goal_) {
    path.cells.push_back(path.cells.back() + kGridMoves[best_move(path.cells.back()).second]);
  }
  return path;
}

}  // namespace shadowline
