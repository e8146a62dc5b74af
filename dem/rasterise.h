#pragma once

#include <algorithm>
#include <opencv2/core.hpp>

#include "core/geometry.h"

// Finds the cell centres in a triangle seen from above. Columns and rows are the grid's, and whole at cell centres.
namespace shadowline {

// In cells. A centre this near a triangle counts as inside, so that rounding cannot drop it between two triangles.
constexpr float kCentreSlack = 1e-4F;

struct TriangleCorner {
  float column;
  float row;
  float height;
  // The view's pixel that shows it.
  cv::Point pixel;
};

// A place within a triangle, by the barycentric weights of its second and third corners.
struct TrianglePlace {
  const TriangleCorner& a;
  const TriangleCorner& b;
  const TriangleCorner& c;
  float weight_b;
  float weight_c;

  // Interpolates what `value_of` gives for the corners.
  template <typename Value>
  float blend(const Value& value_of) const {
    const float at_a = value_of(a);
    return at_a + weight_b * (value_of(b) - at_a) + weight_c * (value_of(c) - at_a);
  }
};

// The columns from `west` to `east` hold the part of one row that a triangle covers.
struct RowCover {
  float west = kInfinity;
  float east = -kInfinity;

  void include_crossing(const TriangleCorner& from, const TriangleCorner& to, float row) {
    if (row < std::min(from.row, to.row) - kCentreSlack || row > std::max(from.row, to.row) + kCentreSlack) return;
    // An edge along the row ends where the other two cross it.
    if (from.row == to.row) return;
    const float share = std::clamp((row - from.row) / (to.row - from.row), 0.0F, 1.0F);
    const float column = from.column + share * (to.column - from.column);
    west = std::min(west, column);
    east = std::max(east, column);
  }
};

// The whole numbers from `low` to `high`, with the slack, that are at least 0 and below `count`.
inline cv::Range centres_between(float low, float high, int count) {
  // Truncation rounds down only what is not negative, but it is several times as fast as `floor`.
  const float first = std::clamp(low - kCentreSlack, 0.0F, static_cast<float>(count));
  const float last = std::clamp(high + kCentreSlack, -1.0F, static_cast<float>(count - 1));
  const int truncated = static_cast<int>(first);
  return {truncated + static_cast<int>(static_cast<float>(truncated) < first),
          static_cast<int>(static_cast<double>(last) + 1)};
}

// Calls `visit(column, row, place)` for each cell centre in the triangle.
template <typename Visit>
void for_centres_in(const TriangleCorner& a, const TriangleCorner& b, const TriangleCorner& c, cv::Size grid_size,
                    const Visit& visit) {
  // In cells. A smaller triangle is a line, across which nothing can be interpolated.
  constexpr float kLeastTwiceArea = 1e-9F;
  // In a narrower triangle, trying each centre of its box is faster than finding where each row enters and leaves it.
  constexpr int kMostColumnsTried = 4;
  const cv::Point2f to_b(b.column - a.column, b.row - a.row);
  const cv::Point2f to_c(c.column - a.column, c.row - a.row);
  const float twice_area = to_b.x * to_c.y - to_c.x * to_b.y;
  if (std::abs(twice_area) < kLeastTwiceArea) return;

  const cv::Range rows =
      centres_between(std::min({a.row, b.row, c.row}), std::max({a.row, b.row, c.row}), grid_size.height);
  cv::Range columns = centres_between(std::min({a.column, b.column, c.column}),
                                      std::max({a.column, b.column, c.column}), grid_size.width);
  const bool is_narrow = columns.size() <= kMostColumnsTried;
  // The slack in barycentric weights is largest across the longest edge, which is no longer than this.
  const float longest = std::abs(to_b.x) + std::abs(to_b.y) + std::abs(to_c.x) + std::abs(to_c.y);
  const float inverse_area = 1 / twice_area;
  const float least_weight = -kCentreSlack * longest * std::abs(inverse_area);
  for (int row = rows.start; row < rows.end; ++row) {
    const auto y = static_cast<float>(row);
    if (!is_narrow) {
      RowCover cover;
      cover.include_crossing(a, b, y);
      cover.include_crossing(b, c, y);
      cover.include_crossing(c, a, y);
      columns = centres_between(cover.west, cover.east, grid_size.width);
    }
    for (int column = columns.start; column < columns.end; ++column) {
      const float dx = static_cast<float>(column) - a.column;
      const float dy = y - a.row;
      const float weight_b = (dx * to_c.y - dy * to_c.x) * inverse_area;
      const float weight_c = (dy * to_b.x - dx * to_b.y) * inverse_area;
      if (is_narrow && std::min({weight_b, weight_c, 1 - weight_b - weight_c}) < least_weight) continue;
      // Clamped, so that a centre just outside a sliver is not extrapolated to.
      const float inside_b = std::clamp(weight_b, 0.0F, 1.0F);
      visit(column, row, TrianglePlace{a, b, c, inside_b, std::clamp(weight_c, 0.0F, 1 - inside_b)});
    }
  }
}

}  // namespace shadowline
