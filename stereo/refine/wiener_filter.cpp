#include "stereo/refine/wiener_filter.h"

#include "stereo/row_loop.h"

namespace shadowline {
namespace {

// The share of a pixel's variance that is left in the window's mean. It is far above one over the number of taps,
// because the taps' own Lucas-Kanade windows overlap.
constexpr float kVarianceShareOfMean = 0.3F;

// The planes that are averaged over the window, in the order that they are given to `WindowMeans`. Only the
// correlation needs the last two.
enum WienerMean { kWienerDisparity, kWienerVariance, kWienerErrorSquared, kWienerEnergy };

void filter_row(const DisparityFit& fit, const WindowMeans& means, float relief, int y, DisparityFit& filtered) {
  const float* disparity = fit.disparity[y];
  const float* variance = fit.variance[y];
  const float* mean_disparity = means.mean(kWienerDisparity);
  const float* mean_variance = means.mean(kWienerVariance);
  float* filtered_disparity = filtered.disparity[y];
  float* filtered_variance = filtered.variance[y];
  const float relief_variance = relief * relief;
  along_row(fit.disparity.cols, [=](int x) {
    const float residual = disparity[x] - mean_disparity[x];
    // A pixel's own variance is itself a noisy estimate, so the window's has half the say.
    const float noise = (variance[x] + mean_variance[x]) / 2;
    const float signal = relief_variance + residual * residual * relief_variance / (relief_variance + noise);
    const float gain = signal / (signal + noise);
    filtered_disparity[x] = mean_disparity[x] + gain * residual;
    filtered_variance[x] = noise * (gain + kVarianceShareOfMean * square(1 - gain));
  });
}

// For left and right details l and r, 1 - <(l - r)²> / <l² + r²> = 2 <l r> / <l² + r²>. That is their correlation,
// since both have zero mean and one contrast.
void correlate_row(const WindowMeans& means, int width, float* correlation) {
  const float* error_squared = means.mean(kWienerErrorSquared);
  const float* energy = means.mean(kWienerEnergy);
  along_row(width, [=](int x) {
    correlation[x] = 1 - (error_squared[x] + kLeastSquaredError) / (energy[x] + kLeastSquaredError);
  });
}

}  // namespace

void wiener_filter(const WienerOptions& options, DisparityFit& fit, DisparityFit& spare, cv::Mat1f* correlation) {
  const int width = fit.disparity.cols;
  const WienerMean last_needed = correlation != nullptr ? kWienerEnergy : kWienerVariance;
  for_each_strip(fit.disparity.rows, kRefineStripRows, [&](cv::Range strip) {
    WindowMeans means(last_needed + 1, width);
    for (int y = strip.start; y < strip.end; ++y) {
      means.compute(fit.disparity, y, {fit.disparity[y], fit.variance[y], fit.squared_error[y], fit.energy[y]},
                    options.window);
      filter_row(fit, means, options.relief, y, spare);
      if (correlation != nullptr) correlate_row(means, width, (*correlation)[y]);
    }
  });
  std::swap(fit.disparity, spare.disparity);
  std::swap(fit.variance, spare.variance);
}

}  // namespace shadowline
