#include "costmap/noise.h"

#include "costmap/windows.h"

namespace shadowline {

cv::Mat1f noise_ceiling(const Dem& dem, const Rover& rover) {
  // Noise seldom reaches so many of the standard deviations of the ground around.
  constexpr double kNoiseSigmas = 3;
  // Where matching failed nearby, what it did answer has outliers that sigma does not cover. This share of
  // unmatched cells doubles the ceiling. A judgement: with more, black shadows are ringed with false rocks.
  constexpr double kDoublingUnmatchedShare = 0.03;
  // In wheel radii to each side: several times a rock that is hard to tell from noise.
  constexpr double kAroundReach = 2;
  // In metres. It keeps the logarithm finite.
  constexpr double kLeastSigma = 1e-6;
  if (dem.local_sigma.empty()) return cv::Mat1f::zeros(dem.grid.size);

  const cv::Size reach = window_reach(dem.grid, kAroundReach * rover.wheel_radius);
  // The geometric mean, since a rock raises the sigma of its own cells many times over.
  cv::Mat1f sigma = dem.local_sigma.clone();
  cv::patchNaNs(sigma);
  cv::log(cv::max(sigma, kLeastSigma), sigma);
  cv::exp(masked_average(sigma, dem.local_sigma >= 0, reach), sigma);
  const cv::Mat1f unmatched_share = window_share(dem.state == kCellUnmatched, reach);
  const cv::Mat1f ceiling = kNoiseSigmas * sigma.mul(1 + unmatched_share / kDoublingUnmatchedShare);
  // What would stop the rover is never put down to noise.
  return cv::min(ceiling, rover.max_step);
}

}  // namespace shadowline
