#include "stereo/row_alignment.h"

#include <opencv2/imgproc.hpp>
#include <vector>

#include "core/error.h"
#include "core/grid.h"
#include "core/simd/resample_kernel.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// In pixels of the half-size pair. A larger window is less noisy, and less often lies on one surface.
constexpr int kOffsetWindowRadius = 4;

// Returns the terms that the coefficients of a `RowOffset` multiply, at a pixel of an image of `size`.
RowOffset offset_terms(cv::Size size, double x, double y) {
  const double u = 2 * x / size.width - 1;
  const double v = 2 * y / size.height - 1;
  return (RowOffset() << 1, u, v, u * u, u * v, v * v).finished();
}

// Returns how many rows lower the right image shows the window around `centre`; empty if the window cannot tell.
// It is one Lucas-Kanade step with gain and bias: right = gain × (left - dx ∂left/∂x - dy ∂left/∂y) + bias, which is
// linear in -gain × dx, -gain × dy, gain and bias.
std::optional<double> window_offset(const MatchPair& pair, const cv::Mat1f& disparity, cv::Point centre) {
  // In pixels of disparity. A window with a larger spread holds an edge, and does not move as one.
  constexpr float kLargestSpread = 1.5F;
  // A lower gain means that the windows have little in common.
  constexpr double kLeastGain = 0.2;
  // In rows. A gradient says nothing about a longer step.
  constexpr double kLongestStep = 2;

  const cv::Mat1f& left = pair[kLeft].grey;
  const cv::Mat1f& right = pair[kRight].grey;
  Eigen::Matrix4d normal = Eigen::Matrix4d::Zero();
  Eigen::Vector4d target = Eigen::Vector4d::Zero();
  for (int y = centre.y - kOffsetWindowRadius; y <= centre.y + kOffsetWindowRadius; ++y) {
    for (int x = centre.x - kOffsetWindowRadius; x <= centre.x + kOffsetWindowRadius; ++x) {
      const bool on_surface = std::abs(disparity(y, x) - disparity(centre)) < kLargestSpread;  // false for NaN
      if (!on_surface) return std::nullopt;
      const float gradient_x = (left(y, x + 1) - left(y, x - 1)) / 2;
      const float gradient_y = (left(y + 1, x) - left(y - 1, x)) / 2;
      const Eigen::Vector4d row(gradient_x, gradient_y, left(y, x) - left(centre), 1);
      normal += row * row.transpose();
      target += row * interpolate(right, static_cast<double>(x) - disparity(centre), y);
    }
  }
  const Eigen::Vector4d solution = normal.inverse() * target;
  const double gain = solution[2];
  const double gain_times_dy = -solution[1];
  const bool plausible = gain > kLeastGain && std::abs(gain_times_dy) < kLongestStep * gain;
  if (!plausible) return std::nullopt;
  return gain_times_dy / gain;
}

struct OffsetSample {
  RowOffset terms;
  // In full-size rows.
  double offset = 0;
};

std::vector<OffsetSample> sample_offsets(const MatchPair& half, const cv::Mat1f& disparity) {
  // About 400 windows in all: plenty for six coefficients, and little time.
  constexpr int kWindowsPerSide = 20;
  // The gradients need one pixel more than the window.
  constexpr int kMargin = kOffsetWindowRadius + 1;
  const int step = std::max(2 * kOffsetWindowRadius, cvRound(std::sqrt(disparity.total()) / kWindowsPerSide));
  std::vector<OffsetSample> samples;
  for (int y = kMargin; y + kMargin < disparity.rows; y += step) {
    for (int x = kMargin; x + kMargin < disparity.cols; x += step) {
      if (const std::optional<double> half_offset = window_offset(half, disparity, {x, y})) {
        samples.push_back({.terms = offset_terms(disparity.size(), x, y), .offset = 2 * *half_offset});
      }
    }
  }
  return samples;
}

// Iteratively reweighted least squares with Cauchy weights.
RowOffset fit_row_offset(const std::vector<OffsetSample>& samples) {
  // In rows, for each round: from the size of the offset itself down to about a window's noise.
  constexpr std::array kOutlierScales = {2.0, 1.0, 0.5, 0.3};
  using Normal = Eigen::Matrix<double, 6, 6>;
  RowOffset offset = RowOffset::Zero();
  for (const double scale : kOutlierScales) {
    // A prior with the weight of one sample keeps the offset near zero where nothing matched.
    Normal normal = Normal::Identity();
    RowOffset target = RowOffset::Zero();
    for (const OffsetSample& sample : samples) {
      const double weight = 1 / (1 + square((sample.terms.dot(offset) - sample.offset) / scale));
      normal += weight * sample.terms * sample.terms.transpose();
      target += weight * sample.offset * sample.terms;
    }
    offset = normal.llt().solve(target);
  }
  return offset;
}

}  // namespace

std::optional<RowOffset> measure_row_offset(const MatchPair& half, const cv::Mat1f& disparity) {
  ensure(disparity.size() == half[kLeft].grey.size(), "there is a disparity for each left pixel");
  // Several for each coefficient, so that outliers can be told apart.
  constexpr std::size_t kFewestSamples = 40;
  // Resampling blurs a little and takes time, so it is left out if this share of the samples is within so many rows.
  constexpr double kShareOfSamples = 0.8;
  constexpr double kNegligibleOffset = 0.12;

  const std::vector<OffsetSample> samples = sample_offsets(half, disparity);
  if (samples.size() < kFewestSamples) return std::nullopt;
  const RowOffset offset = fit_row_offset(samples);
  std::vector<double> sizes;
  sizes.reserve(samples.size());
  for (const OffsetSample& sample : samples) sizes.push_back(std::abs(sample.terms.dot(offset)));
  if (quantile(sizes, kShareOfSamples) > kNegligibleOffset) return offset;
  return std::nullopt;
}

MatchImage remove_row_offset(const MatchImage& right, const RowOffset& offset) {
  // In rows. The polynomial may grow beyond this in corners where nothing matched.
  constexpr double kLargestOffset = 3;
  // In pixels: the largest offset, and three for the cubic.
  constexpr int kBorder = 6;
  const cv::Size size = right.grey.size();
  cv::Mat1f source;
  cv::copyMakeBorder(right.grey, source, kBorder, kBorder, kBorder, kBorder, cv::BORDER_REPLICATE);
  MatchImage result{.grey = cv::Mat1f(size), .unusable = right.unusable};
  std::vector<float> columns(size.width);
  std::vector<float> rows(size.width);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const double down = std::clamp(offset_terms(size, x, y).dot(offset), -kLargestOffset, kLargestOffset);
      columns[x] = static_cast<float>(x + kBorder);
      rows[x] = static_cast<float>(y + kBorder + down);
    }
    resample_cubic(source, columns.data(), rows.data(), size.width, result.grey[y]);
  }
  return result;
}

}  // namespace shadowline
