#include "costmap/windows.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/error.h"

namespace shadowline {

cv::Size window_reach(const Grid& grid, double half_side) {
  const auto cells = [&](double cell, int most) { return cvRound(std::clamp<double>(half_side / cell, 1, most)); };
  return {cells(grid.cell_x, grid.size.width), cells(grid.cell_y, grid.size.height)};
}

cv::Mat1f window_minimum(const cv::Mat1f& values, cv::Size reach) {
  ensure(reach.width >= 0 && reach.height >= 0, "a window's reach is not negative");
  // Each pass nearly doubles the window, so the time grows only with the logarithm of its side.
  cv::Mat1f result;
  cv::copyMakeBorder(values, result, reach.height, reach.height, reach.width, reach.width, cv::BORDER_REPLICATE);
  for (const cv::Point axis : {cv::Point(1, 0), cv::Point(0, 1)}) {
    const int side = 2 * axis.dot(reach) + 1;
    int covered = 1;
    while (covered < side) {
      const int growth = std::min(covered, side - covered);
      const cv::Point shift = axis * growth;
      const cv::Size size = result.size() - cv::Size(shift);
      const cv::Mat unshifted = result(cv::Rect({}, size));
      const cv::Mat shifted = result(cv::Rect(shift, size));
      result = cv::Mat(cv::min(unshifted, shifted));
      covered += growth;
    }
  }
  return result;
}

cv::Mat1f window_maximum(const cv::Mat1f& values, cv::Size reach) { return -window_minimum(-values, reach); }

cv::Mat1f window_average(const cv::Mat1f& values, cv::Size reach) {
  cv::Mat1f result;
  const cv::Point centred(-1, -1);
  cv::blur(values, result, reach * 2 + cv::Size(1, 1), centred, cv::BORDER_REPLICATE);
  return result;
}

cv::Mat1f window_share(const cv::Mat1b& mask, cv::Size reach) {
  cv::Mat1f ones;
  mask.convertTo(ones, CV_32F, 1.0 / 255);
  return window_average(ones, reach);
}

cv::Mat1f masked_average(const cv::Mat1f& values, const cv::Mat1b& mask, cv::Size reach) {
  // Far less than one cell's share of any window.
  constexpr double kLeastShare = 1e-9;
  cv::Mat1f masked = cv::Mat1f::zeros(values.size());
  values.copyTo(masked, mask);
  return window_average(masked, reach) / cv::max(window_share(mask, reach), kLeastShare);
}

cv::Mat1f distance_to(const cv::Mat1b& mask, const Grid& grid) {
  constexpr float kBeyondAnyMap = 1e9F;
  if (cv::countNonZero(mask) == 0) return {mask.size(), kBeyondAnyMap};
  cv::Mat1f distance;
  cv::distanceTransform(mask == 0, distance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
  return distance * grid.finest();
}

}  // namespace shadowline
