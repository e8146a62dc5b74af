#include "planner/cost_field.h"

#include <algorithm>
#include <cmath>

namespace shadowline {
namespace {

// In cells, or in shares of a line: what differs by less is the same but for rounding.
constexpr double kCrossingRounding = 1e-9;

// Along one axis, the share of a line at which it leaves a cell. Infinite if it runs across that axis.
double share_at_exit(int cell, int direction, double from, double span) {
  if (std::abs(span) <= kCrossingRounding) return kDoubleInfinity;
  return (cell + 0.5 * direction - from) / span;
}

}  // namespace

// The grid traversal of Amanatides and Woo (1987).
std::vector<Crossing> cells_along(const Vec2& from, const Vec2& to) {
  const Vec2 span = to - from;
  const cv::Point direction(span.x() > 0 ? 1 : -1, span.y() > 0 ? 1 : -1);
  cv::Point cell(cvFloor(from.x() + 0.5), cvFloor(from.y() + 0.5));
  std::vector<Crossing> crossings;
  double entered = 0;
  while (true) {
    const double leaves_column = share_at_exit(cell.x, direction.x, from.x(), span.x());
    const double leaves_row = share_at_exit(cell.y, direction.y, from.y(), span.y());
    const double leaves = std::min(leaves_column, leaves_row);
    crossings.push_back({cell, std::min(leaves, 1.0) - entered});
    if (leaves >= 1 - kCrossingRounding) return crossings;
    entered = leaves;
    const bool to_next_column = leaves_column < leaves_row + kCrossingRounding;
    const bool to_next_row = leaves_row < leaves_column + kCrossingRounding;
    if (to_next_column && to_next_row) {
      crossings.push_back({cell + cv::Point(direction.x, 0), 0});
      crossings.push_back({cell + cv::Point(0, direction.y), 0});
    }
    if (to_next_column) cell.x += direction.x;
    if (to_next_row) cell.y += direction.y;
  }
}

double CostField::line_cost(const Vec2& from, const Vec2& to, HeadingSet needed) const {
  double mean = 0;
  for (const auto& [cell, share] : cells_along(grid.coordinates(from), grid.coordinates(to))) {
    if (!usable(cell) || !holds_all(headings_at(cell), needed)) return kDoubleInfinity;
    mean += share * cost(cell);
  }
  return mean * (to - from).norm();
}

CostField CostField::where_it_can_turn() const {
  if (headings.empty()) return *this;
  CostField roomy{.grid = grid, .cost = cost.clone(), .distance_only = distance_only};
  roomy.cost.setTo(kDoubleInfinity, known_mask(cost) & (headings != static_cast<int>(kEveryHeading)));
  return roomy;
}

CostField field_with_headings(const CostMap& map) {
  if (map.headings.empty() || map.tight_cost.empty()) return {map.grid, map.cost};
  CostField field{map.grid, map.cost.clone(), map.headings};
  map.tight_cost.copyTo(field.cost, known_mask(map.tight_cost));
  return field;
}

std::optional<Vec2> CostField::nearest_usable(const Vec2& place) const {
  std::optional<Vec2> nearest;
  for (int y = 0; y < cost.rows; ++y) {
    for (int x = 0; x < cost.cols; ++x) {
      if (!usable({x, y})) continue;
      const Vec2 centre = grid.centre(x, y);
      if (!nearest || (centre - place).squaredNorm() < (*nearest - place).squaredNorm()) nearest = centre;
    }
  }
  return nearest;
}

double path_length(const std::vector<Vec2>& places) {
  double length = 0;
  for (std::size_t i = 1; i < places.size(); ++i) length += (places[i] - places[i - 1]).norm();
  return length;
}

}  // namespace shadowline
