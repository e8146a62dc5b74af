#include "planner/d_star_lite.h"

namespace shadowline {
namespace {

constexpr double kUnitsPerCell = 1 << 24;

}  // namespace

DStarLite::DStarLite(CostField field, cv::Point goal)
    : field_(std::move(field)), goal_(goal), start_(goal), settled_(field_.cost.total(), kNever), promised_(settled_) {
  field_.cost = field_.cost.clone();
  for (std::size_t move = 0; move < lengths_.size(); ++move) {
    lengths_[move] = std::llround(kUnitsPerCell * octile_length(field_.grid, kGridMoves[move]) / field_.grid.finest());
  }
  update(goal);
}

DStarLite::Units DStarLite::move_cost(cv::Point from, std::size_t move) const {
  const cv::Point to = from + kGridMoves[move];
  if (!field_.usable(from) || !field_.usable(to) || !field_.usable({from.x, to.y}) || !field_.usable({to.x, from.y})) {
    return kNever;
  }
  return std::llround(static_cast<double>(lengths_[move]) *
                      std::clamp((double{field_.cost(from)} + field_.cost(to)) / 2, 1.0, 1e6));
}

DStarLite::Units DStarLite::estimate(cv::Point a, cv::Point b) const {
  const int columns = std::abs(a.x - b.x), rows = std::abs(a.y - b.y), both = std::min(columns, rows);
  return both * lengths_[4] + (columns - both) * lengths_[0] + (rows - both) * lengths_[2];
}

DStarLite::Key DStarLite::key(cv::Point cell) const {
  const Units least = std::min(settled_[index(cell)], promised_[index(cell)]);
  return {least + estimate(start_, cell) + travelled_, least};
}

std::pair<DStarLite::Units, std::size_t> DStarLite::best_move(cv::Point cell) const {
  std::pair<Units, std::size_t> best(kNever, 0);
  for (std::size_t move = 0; move < kGridMoves.size(); ++move) {
    const cv::Point next = cell + kGridMoves[move];
    if (!field_.grid.contains(next) || settled_[index(next)] >= best.first) continue;
    best = std::min(best, {move_cost(cell, move) + settled_[index(next)], move});
  }
  return best;
}

void DStarLite::update(cv::Point cell) {
  if (!field_.grid.contains(cell)) return;
  promised_[index(cell)] = cell == goal_ ? 0 : best_move(cell).first;
  if (promised_[index(cell)] != settled_[index(cell)]) queue_.emplace(key(cell), index(cell));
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

std::optional<GridPath> DStarLite::plan(cv::Point start) {
  if (!field_.usable(start) || !field_.usable(goal_)) return {};
  travelled_ += estimate(start_, start);
  start_ = start;
  while (!queue_.empty() && (queue_.top().first < key(start) || settled_[index(start)] != promised_[index(start)])) {
    const auto [queued, at] = queue_.top();
    queue_.pop();
    const cv::Point cell(static_cast<int>(at % field_.cost.cols), static_cast<int>(at / field_.cost.cols));
    if (settled_[at] == promised_[at]) continue;
    if (queued != key(cell)) {
      if (queued < key(cell)) queue_.emplace(key(cell), at);
      continue;
    }
    ++expansions_;
    settled_[at] = settled_[at] > promised_[at] ? promised_[at] : kNever;
    update_around(cell);
  }
  if (settled_[index(start)] >= kNever) return {};
  GridPath path{{start}, static_cast<double>(settled_[index(start)]) * field_.grid.finest() / kUnitsPerCell};
  while (path.cells.back() != goal_) {
    path.cells.push_back(path.cells.back() + kGridMoves[best_move(path.cells.back()).second]);
  }
  return path;
}

}  // namespace shadowline
