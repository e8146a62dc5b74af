#include "costmap/relief.h"

#include <algorithm>
#include <cmath>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/parallel.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

// A step is measured against the trend over so many wheel radii to each side. A narrower trend would follow the step
// and hide part of it, and a wider one would take the ground's curvature for a step.
constexpr int kStepTrendReaches = 4;
// 45° apart. The wheels stand in a rectangle, so half a turn covers every heading.
constexpr int kBellyHeadings = 4;

// Continues the ground past the edges by point reflection, so that a plane stays a plane.
cv::Mat1f extended(const cv::Mat1f& heights, cv::Size reach) {
  cv::Mat1f edge;
  cv::Mat1f mirror;
  cv::copyMakeBorder(heights, edge, reach.height, reach.height, reach.width, reach.width, cv::BORDER_REPLICATE);
  cv::copyMakeBorder(heights, mirror, reach.height, reach.height, reach.width, reach.width, cv::BORDER_REFLECT_101);
  return 2 * edge - mirror;
}

// The least-squares rise for each cell along x: Σ k h(x + k) / Σ k², for k from -reach to reach. It comes from running
// sums along the row, and the result lacks `reach` columns at each end.
cv::Mat1f rise_along_rows(const cv::Mat1f& heights, int reach) {
  const double sum_of_squares = reach * (reach + 1.0) * (2 * reach + 1.0) / 3;
  cv::Mat1f rise(heights.rows, heights.cols - 2 * reach);
  for (int y = 0; y < heights.rows; ++y) {
    const float* row = heights[y];
    double sum = 0;
    double moment = 0;
    for (int last = 0; last < heights.cols; ++last) {
      sum += row[last];
      moment += static_cast<double>(last) * row[last];
      const int first = last - 2 * reach;
      if (first < 0) continue;
      const int middle = last - reach;
      rise(y, first) = static_cast<float>((moment - middle * sum) / sum_of_squares);
      sum -= row[first];
      moment -= static_cast<double>(first) * row[first];
    }
  }
  return rise;
}

// Of the plane fitted to the window around each cell.
void fit_rises(const cv::Mat1f& heights, cv::Size reach, cv::Mat1f& rise_east, cv::Mat1f& rise_south) {
  const cv::Mat1f wide = extended(heights, reach);
  const cv::Rect inside(cv::Point(reach), heights.size());
  if (reach == cv::Size(1, 1)) {
    // Horn 1981, as in gdaldem: Sobel's kernel, whose weights sum to 4 on each side of a span of 2 cells.
    constexpr int kKernelSide = 3;
    constexpr double kHornScale = 1.0 / 8;
    cv::Sobel(wide(inside), rise_east, CV_32F, 1, 0, kKernelSide, kHornScale);
    cv::Sobel(wide(inside), rise_south, CV_32F, 0, 1, kKernelSide, kHornScale);
  } else {
    // On a full rectangle the fit separates: average across one axis, and fit a line along the other.
    const cv::Mat1f column_means = window_average(wide, {0, reach.height}).rowRange(inside.y, inside.br().y);
    rise_east = rise_along_rows(column_means, reach.width);
    const cv::Mat1f row_means = window_average(wide, {reach.width, 0}).colRange(inside.x, inside.br().x);
    rise_south = rise_along_rows(row_means.t(), reach.height).t();
  }
}

// In degrees.
cv::Mat1f slope_of(const Grid& grid, const cv::Mat1f& rise_east, const cv::Mat1f& rise_south) {
  cv::Mat1f slope;
  cv::magnitude(rise_east / grid.cell_x, rise_south / grid.cell_y, slope);
  for (cv::Point cell; cell.y < slope.rows && !grid.local_scales.empty(); ++cell.y) {
    for (cell.x = 0; cell.x < slope.cols; ++cell.x) {
      const Vec2 gradient(rise_east(cell) / grid.cell_x, -rise_south(cell) / grid.cell_y);
      slope(cell) = static_cast<float>(grid.scale_at(grid.centre(cell)).steepness(gradient));
    }
  }
  for (float& value : slope) value = static_cast<float>(degrees(std::atan(value)));
  return slope;
}

cv::Mat1f window_rms(const cv::Mat1f& residual, cv::Size reach) {
  cv::Mat1f roughness;
  // The running sums can round a mean of squares to just below zero.
  cv::sqrt(cv::max(window_average(residual.mul(residual), reach), 0), roughness);
  return roughness;
}

cv::Mat1f step_height(const Grid& grid, const cv::Mat1f& heights, const Rover& rover) {
  const bool resolved = std::max(grid.cell_x, grid.cell_y) <= rover.length;
  if (!resolved) return cv::Mat1f::zeros(grid.size);
  const cv::Size reach = window_reach(grid, rover.wheel_radius);
  const cv::Mat1f detrended = height_above_trend(heights, reach * kStepTrendReaches);
  // A wall tilts the trend of the level ground beside it, which would else seem to have steps.
  return cv::min(cv::Mat(detrended - window_minimum(detrended, reach)),
                 cv::Mat(heights - window_minimum(heights, reach)));
}

cv::Mat1f belly_rise(const Grid& grid, const cv::Mat1f& heights, const Rover& rover) {
  // The wheels must stand on other cells than the centre's.
  const double cell = std::max(grid.cell_x, grid.cell_y);
  const bool resolved = cell <= rover.length && cell <= std::min(rover.wheelbase, rover.track) / 2;
  if (!resolved) return cv::Mat1f::zeros(grid.size);

  const cv::Size reach = window_reach(grid, std::hypot(rover.wheelbase, rover.track) / 2 + grid.finest());
  // A wheel rests on the mean of the ground under it; that also keeps one stray cell from deciding.
  const cv::Mat1f under_wheel = window_average(extended(heights, reach), window_reach(grid, rover.wheel_radius / 2));
  const Vec2 wheel_spans(rover.wheelbase, rover.track);
  cv::Mat1f lowest_sum(grid.size, kInfinity);
  cv::Mat1f sum_of_wheels(grid.size);
  for (int heading = 0; heading < kBellyHeadings; ++heading) {
    const Eigen::Rotation2Dd turn(heading * kPi / kBellyHeadings);
    sum_of_wheels.setTo(0);
    for (const Vec2& corner : {Vec2(1, 1), Vec2(1, -1), Vec2(-1, 1), Vec2(-1, -1)}) {
      const Vec2 wheel = turn * corner.cwiseProduct(wheel_spans) / 2;
      const cv::Point offset(std::clamp(cvRound(wheel.x() / grid.cell_x), -reach.width, reach.width),
                             std::clamp(cvRound(wheel.y() / grid.cell_y), -reach.height, reach.height));
      sum_of_wheels += under_wheel(cv::Rect(cv::Point(reach) + offset, grid.size));
    }
    // As a plain Mat, or the call would find std::min.
    lowest_sum = cv::min(static_cast<const cv::Mat&>(lowest_sum), sum_of_wheels);
  }
  return heights - lowest_sum / 4;
}

}  // namespace

// At the middle of a window, the fitted plane's height is the window's mean.
cv::Mat1f height_above_trend(const cv::Mat1f& heights, cv::Size reach) {
  const cv::Rect inside(cv::Point(reach), heights.size());
  return heights - window_average(extended(heights, reach), reach)(inside);
}

cv::Size stance_reach(const Grid& grid, const Rover& rover) {
  return window_reach(grid, std::min(rover.length, rover.width) / 2);
}

StancePlanes fit_stance_planes(const Grid& grid, const cv::Mat1f& heights, const Rover& rover) {
  // Floats would lose millimetres in sums of large elevations.
  const cv::Mat1f centred = heights - cv::mean(heights);
  const cv::Size reach = stance_reach(grid, rover);
  const cv::Mat1f residual = height_above_trend(centred, reach);
  StancePlanes planes{.height = heights - residual, .roughness = window_rms(residual, reach)};
  fit_rises(centred, reach, planes.rise_east, planes.rise_south);
  planes.slope = slope_of(grid, planes.rise_east, planes.rise_south);
  return planes;
}

Relief measure_relief(const Grid& grid, const cv::Mat1f& heights, const Rover& rover) {
  ensure(!heights.empty() && heights.size() == grid.size, "the heights fill their grid");
  Relief relief;
  const auto measure_stance = [&] {
    const StancePlanes planes = fit_stance_planes(grid, heights, rover);
    relief.slope = planes.slope;
    relief.roughness = planes.roughness;
  };
  const auto measure_rises = [&] {
    const cv::Mat1f centred = heights - cv::mean(heights);
    relief.step = step_height(grid, centred, rover);
    relief.belly = belly_rise(grid, centred, rover);
  };
  parallel_invoke({measure_stance, measure_rises});
  return relief;
}

}  // namespace shadowline
