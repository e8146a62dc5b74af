#include "stereo/refine/refine.h"

#include <utility>

#include "core/error.h"
#include "core/simd/row_loop.h"
#include "stereo/refine/detail.h"
#include "stereo/refine/lucas_kanade.h"
#include "stereo/refine/wiener_filter.h"

namespace shadowline {
namespace {

// The start is within about half a pixel, where the images are nearly linear. Each further step costs as much again.
constexpr int kLucasKanadeSteps = 2;

// In pixels: about the error that a parabola's pull towards whole pixels leaves in a disparity that is not refined.
constexpr float kPixelLockingSigma = 0.15F;

// For left and right details l and r, 1 - <(l - r)²> / <l² + r²> = 2 <l r> / <l² + r²>. That is their correlation,
// since both have zero mean and one contrast.
void correlate_images(const DisparityFit& fit, cv::Mat1f& correlation) {
  // 41 × 9 pixels, each a mean over its Lucas-Kanade window: enough that noise seldom correlates by chance.
  constexpr Window kWindow{
      .radius_x = 2, .radius_y = 1, .step_x = 10, .step_y = 4, .tolerance = 0.6F, .slope_x = 0.01F, .slope_y = 0.03F};
  const int width = fit.disparity.cols;
  for_each_strip(fit.disparity.rows, kRefineStripRows, [&](cv::Range strip) {
    WindowMeans means(2, width);
    for (int y = strip.start; y < strip.end; ++y) {
      means.compute(fit.disparity, y, {fit.squared_error[y], fit.energy[y]}, kWindow);
      const float* error_squared = means.mean(0);
      const float* energy = means.mean(1);
      float* row = correlation[y];
      along_row(width, [=](int x) {
        row[x] = 1 - (error_squared[x] + kLeastSquaredError) / (energy[x] + kLeastSquaredError);
      });
    }
  });
}

// The fit takes each pixel's noise for its own, and noise in the gradients for texture, so its variance is too small.
// The correlation says which share of the texture is real, and the disparity's error grows with its inverse.
void correct_variance(const cv::Mat1f& correlation, float pixels_sharing_noise, cv::Mat1f& variance) {
  for (int y = 0; y < variance.rows; ++y) {
    const float* correlation_row = correlation[y];
    float* variance_row = variance[y];
    along_row(variance.cols, [=](int x) {
      // Keeps the variance finite where the images have nothing in common.
      constexpr float kLeastCorrelation = 0.1F;
      variance_row[x] *= pixels_sharing_noise / square(std::max(correlation_row[x], kLeastCorrelation));
    });
  }
}

// Runs the Wiener filters. What they remove counts towards the variance, so that a flattened rock stays in doubt.
void smooth(const RefineSettings& settings, DisparityFit& fit, cv::Mat1f& spare) {
  const cv::Mat1f unfiltered = fit.disparity.clone();
  for (const WienerOptions& filter : settings.filters) wiener_filter(filter, fit, spare);
  const float share = settings.removed_variance_share;
  for (int y = 0; y < unfiltered.rows; ++y) {
    const float* before = unfiltered[y];
    const float* after = fit.disparity[y];
    float* variance = fit.variance[y];
    along_row(unfiltered.cols, [=](int x) { variance[x] += share * square(before[x] - after[x]); });
  }
}

}  // namespace

Refined refine_disparity(const MatchPair& pair, const cv::Mat1f& start, const std::vector<float>& shear,
                         const GroundBow& bow, const RefineSettings& settings, RefineMode mode) {
  const cv::Size size = start.size();
  ensure(pair[kLeft].grey.size() == size, "there is a start for each left pixel");
  ensure(pair[kRight].grey.rows == size.height, "both images have the same rows");
  ensure(std::ssize(shear) == size.height, "there is a shear for each row");
  const bool refining = mode == RefineMode::kRefine;

  DetailPair detail = matched_detail(pair, start, shear, settings.band);
  DisparityFit fit{.disparity = bordered_plane(size),
                   .variance = bordered_plane(size),
                   .squared_error = bordered_plane(size),
                   .energy = bordered_plane(size)};
  // A pass reads its neighbours' old disparities while it writes new ones, so it needs a second plane.
  cv::Mat1f spare = bordered_plane(size);

  start.copyTo(fit.disparity);
  for (int y = 0; y < size.height; ++y) bow.add_to_row(y, -1, fit.disparity[y]);
  // The first step fills this with the local mean of `start`. Where the images fit badly, each step leans towards it.
  cv::Mat1f prior;
  const int steps = refining ? kLucasKanadeSteps : 1;
  for (int step = 0; step < steps; ++step) {
    std::swap(fit.disparity, spare);
    lucas_kanade_step(detail, spare, shear, bow, settings.fit, /*is_last=*/step + 1 == steps, prior, fit);
  }
  // Planes are freed as early as can be, which lowers the peak of memory.
  detail = {};
  // The correlation takes over only the memory of the prior, whose values are done with.
  Refined result{.correlation = std::exchange(prior, {})};
  correlate_images(fit, result.correlation);
  correct_variance(result.correlation, settings.pixels_sharing_noise, fit.variance);
  smooth(settings, fit, spare);
  spare = {};
  for (int y = 0; y < size.height; ++y) bow.add_to_row(y, 1, fit.disparity[y]);

  result.disparity = refining ? fit.disparity.clone() : start;
  if (!refining) fit.variance += square(kPixelLockingSigma);
  cv::sqrt(fit.variance, result.sigma);
  return result;
}

}  // namespace shadowline
