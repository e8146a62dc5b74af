#include "mesh/cell_triangle.h"

#include <algorithm>

#include "core/geometry.h"

namespace shadowline {
namespace {

cv::Range rows_of(const CellTriangle& corners) {
  const auto [top, bottom] = std::minmax({corners[0].y, corners[1].y, corners[2].y});
  return {top, bottom + 1};
}

// Returns the columns of the cell centres in or on a triangle, in one of its rows. The division is exact whenever an
// edge passes through a centre, so none is lost to rounding.
cv::Range columns_of(const CellTriangle& corners, int y) {
  double low = kDoubleInfinity;
  double high = -kDoubleInfinity;
  for (int edge = 0; edge < 3; ++edge) {
    const cv::Point from = corners[edge];
    const cv::Point to = corners[(edge + 1) % 3];
    if (from.y == to.y || y < std::min(from.y, to.y) || y > std::max(from.y, to.y)) continue;
    const double x = from.x + static_cast<double>((y - from.y) * (to.x - from.x)) / (to.y - from.y);
    low = std::min(low, x);
    high = std::max(high, x);
  }
  return {cvCeil(low), cvFloor(high) + 1};
}

// A sliver can span a hole and still pass between its cells' centres. So this walks along an edge a cell at a time,
// and returns whether the cells on both sides of it are holes anywhere.
bool edge_crosses_hole(const cv::Mat1f& height, cv::Point from, cv::Point to) {
  const cv::Point along = to - from;
  const int steps = std::max(std::abs(along.x), std::abs(along.y));
  for (int step = 1; step < steps; ++step) {
    const cv::Point2d place = cv::Point2d(from) + cv::Point2d(along) * step / steps;
    if (std::isnan(height(cvCeil(place.y), cvCeil(place.x))) &&
        std::isnan(height(cvFloor(place.y), cvFloor(place.x)))) {
      return true;
    }
  }
  return false;
}

}  // namespace

std::optional<WorstCell> worst_cell(const cv::Mat1f& height, const CellTriangle& corners) {
  // The plane rises by `rise_u` along the edge u and by `rise_v` along v, which gives its slope by Cramer's rule.
  const cv::Point2d u = corners[1] - corners[0];
  const cv::Point2d v = corners[2] - corners[0];
  const double base = height(corners[0]);
  const double rise_u = height(corners[1]) - base;
  const double rise_v = height(corners[2]) - base;
  if (std::isnan(rise_u + rise_v)) return std::nullopt;
  const cv::Point2d slope = cv::Point2d(rise_u * v.y - rise_v * u.y, rise_v * u.x - rise_u * v.x) / u.cross(v);

  WorstCell worst;
  const cv::Range rows = rows_of(corners);
  for (int y = rows.start; y < rows.end; ++y) {
    const float* row = height[y];
    const cv::Range columns = columns_of(corners, y);
    for (int x = columns.start; x < columns.end; ++x) {
      const double on_plane = base + slope.dot(cv::Point(x, y) - corners[0]);
      const auto error = static_cast<float>(std::abs(on_plane - row[x]));
      if (std::isnan(error)) return std::nullopt;
      if (error > worst.error) worst = {.cell = {x, y}, .error = error};
    }
  }
  for (int edge = 0; edge < 3; ++edge) {
    if (edge_crosses_hole(height, corners[edge], corners[(edge + 1) % 3])) return std::nullopt;
  }
  return worst;
}

MeasuredCells measured_cells(const cv::Mat1f& height, const cv::Mat1b& rim, const CellTriangle& corners) {
  // In square cells: more than any squared distance on a grid, so that every cell of a rim comes first.
  constexpr double kOffRimPenalty = 1e12;
  const cv::Point2d u = corners[1] - corners[0];
  const cv::Point2d v = corners[2] - corners[0];
  const cv::Point2d middle = cv::Point2d(corners[0]) + (u + v) / 3;

  MeasuredCells measured;
  double least_cost = kDoubleInfinity;
  const cv::Range rows = rows_of(corners);
  for (int y = rows.start; y < rows.end; ++y) {
    const cv::Range columns = columns_of(corners, y);
    for (int x = columns.start; x < columns.end; ++x) {
      const cv::Point cell(x, y);
      if (std::isnan(height(cell)) || std::find(corners.begin(), corners.end(), cell) != corners.end()) continue;
      ++measured.count;
      const cv::Point2d offset = cv::Point2d(cell) - middle;
      const double cost = offset.dot(offset) + (rim(cell) != 0 ? 0 : kOffRimPenalty);
      if (cost >= least_cost) continue;
      least_cost = cost;
      measured.most_central = cell;
    }
  }
  return measured;
}

}  // namespace shadowline
