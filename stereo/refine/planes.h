#pragma once

#include <initializer_list>
#include <opencv2/core.hpp>
#include <vector>

#include "stereo/refine/refine_kernels.h"

// The planes (images of floats) that the steps of refinement share, laid out as the kernels need them.
namespace shadowline {

// The rows of one parallel task. Lower strips repeat more work at their ends, and higher ones outgrow the cache.
constexpr int kRefineStripRows = 32;

// In squared grey levels: the step of the 16-bit frames. It is added to an error, so that a blank window, where the
// images agree exactly, does not pass for a perfect match.
constexpr float kLeastSquaredError = 1;

// A width in whole vectors of the kernels.
int padded_width(int width);

// A plane with NaN around it, so that windows and whole vectors need no bounds checks. The inside is not set.
// Planes of one size have one stride.
cv::Mat1f bordered_plane(cv::Size size);

// Each pixel's disparity and how well it fits, in bordered planes.
struct DisparityFit {
  // In pixels and square pixels.
  cv::Mat1f disparity;
  cv::Mat1f variance;
  // The means of `kErrorSquared` and `kEnergy` over the pixel's Lucas-Kanade window, until a Wiener filter takes
  // their memory.
  cv::Mat1f squared_error;
  cv::Mat1f energy;
};

// Holds what `window_means` gives for one row.
class WindowMeans {
 public:
  WindowMeans(int plane_count, int width);

  // Averages the `planes`, which point at row `y` and have the stride of `disparity`.
  void compute(const cv::Mat1f& disparity, int y, std::span<const float* const> planes, const Window& window);
  void compute(const cv::Mat1f& disparity, int y, std::initializer_list<const float*> planes, const Window& window) {
    compute(disparity, y, std::span(planes), window);
  }
  // From now on, writes a plane's means into this row of a bordered plane.
  void redirect(int plane, float* row) { mean_rows_[plane] = row; }

  const float* mean(int plane) const { return mean_rows_[plane]; }
  // The sum of the weights in each pixel's window, of which the centre's is 1.
  const float* total_weight() const { return total_weight_.data(); }

 private:
  cv::Mat1f means_;
  std::vector<float*> mean_rows_;
  std::vector<float> total_weight_;
};

}  // namespace shadowline
