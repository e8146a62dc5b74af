#include "core/grid.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/limits.h"

namespace shadowline {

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
  cv::Mat1f sum(values.size(), 0.0F);
  values.copyTo(sum, known);
  cv::Mat1f weight;
  known.convertTo(weight, CV_32F, 1.0 / 255);
  const cv::Size half((values.cols + 1) / 2, (values.rows + 1) / 2);
  cv::resize(sum, sum, half, 0, 0, cv::INTER_AREA);
  cv::resize(weight, weight, half, 0, 0, cv::INTER_AREA);
  cv::Mat1f filled;
  cv::divide(sum, weight, filled);  // 0 / 0 keeps the holes NaN
  cv::resize(fill_smoothly(filled), filled, values.size(), 0, 0, cv::INTER_LINEAR);
  values.copyTo(filled, known);
  return filled;
}

}  // namespace shadowline
