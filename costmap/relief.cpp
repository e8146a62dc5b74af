#include "costmap/relief.h"

#include <opencv2/imgproc.hpp>

#include "costmap/windows.h"

namespace shadowline {
namespace {

// Continues the ground past the edges at the slope it has there, so that a plane stays a plane.
cv::Mat1f extended(const cv::Mat1f& heights, cv::Size reach) {
  cv::Mat1f edge, mirror;
  cv::copyMakeBorder(heights, edge, reach.height, reach.height, reach.width, reach.width, cv::BORDER_REPLICATE);
  cv::copyMakeBorder(heights, mirror, reach.height, reach.height, reach.width, reach.width, cv::BORDER_REFLECT_101);
  return 2 * edge - mirror;
}

// The least-squares rise for each cell along x, from running sums down the row.
cv::Mat1f rise_along_rows(const cv::Mat1f& heights, int reach) {
  const double spread = reach * (reach + 1.0) * (2 * reach + 1.0) / 3;
  cv::Mat1f rise(heights.rows, heights.cols - 2 * reach);
  for (int y = 0; y < heights.rows; ++y) {
    const float* row = heights[y];
    double sum = 0, moment = 0;
    for (int x = 0; x < heights.cols; ++x) {
      sum += row[x];
      moment += static_cast<double>(x) * row[x];
      const int first = x - 2 * reach;
      if (first < 0) continue;
      rise(y, first) = static_cast<float>((moment - (x - reach) * sum) / spread);
      sum -= row[first];
      moment -= static_cast<double>(first) * row[first];
    }
  }
  return rise;
}

cv::Mat1f plane_slope(const Grid& grid, const cv::Mat1f& wide, cv::Size reach) {
  const cv::Rect inside(cv::Point(reach), grid.size);
  cv::Mat1f east, south;
  if (reach == cv::Size(1, 1)) {
    cv::Sobel(wide(inside), east, CV_32F, 1, 0, 3, 1.0 / 8);
    cv::Sobel(wide(inside), south, CV_32F, 0, 1, 3, 1.0 / 8);
  } else {
    east = rise_along_rows(window_average(wide, {0, reach.height}).rowRange(inside.y, inside.br().y), reach.width);
    south =
        rise_along_rows(window_average(wide, {reach.width, 0}).colRange(inside.x, inside.br().x).t(), reach.height).t();
  }
  cv::Mat1f slope;
  cv::magnitude(east / grid.cell_x, south / grid.cell_y, slope);
  for (float& value : slope) value = static_cast<float>(degrees(std::atan(value)));
  return slope;
}

cv::Mat1f belly_rise(const Grid& grid, const cv::Mat1f& heights, const Rover& rover) {
  const cv::Size reach = window_reach(grid, std::hypot(rover.wheelbase, rover.track) / 2 + grid.finest());
  // A wheel rests on the mean of the ground under it; that also keeps one stray cell from deciding.
  const cv::Mat1f wide = window_average(extended(heights, reach), window_reach(grid, rover.wheel_radius / 2));
  cv::Mat1f lowest(grid.size, kInfinity), wheels;
  for (int heading = 0; heading < 4; ++heading) {
    wheels = cv::Mat1f::zeros(grid.size);
    for (const Vec2& side : {Vec2(1, 1), Vec2(1, -1), Vec2(-1, 1), Vec2(-1, -1)}) {
      const Vec2 wheel =
          Eigen::Rotation2Dd(heading * kPi / 4) * side.cwiseProduct(Vec2(rover.wheelbase, rover.track)) / 2;
      const cv::Point offset(std::clamp(cvRound(wheel.x() / grid.cell_x), -reach.width, reach.width),
                             std::clamp(cvRound(wheel.y() / grid.cell_y), -reach.height, reach.height));
      wheels += wide({cv::Point(reach) + offset, grid.size});
    }
    lowest = cv::min(static_cast<const cv::Mat&>(lowest), wheels);
  }
  return heights - lowest / 4;
}

}  // namespace

Relief measure_relief(const Grid& grid, const cv::Mat1f& heights, const Rover& rover) {
  const cv::Size reach = window_reach(grid, std::min(rover.length, rover.width) / 2);
  const cv::Mat1f level = heights - cv::mean(heights), wide = extended(level, reach);
  const double cell = std::max(grid.cell_x, grid.cell_y);
  Relief relief;
  relief.slope = plane_slope(grid, wide, reach);
  relief.residual = level - window_average(wide, reach)(cv::Rect(cv::Point(reach), grid.size));
  cv::sqrt(cv::max(window_average(relief.residual.mul(relief.residual), reach), 0), relief.roughness);
  relief.step = cv::Mat1f::zeros(grid.size);
  relief.belly = cv::Mat1f::zeros(grid.size);
  if (cell > rover.length) return relief;
  // Against a trend that is wide beside the wheel's reach, or it would follow the step and hide part of it.
  const cv::Size wheel = window_reach(grid, rover.wheel_radius), broad = wheel * 4;
  const cv::Mat1f detrended =
      level - window_average(extended(level, broad), broad)(cv::Rect(cv::Point(broad), grid.size));
  relief.step = detrended - window_minimum(detrended, wheel);
  if (cell <= std::min(rover.wheelbase, rover.track) / 2) relief.belly = belly_rise(grid, level, rover);
  return relief;
}

std::vector<Rock> find_rocks(const Grid& grid, const cv::Mat1f& heights, const cv::Mat1b& measured,
                             const Relief& relief, const Rover& rover) {
  // The ground is what is left when everything narrower than this window is planed off.
  const cv::Size reach = window_reach(grid, std::max(rover.length, 0.5));
  const cv::Mat1f detrended =
      heights - window_average(extended(heights, reach * 2), reach * 2)(cv::Rect(cv::Point(reach * 2), grid.size));
  const cv::Mat1f standing = detrended - window_maximum(window_minimum(detrended, reach), reach);
  const double least = rover.impact_heights[0];
  cv::Mat1b cores = (relief.step > 0.8 * least) & (standing > least) & measured;
  cv::morphologyEx(cores, cores, cv::MORPH_CLOSE, cv::Mat());
  cv::Mat1i labels, statistics;
  cv::Mat1d centres;
  const int count = cv::connectedComponentsWithStats(cores, labels, statistics, centres);
  std::vector<std::array<float, 2>> tallest(count);
  for (int y = 0; y < labels.rows; ++y) {
    for (int x = 0; x < labels.cols; ++x) {
      auto& [height, step] = tallest[labels(y, x)];
      height = std::max(height, standing(y, x));
      step = std::max(step, relief.step(y, x));
    }
  }
  std::vector<Rock> rocks;
  for (int label = 1; label < count; ++label) {
    const double extent = std::max(statistics(label, cv::CC_STAT_WIDTH) * grid.cell_x,
                                   statistics(label, cv::CC_STAT_HEIGHT) * grid.cell_y);
    // A small rock's whole height is one step, and `standing` would add the swell that it lies on.
    const double height =
        extent <= 2 * rover.wheel_radius ? std::min(tallest[label][0], tallest[label][1]) : tallest[label][0];
    const bool ridge = extent > 12 * height;
    if (rover.impact_level(height) > 0 && !ridge) {
      rocks.push_back(
          {grid.centre(centres(label, 0), centres(label, 1)), height, extent / 2, rover.impact_level(height)});
    }
  }
  return rocks;
}

}  // namespace shadowline
