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

// The part of one row that a triangle covers. It is empty until an edge crosses the row.
struct RowCover {
  float west = kInfinity;
  float east = -kInfinity;

  bool empty() const { return west > east; }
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

// Calls `visit(column, row, place)` for each cell centre in the triangle.
template <typename Visit>
void for_centres_in(const TriangleCorner& a, const TriangleCorner& b, const TriangleCorner& c, cv::Size grid_size,
                    const Visit& visit) {
  // In cells. A smaller triangle is a line, across which nothing can be interpolated.
  constexpr float kLeastTwiceArea = 1e-9F;
  const cv::Point2f to_b(b.column - a.column, b.row - a.row);
  const cv::Point2f to_c(c.column - a.column, c.row - a.row);
  const float twice_area = to_b.x * to_c.y - to_c.x * to_b.y;
  if (std::abs(twice_area) < kLeastTwiceArea) return;

  const int first_row = std::max(cvCeil(std::min({a.row, b.row, c.row}) - kCentreSlack), 0);
  const int last_row = std::min(cvFloor(std::max({a.row, b.row, c.row}) + kCentreSlack), grid_size.height - 1);
  for (int row = first_row; row <= last_row; ++row) {
    const auto y = static_cast<float>(row);
    RowCover cover;
    cover.include_crossing(a, b, y);
    cover.include_crossing(b, c, y);
    cover.include_crossing(c, a, y);
    if (cover.empty()) continue;
    const int first_column = std::max(cvCeil(cover.west - kCentreSlack), 0);
    const int last_column = std::min(cvFloor(cover.east + kCentreSlack), grid_size.width - 1);
    for (int column = first_column; column <= last_column; ++column) {
      const float dx = static_cast<float>(column) - a.column;
      const float dy = y - a.row;
      // Barycentric weights, clamped so that a centre just outside a sliver is not extrapolated to.
      const float weight_b = std::clamp((dx * to_c.y - dy * to_c.x) / twice_area, 0.0F, 1.0F);
      const float weight_c = std::clamp((dy * to_b.x - dx * to_b.y) / twice_area, 0.0F, 1 - weight_b);
      visit(column, row, TrianglePlace{a, b, c, weight_b, weight_c});
    }
  }
}

}  // namespace shadowline
