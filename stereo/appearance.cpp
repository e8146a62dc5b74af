#include "stereo/appearance.h"

#include <opencv2/imgproc.hpp>

#include "core/geometry.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// In pixels. Only a patch's core is measured, since the filters mix its rim with its neighbours.
constexpr int kPatchSide = 24;
constexpr int kPatchRim = 5;

// For each eye, the log brightness of the same patches of ground. Each is transposed, and they lie side by side,
// since the filters are slow on short rows.
using Patches = std::array<cv::Mat1f, 2>;

int patch_count(const cv::Mat1f& patches) { return patches.cols / kPatchSide; }

using PatchCore = Eigen::Array<float, kPatchSide - 2 * kPatchRim, kPatchSide - 2 * kPatchRim, Eigen::RowMajor>;

PatchCore patch_core(const cv::Mat1f& patches, int index) {
  return PatchCore::Map(&patches(kPatchRim, index * kPatchSide + kPatchRim), Eigen::OuterStride<>(patches.cols));
}

double core_product(const PatchCore& first, const PatchCore& second) { return (first * second).sum(); }

// Adds the patch at `corner` below the others, unless it has no one disparity or an image is unusable there.
void add_patch(const MatchPair& pair, const cv::Mat1f& coarse, cv::Point corner, Patches& patches) {
  // In the coarse level's pixels. A patch with a larger standard deviation of disparity does not move as one.
  constexpr double kLargestSpread = 0.3;
  const cv::Rect left(corner, cv::Size(kPatchSide, kPatchSide));
  cv::Scalar mean;
  cv::Scalar spread;
  cv::meanStdDev(coarse(cv::Rect(corner / 2, left.size() / 2)), mean, spread);
  if (std::isnan(mean[0]) || spread[0] > kLargestSpread) return;
  // A whole shift needs no resampling, which would soften one image. The fraction is fitted later.
  const cv::Rect right = left - cv::Point(cvRound(2 * mean[0]), 0);
  if (right.x < 0 || right.br().x > pair[kRight].grey.cols) return;
  if (cv::countNonZero(pair[kLeft].unusable(left)) + cv::countNonZero(pair[kRight].unusable(right)) > 0) return;
  patches[kLeft].push_back(pair[kLeft].grey(left));
  patches[kRight].push_back(pair[kRight].grey(right));
}

Patches sample_patches(const MatchPair& pair, const cv::Mat1f& coarse) {
  // About 120 places in all: enough for medians, in a few percent of the time that matching takes.
  constexpr int kPlacesPerSide = 11;
  const cv::Size size = pair[kLeft].grey.size();
  const int step = std::max(kPatchSide, cvRound(std::sqrt(size.area()) / kPlacesPerSide));
  Patches patches;
  for (int y = step / 4; y + kPatchSide < size.height; y += step) {
    for (int x = step / 4; x + kPatchSide < size.width; x += step) add_patch(pair, coarse, {x, y}, patches);
  }
  for (cv::Mat1f& values : patches) {
    if (values.empty()) continue;
    values = cv::Mat(values.t());
    cv::log(cv::max(values, 1), values);
  }
  return patches;
}

cv::Mat1f gaussian_blurred(const cv::Mat1f& image, double sigma) {
  cv::Mat1f result;
  cv::GaussianBlur(image, result, {}, sigma);
  return result;
}

// A difference of Gaussians, with sigmas in pixels.
struct Band {
  double narrow = 0;
  double wide = 0;

  cv::Mat1f of(const cv::Mat1f& image) const { return gaussian_blurred(image, narrow) - gaussian_blurred(image, wide); }
};

// Returns the median over the patches of log(right power / left power) in a band.
double log_power_ratio(const Patches& patches, const Band& band) {
  // Keeps a blank patch from dividing by zero.
  constexpr double kLeastPower = 1e-9;
  const Patches filtered = {band.of(patches[kLeft]), band.of(patches[kRight])};
  std::vector<double> ratios;
  for (int index = 0; index < patch_count(patches[kLeft]); ++index) {
    const auto power = [&](int eye) { return patch_core(filtered[eye], index).square().sum() + kLeastPower; };
    ratios.push_back(std::log(power(kRight) / power(kLeft)));
  }
  return median(ratios);
}

// A Gaussian of σ scales the power at the frequency k by exp(-σ² k²), and a power law scales that of the log
// brightness by γ² at every frequency. So the ratios in two bands give both:
//
//   log(right power / left power) = 2 log γ - σ² k².
void fit_blur_and_gamma(const Patches& patches, Appearance& appearance) {
  // Each band, with the k² of its power in ground's usual texture, in radians² a pixel².
  constexpr Band kFine{.narrow = 0.7, .wide = 1.2};
  constexpr Band kCoarse{.narrow = 1.5, .wide = 2.5};
  constexpr double kFineFrequencySquared = 0.95;
  constexpr double kCoarseFrequencySquared = 0.25;
  // Smaller differences are within the error of this fit, and matching does not feel them.
  constexpr double kLeastBlur = 0.5;
  constexpr double kLeastLogGamma = 0.2;
  // Larger ones mean that the fit has failed.
  constexpr double kMostBlur = 2.5;
  constexpr double kMostLogGamma = 1;

  const double fine = log_power_ratio(patches, kFine);
  const double coarse = log_power_ratio(patches, kCoarse);
  const double variance = (coarse - fine) / (kFineFrequencySquared - kCoarseFrequencySquared);
  const double log_gamma = (coarse + variance * kCoarseFrequencySquared) / 2;
  const double blur = std::sqrt(std::abs(variance));
  if (blur >= kLeastBlur) appearance.blur = std::copysign(std::min(blur, kMostBlur), variance);
  if (std::abs(log_gamma) >= kLeastLogGamma) {
    appearance.gamma = std::exp(std::clamp(log_gamma, -kMostLogGamma, kMostLogGamma));
  }
}

// Returns the correlation of two patches, after a shift along the rows by a fraction of a pixel. To first order that
// shift explains the part of their difference which goes with `gradient`.
double shifted_correlation(const PatchCore& left, const PatchCore& right, const PatchCore& gradient) {
  constexpr double kLeastPower = 1e-12;
  const double left_size = std::sqrt(core_product(left, left) + kLeastPower);
  const double right_size = std::sqrt(core_product(right, right) + kLeastPower);
  const double plain = core_product(left, right) / (left_size * right_size);
  const double along_gradient = core_product(left, gradient) / left_size - core_product(right, gradient) / right_size;
  return plain + square(along_gradient) / (2 * core_product(gradient, gradient) + kLeastPower);
}

// With a correlation of c, the ratio is (1 - c) / c.
double measure_noise_ratio(const Patches& patches) {
  constexpr Band kFinest{.narrow = 0.6, .wide = 1.5};
  // Bounds the ratio at 9.
  constexpr double kLeastCorrelation = 0.1;
  const Patches detail = {kFinest.of(patches[kLeft]), kFinest.of(patches[kRight])};
  cv::Mat1f gradient;
  cv::Sobel(detail[kLeft] + detail[kRight], gradient, CV_32F, /*dx=*/0, /*dy=*/1, /*ksize=*/1);
  std::vector<double> correlations;
  correlations.reserve(patch_count(gradient));
  for (int index = 0; index < patch_count(gradient); ++index) {
    correlations.push_back(shifted_correlation(patch_core(detail[kLeft], index), patch_core(detail[kRight], index),
                                               patch_core(gradient, index)));
  }
  const double correlation = std::clamp(median(correlations), kLeastCorrelation, 1.0);
  return (1 - correlation) / correlation;
}

int sharper_eye(const Appearance& appearance) { return appearance.blur > 0 ? kLeft : kRight; }

// The power is taken of the share of white, so that black and white stay.
cv::Mat1f with_gamma_undone(const cv::Mat1f& grey, double gamma) {
  constexpr double kWhite = 65535;
  cv::Mat1f result;
  cv::pow(cv::max(grey, 0) / kWhite, 1 / gamma, result);
  return result * kWhite;
}

}  // namespace

Appearance measure_appearance(const MatchPair& pair, const cv::Mat1f& coarse) {
  // Fewer give no trustworthy median.
  constexpr int kFewestPatches = 8;
  const Patches patches = sample_patches(pair, coarse);
  Appearance appearance;
  if (patch_count(patches[kLeft]) < kFewestPatches) return appearance;
  fit_blur_and_gamma(patches, appearance);
  appearance.noise_ratio = measure_noise_ratio(patches);
  return appearance;
}

MatchPair equalised(const MatchPair& pair, const Appearance& appearance) {
  MatchPair result = pair;
  if (appearance.gamma != 1) result[kRight].grey = with_gamma_undone(pair[kRight].grey, appearance.gamma);
  if (appearance.blur != 0) {
    cv::Mat1f& sharper = result[sharper_eye(appearance)].grey;
    sharper = gaussian_blurred(sharper, std::abs(appearance.blur));
  }
  return result;
}

}  // namespace shadowline
