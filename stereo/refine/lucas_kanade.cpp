#include "stereo/refine/lucas_kanade.h"

#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// λ, in 1 / pixel². If it is larger, the search's pull towards whole pixels remains; if smaller, noise moves the
// result.
constexpr float kPriorWeight = 0.2F;

// Added to <g²>, so that a window without any texture does not divide by zero.
constexpr float kLeastTexture = 1e-3F;

// The `Evidence` of each pixel in a strip of rows, and in the rows around it that its windows reach.
class StripEvidence {
 public:
  StripEvidence(const DetailPair& detail, const cv::Mat1f& disparity, const std::vector<float>& shear,
                const GroundBow& bow, const FitOptions& options, cv::Range strip)
      : rows_(strip.start - options.window.radius_y, strip.end + options.window.radius_y),
        planes_(rows_.size() * static_cast<int>(kEvidencePlanes), static_cast<int>(disparity.step1())) {
    const float contrast = options.robust_contrast_share * detail.mean_contrast;
    std::vector<float> bowed(padded_width(disparity.cols));
    // Rows outside the image stay unset. Their disparity is NaN, so no window counts them.
    for (int y = std::max(rows_.start, 0); y < std::min(rows_.end, disparity.rows); ++y) {
      std::copy_n(disparity[y], bowed.size(), bowed.begin());
      bow.add_to_row(y, 1, bowed.data());
      compare_row(detail.left[y], detail.right[y], detail.right.cols, bowed.data(), shear[y],
                  padded_width(disparity.cols), contrast,
                  {row(kGradientSquared, y), row(kGradientTimesError, y), row(kErrorSquared, y), row(kEnergy, y)});
    }
  }

  float* row(Evidence plane, int y) { return planes_[static_cast<int>(plane) * rows_.size() + y - rows_.start]; }

 private:
  cv::Range rows_;
  // One plane below the other, with the stride of the disparities.
  cv::Mat1f planes_;
};

// The planes that are averaged over the window, in the order that they are given to `WindowMeans`.
enum FitMean { kFitDisparity, kFitGradientSquared, kFitGradientTimesError, kFitErrorSquared, kFitEnergy, kFitMeans };

// Writes d' of the header's equation for one row.
void solve_disparities(const WindowMeans& means, const float* prior, int width, float* disparity) {
  const float* mean_disparity = means.mean(kFitDisparity);
  const float* gradient_squared = means.mean(kFitGradientSquared);
  const float* gradient_times_error = means.mean(kFitGradientTimesError);
  const float* error_squared = means.mean(kFitErrorSquared);
  along_row(width, [=](int x) {
    // In pixels. The search is right to about half a pixel, so a longer correction is taken for a failed fit.
    constexpr float kLargestCorrection = 0.4F;
    const float numerator = gradient_times_error[x] + gradient_squared[x] * (mean_disparity[x] - prior[x]);
    const float denominator = gradient_squared[x] + kPriorWeight * error_squared[x] + kLeastTexture;
    const float correction = numerator / denominator;
    disparity[x] = prior[x] + std::max(-kLargestCorrection, std::min(correction, kLargestCorrection));
  });
}

// Writes the variance of the header's equation for one row.
void estimate_variances(const WindowMeans& means, int width, float* variance) {
  const float* gradient_squared = means.mean(kFitGradientSquared);
  const float* error_squared = means.mean(kFitErrorSquared);
  const float* total_weight = means.total_weight();
  along_row(width, [=](int x) {
    // In square pixels. Without any texture, a disparity is still as good as the search made it.
    constexpr float kLargestVariance = 1;
    const float information = gradient_squared[x] * total_weight[x] + kLeastTexture;
    variance[x] = std::min((error_squared[x] + kLeastSquaredError) / information, kLargestVariance);
  });
}

}  // namespace

void lucas_kanade_step(const DetailPair& detail, const cv::Mat1f& disparity, const std::vector<float>& shear,
                       const GroundBow& bow, const FitOptions& options, bool is_last, cv::Mat1f& prior,
                       DisparityFit& fit) {
  const int width = disparity.cols;
  // The energy, which comes last, only serves the correlation after the last step.
  const int plane_count = is_last ? kFitMeans : kFitMeans - 1;
  const bool sets_prior = prior.empty();
  prior.create(disparity.size());
  for_each_strip(disparity.rows, kRefineStripRows, [&](cv::Range strip) {
    StripEvidence evidence(detail, disparity, shear, bow, options, strip);
    WindowMeans means(plane_count, width);
    for (int y = strip.start; y < strip.end; ++y) {
      const std::array<const float*, kFitMeans> planes = {disparity[y], evidence.row(kGradientSquared, y),
                                                          evidence.row(kGradientTimesError, y),
                                                          evidence.row(kErrorSquared, y), evidence.row(kEnergy, y)};
      if (is_last) {
        means.redirect(kFitErrorSquared, fit.squared_error[y]);
        means.redirect(kFitEnergy, fit.energy[y]);
      }
      means.compute(disparity, y, std::span(planes).first(plane_count), options.window);
      if (sets_prior) std::copy_n(means.mean(kFitDisparity), width, prior[y]);
      solve_disparities(means, prior[y], width, fit.disparity[y]);
      if (is_last) estimate_variances(means, width, fit.variance[y]);
    }
  });
}

}  // namespace shadowline
