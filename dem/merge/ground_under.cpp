#include "dem/merge/ground_under.h"

#include <opencv2/imgproc.hpp>

namespace shadowline {
namespace {

// The edge of an overhang is a cliff in the DEM, which makes the heights around it uncertain. The ground that passes
// under it has no such cliff, so there it gets the sigma of the ground further out where that is smaller.
cv::Mat1f sigma_without_cliffs(const cv::Mat1f& local_sigma, const std::vector<SurfaceLevel>& lowered) {
  // In cells: twice as far as `local_height_variance` looks, since it filters twice.
  constexpr int kCliffReach = 10;
  cv::Mat1b near_cliff = cv::Mat1b::zeros(local_sigma.size());
  for (const SurfaceLevel& level : lowered) near_cliff(level.cell) = 255;
  cv::dilate(near_cliff, near_cliff, cv::Mat(), {-1, -1}, kCliffReach);
  cv::Mat1f sigma = local_sigma.clone();
  sigma.setTo(kNan, near_cliff);
  const cv::Mat1f around = fill_smoothly(sigma);
  local_sigma.copyTo(sigma);
  around.copyTo(sigma, near_cliff & (around < local_sigma));
  return sigma;
}

}  // namespace

int lower_to_ground_under(const std::vector<SurfaceLevel>& levels, double headroom, Dem& dem) {
  std::vector<SurfaceLevel> lowered;
  for (std::size_t index = 0; index + 1 < levels.size(); ++index) {
    const SurfaceLevel& level = levels[index];
    const SurfaceLevel& above = levels[index + 1];
    const bool has_lower = !lowered.empty() && lowered.back().cell == level.cell;
    if (above.cell != level.cell || has_lower) continue;
    if (above.height - above.thickness - level.height >= headroom) lowered.push_back(level);
  }
  if (lowered.empty()) return 0;
  dem.height = dem.height.clone();
  for (const SurfaceLevel& level : lowered) dem.height(level.cell) = level.height;
  dem.local_sigma = sigma_without_cliffs(dem.local_sigma, lowered);
  return static_cast<int>(lowered.size());
}

}  // namespace shadowline
