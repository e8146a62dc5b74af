#include "planner/cost_field.h"

namespace shadowline {

std::vector<Crossing> cells_along(const Vec2& from, const Vec2& to) {
  constexpr double kSame = 1e-9;
  cv::Point cell(cvFloor(from.x() + 0.5), cvFloor(from.y() + 0.5));
  const Vec2 span = to - from;
  const cv::Point step(span.x() > 0 ? 1 : -1, span.y() > 0 ? 1 : -1);
  std::vector<Crossing> crossings;
  for (double done = 0;;) {
    const double to_column = std::abs(span.x()) > kSame ? (cell.x + 0.5 * step.x - from.x()) / span.x() : 2;
    const double to_row = std::abs(span.y()) > kSame ? (cell.y + 0.5 * step.y - from.y()) / span.y() : 2;
    const double next = std::min(to_column, to_row);
    crossings.push_back({cell, std::min(next, 1.0) - done});
    if (next >= 1 - kSame) return crossings;
    done = next;
    const bool sideways = to_column < to_row + kSame, downward = to_row < to_column + kSame;
    if (sideways && downward) {
      crossings.insert(crossings.end(), {{cell + cv::Point(step.x, 0), 0}, {cell + cv::Point(0, step.y), 0}});
    }
    cell += cv::Point(sideways ? step.x : 0, downward ? step.y : 0);
  }
}

double CostField::line_cost(const Vec2& from, const Vec2& to) const {
  double mean = 0;
  for (const auto& [cell, share] : cells_along(grid.coordinates(from), grid.coordinates(to))) {
    if (!usable(cell)) return kDoubleInfinity;
    mean += share * cost(cell);
  }
  return mean * (to - from).norm();
}

std::optional<Vec2> CostField::nearest_usable(const Vec2& place) const {
  std::optional<Vec2> nearest;
  for (cv::Point cell; cell.y < cost.rows; ++cell.y) {
    for (cell.x = 0; cell.x < cost.cols; ++cell.x) {
      if (usable(cell) && (!nearest || (grid.centre(cell) - place).squaredNorm() < (*nearest - place).squaredNorm())) {
        nearest = grid.centre(cell);
      }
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
