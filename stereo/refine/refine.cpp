#include "stereo/refine/refine.h"

#include <utility>

#include "core/error.h"
#include "stereo/refine/detail.h"
#include "stereo/refine/lucas_kanade.h"
#include "stereo/refine/wiener_filter.h"
#include "stereo/row_loop.h"

namespace shadowline {
namespace {

// The start is within about half a pixel, where the images are nearly linear. Each further step costs as much again.
constexpr int kLucasKanadeSteps = 2;

// The two Wiener filters, in the order that they run. Their values are judgements. A larger window or a smaller relief
// takes more noise out of bland ground, and flattens its pebbles more. Larger tolerances blur rocks into the ground.
constexpr WienerOptions kMiddleFilter{
    // 13 × 5 pixels, the extent of the Lucas-Kanade window.
    .window =
        {.radius_x = 2, .radius_y = 1, .step_x = 3, .step_y = 2, .tolerance = 0.8F, .slope_x = 0.02F, .slope_y = 0.05F},
    .relief = 0.04F};
constexpr WienerOptions kWideFilter{// 41 × 9 pixels.
                                    .window = {.radius_x = 2,
                                               .radius_y = 2,
                                               .step_x = 10,
                                               .step_y = 2,
                                               .tolerance = 0.6F,
                                               .slope_x = 0.01F,
                                               .slope_y = 0.03F},
                                    .relief = 0.1F};

// In pixels: about the error that a parabola's pull towards whole pixels leaves in a disparity that is not refined.
constexpr float kPixelLockingSigma = 0.15F;

// Returns sqrt(variance + added_variance) / correlation. The fit takes noise in the gradients for texture, so its
// variance is too small, and the correlation says which share of the texture is real.
cv::Mat1f disparity_sigma(const cv::Mat1f& variance, float added_variance, const cv::Mat1f& correlation) {
  cv::Mat1f sigma(variance.size());
  for (int y = 0; y < sigma.rows; ++y) {
    const float* variance_row = variance[y];
    const float* correlation_row = correlation[y];
    float* sigma_row = sigma[y];
    along_row(sigma.cols, [=](int x) {
      // Keeps sigma finite and positive where the images have nothing in common.
      constexpr float kLeastCorrelation = 0.1F;
      sigma_row[x] = std::sqrt(variance_row[x] + added_variance) / std::max(correlation_row[x], kLeastCorrelation);
    });
  }
  return sigma;
}

}  // namespace

Refined refine_disparity(const MatchPair& pair, const cv::Mat1f& start, const std::vector<float>& shear,
                         RefineMode mode) {
  const cv::Size size = start.size();
  ensure(pair[kLeft].grey.size() == size, "there is a start for each left pixel");
  ensure(pair[kRight].grey.rows == size.height, "both images have the same rows");
  ensure(std::ssize(shear) == size.height, "there is a shear for each row");
  const bool refining = mode == RefineMode::kRefine;

  DetailPair detail = matched_detail(pair, start, shear);
  DisparityFit fit{.disparity = bordered_plane(size),
                   .variance = bordered_plane(size),
                   .squared_error = bordered_plane(size),
                   .energy = bordered_plane(size)};
  // A pass reads its neighbours' old values while it writes new ones, so it needs a second set of planes.
  DisparityFit spare{.disparity = bordered_plane(size), .variance = bordered_plane(size)};

  start.copyTo(fit.disparity);
  // The first step fills this with the local mean of `start`. Where the images fit badly, each step leans towards it.
  cv::Mat1f prior;
  const int steps = refining ? kLucasKanadeSteps : 1;
  for (int step = 0; step < steps; ++step) {
    std::swap(fit.disparity, spare.disparity);
    lucas_kanade_step(detail, spare.disparity, shear, prior, fit);
  }
  // Planes are freed as early as can be, which lowers the peak of memory.
  detail = {};
  Refined result;
  // The wide filter writes the correlation. It takes over only the memory of the prior, whose values are done with.
  result.correlation = std::exchange(prior, {});

  wiener_filter(kMiddleFilter, fit, spare, /*correlation=*/nullptr);
  wiener_filter(kWideFilter, fit, spare, &result.correlation);
  spare = {};

  result.disparity = refining ? fit.disparity.clone() : start;
  result.sigma = disparity_sigma(fit.variance, refining ? 0 : square(kPixelLockingSigma), result.correlation);
  return result;
}

}  // namespace shadowline
