#include "stereo/refine/wiener_filter.h"

#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// The share of a pixel's variance that is left in the window's mean. It is far above one over the number of taps,
// because the taps' own Lucas-Kanade windows overlap.
constexpr float kVarianceShareOfMean = 0.3F;

// In square pixels. It is added to a variance before that becomes a weight, so that no one pixel rules a window.
constexpr float kVarianceFloor = 0.02F * 0.02F;

// The weights give the harmonic mean of the window's variances. Their plain mean is about this many times that.
constexpr float kMeanOverHarmonicMean = 1.5F;

// What the first pass over the window hands to the second, in bordered planes.
struct FirstPass {
  cv::Mat1f mean;
  cv::Mat1f weight;
  cv::Mat1f weighted_residual;
};

void first_pass_row(const DisparityFit& fit, const WindowMeans& means, int y, FirstPass& pass) {
  const float* disparity = fit.disparity[y];
  const float* variance = fit.variance[y];
  const float* mean_disparity = means.mean(0);
  float* mean = pass.mean[y];
  float* weight = pass.weight[y];
  float* weighted_residual = pass.weighted_residual[y];
  along_row(fit.disparity.cols, [=](int x) {
    mean[x] = mean_disparity[x];
    weight[x] = 1 / (variance[x] + kVarianceFloor);
    weighted_residual[x] = weight[x] * (disparity[x] - mean_disparity[x]);
  });
}

// The planes that the second pass averages, in the order that they are given to `WindowMeans`.
enum WienerMean { kWienerWeight, kWienerWeightedResidual, kWienerMeans };

// The filtered disparities take the place of the first pass's means.
void second_pass_row(const WindowMeans& means, float relief, int y, FirstPass& pass, DisparityFit& fit) {
  const float* disparity = fit.disparity[y];
  const float* mean_weight = means.mean(kWienerWeight);
  const float* mean_weighted_residual = means.mean(kWienerWeightedResidual);
  float* mean = pass.mean[y];
  float* variance = fit.variance[y];
  const float relief_variance = relief * relief;
  along_row(fit.disparity.cols, [=](int x) {
    const float smooth = mean[x] + mean_weighted_residual[x] / mean_weight[x];
    const float residual = disparity[x] - smooth;
    // A pixel's own variance is itself a noisy estimate, so the window's has half the say.
    const float window_variance = kMeanOverHarmonicMean * std::max(1 / mean_weight[x] - kVarianceFloor, 0.0F);
    const float noise = (variance[x] + window_variance) / 2;
    const float signal = relief_variance + residual * residual * relief_variance / (relief_variance + noise);
    const float gain = signal / (signal + noise);
    mean[x] = smooth + gain * residual;
    variance[x] = noise * (gain + kVarianceShareOfMean * square(1 - gain));
  });
}

}  // namespace

void wiener_filter(const WienerOptions& options, DisparityFit& fit, cv::Mat1f& spare) {
  const int width = fit.disparity.cols;
  FirstPass pass{.mean = spare, .weight = fit.energy, .weighted_residual = fit.squared_error};
  for_each_strip(fit.disparity.rows, kRefineStripRows, [&](cv::Range strip) {
    WindowMeans means(1, width);
    for (int y = strip.start; y < strip.end; ++y) {
      means.compute(fit.disparity, y, {fit.disparity[y]}, options.window);
      first_pass_row(fit, means, y, pass);
    }
  });
  for_each_strip(fit.disparity.rows, kRefineStripRows, [&](cv::Range strip) {
    WindowMeans means(kWienerMeans, width);
    for (int y = strip.start; y < strip.end; ++y) {
      means.compute(fit.disparity, y, {pass.weight[y], pass.weighted_residual[y]}, options.window);
      second_pass_row(means, options.relief, y, pass, fit);
    }
  });
  std::swap(fit.disparity, spare);
}

}  // namespace shadowline
