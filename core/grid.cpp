#include "core/grid.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/limits.h"

namespace shadowline {

double LocalScale::length(const Vec2& step) const {
  const double along_x = x * step.x();
  const double along_y = y * step.y();
  return std::sqrt(square(along_x) + square(along_y) + 2 * cosine * along_x * along_y);
}

// With the metric tensor G of `length`, this is the root of gradientᵀ G⁻¹ gradient.
double LocalScale::steepness(const Vec2& gradient) const {
  const double along_x = gradient.x() / x;
  const double along_y = gradient.y() / y;
  return std::sqrt((square(along_x) + square(along_y) - 2 * cosine * along_x * along_y) / (1 - square(cosine)));
}

LocalScale Grid::scale_at(const Vec2& point) const {
  if (local_scales.empty()) return {};
  const double column = std::clamp((point.x() - west) / (cell_x * size.width), 0.0, 1.0) * (local_scales.cols - 1);
  const double row = std::clamp((north - point.y()) / (cell_y * size.height), 0.0, 1.0) * (local_scales.rows - 1);
  const int left = std::min(static_cast<int>(column), local_scales.cols - 2);
  const int top = std::min(static_cast<int>(row), local_scales.rows - 2);
  const auto along_row = [&](int y) {
    return local_scales(y, left) + (column - left) * (local_scales(y, left + 1) - local_scales(y, left));
  };
  const cv::Vec3d scale = along_row(top) + (row - top) * (along_row(top + 1) - along_row(top));
  return {.x = scale[0], .y = scale[1], .cosine = scale[2]};
}

double Grid::ground_length(const Vec2& from, const Vec2& to) const {
  if (local_scales.empty()) return (to - from).norm();
  // The midpoint rule, with as many pieces as the lattice has nodes along a side.
  const int pieces = local_scales.cols;
  const Vec2 step = (to - from) / pieces;
  double length = 0;
  for (int piece = 0; piece < pieces; ++piece) length += scale_at(from + (piece + 0.5) * step).length(step);
  return length;
}

Grid square_grid(double cell, double radius, const Vec2& centre) {
  // In cells. A radius that is a whole number of cells must not gain one from the division's rounding.
  constexpr double kRoundingSlack = 1e-6;
  const double half = std::max(std::ceil(radius / cell - kRoundingSlack), 1.0);
  if (!(square(2 * half) <= static_cast<double>(limits::kGridCells))) {
    throw InputError(
        "--cell {} with --radius {} makes a grid {:.0f} cells wide, and the limit is {:.0f}: "
        "use a larger cell or a smaller radius",
        cell, radius, 2 * half, std::sqrt(limits::kGridCells));
  }
  const int side = 2 * static_cast<int>(half);
  const Vec2 centre_in_cells = (centre / cell).array().round();
  return {.size = {side, side},
          .west = (centre_in_cells.x() - half) * cell,
          .north = (centre_in_cells.y() + half) * cell,
          .cell_x = cell,
          .cell_y = cell};
}

Grid part_of_grid(const Grid& grid, const cv::Rect& cells, int block) {
  Grid part{.size = {(cells.width + block - 1) / block, (cells.height + block - 1) / block},
            .west = grid.west + cells.x * grid.cell_x,
            .north = grid.north - cells.y * grid.cell_y,
            .cell_x = block * grid.cell_x,
            .cell_y = block * grid.cell_y,
            .georeference = grid.georeference,
            .height_origin = grid.height_origin};
  if (part.georeference) {
    auto& [west, width, no_shear_x, north, no_shear_y, minus_height] = part.georeference->transform;
    west += cells.x * width;
    north += cells.y * minus_height;
    width *= block;
    minus_height *= block;
  }
  return part;
}

double height_origin_near(double height) {
  // In metres. Up to here, floats are at most 0.06 mm apart.
  constexpr double kLargestPlainHeight = 1024;
  // A float, so that taking it from the floats around it is exact.
  return std::abs(height) < kLargestPlainHeight ? 0 : static_cast<float>(std::round(height));
}

float interpolate(const cv::Mat1f& image, double column, double row) {
  column = std::clamp(column, 0.0, image.cols - 1.0);
  row = std::clamp(row, 0.0, image.rows - 1.0);
  const int x = static_cast<int>(column);
  const int y = static_cast<int>(row);
  const int next = std::min(x + 1, image.cols - 1);
  const float* above = image[y];
  const float* below = image[std::min(y + 1, image.rows - 1)];
  const auto across = static_cast<float>(column - x);
  const auto down = static_cast<float>(row - y);
  const float top = above[x] + across * (above[next] - above[x]);
  const float bottom = below[x] + across * (below[next] - below[x]);
  return top + down * (bottom - top);
}

cv::Mat1b known_mask(const cv::Mat1f& values) {
  cv::Mat1b mask;
  cv::compare(values, values, mask, cv::CMP_EQ);  // only NaN differs from itself
  return mask;
}

cv::Mat1f fill_smoothly(const cv::Mat1f& values) {
  const cv::Mat1b known = known_mask(values);
  const int count = cv::countNonZero(known);
  if (count == 0 || count == values.rows * values.cols) return values.clone();
  // Averages the known values to half the size, fills that image, and takes the holes' values from it.
  // An odd side is padded, so that every halving is exact. A part of the image is then filled like the whole.
  const cv::Size half((values.cols + 1) / 2, (values.rows + 1) / 2);
  const cv::Rect inside({}, values.size());
  cv::Mat1f sum = cv::Mat1f::zeros(half * 2);
  values.copyTo(sum(inside), known);
  cv::Mat1f weight = cv::Mat1f::zeros(half * 2);
  known.convertTo(weight(inside), CV_32F, 1.0 / 255);
  cv::resize(sum, sum, half, 0, 0, cv::INTER_AREA);
  cv::resize(weight, weight, half, 0, 0, cv::INTER_AREA);
  cv::Mat1f filled;
  cv::divide(sum, weight, filled);  // 0 / 0 keeps the holes NaN
  cv::resize(fill_smoothly(filled), filled, half * 2, 0, 0, cv::INTER_LINEAR);
  if (filled.size() != values.size()) filled = filled(inside).clone();
  values.copyTo(filled, known);
  return filled;
}

}  // namespace shadowline
