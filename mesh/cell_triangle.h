#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <optional>

// How a triangle between three cell centres fits the heights under it. NaN is a hole.
namespace shadowline {

using CellTriangle = std::array<cv::Point, 3>;

struct WorstCell {
  cv::Point cell;
  // In metres above or below the triangle. If it is zero, the triangle fits exactly and `cell` means nothing.
  float error = 0;
};

// Returns the cell in or on the triangle that lies farthest from its plane; empty if the triangle spans a hole.
std::optional<WorstCell> worst_cell(const cv::Mat1f& height, const CellTriangle& corners);

// The cells with a height in or on a triangle, other than its corners.
struct MeasuredCells {
  int count = 0;
  // The one nearest the triangle's middle, from those marked in `rim` if there are any.
  cv::Point most_central;
};

MeasuredCells measured_cells(const cv::Mat1f& height, const cv::Mat1b& rim, const CellTriangle& corners);

}  // namespace shadowline
