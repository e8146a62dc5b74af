#include "stereo/sensor/frame_stack.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/geometry.h"
#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// A mean over a round area, worked out on an image that is `shrink` times as small. The area is about five times that
// across.
cv::Mat1f local_mean(const cv::Mat1f& values, int shrink) {
  cv::Mat1f small = values;
  // OpenCV halves an image many times as fast as it shrinks one by any other factor.
  while (shrink > 1) {
    const int factor = shrink % 2 == 0 ? 2 : shrink;
    cv::resize(small, small, {std::max(small.cols / factor, 1), std::max(small.rows / factor, 1)}, 0, 0,
               cv::INTER_AREA);
    shrink /= factor;
  }
  cv::Mat1f blurred;
  cv::GaussianBlur(small, blurred, {5, 5}, 0, 0, cv::BORDER_REPLICATE);
  cv::Mat1f mean;
  cv::resize(blurred, mean, values.size());
  return mean;
}

// `shrink` is as for `local_mean`. `variance_shrink` is the same for the area that the weights are judged in.
WeightedContrast weighted_contrast(const cv::Mat1f& logarithm, const cv::Mat1b& unusable, int shrink,
                                   int variance_shrink) {
  // That of a contrast of 0.5%. It keeps a blank area of one frame from outweighing all the others.
  constexpr float kLeastVariance = 0.005F * 0.005F;
  cv::Mat1f contrast = local_mean(logarithm, shrink);
  cv::subtract(logarithm, contrast, contrast);
  const cv::Mat1f variance = local_mean(contrast.mul(contrast), variance_shrink);
  // In place, which halves the time.
  WeightedContrast result{.sum = contrast, .weight = variance};
  for (int y = 0; y < contrast.rows; ++y) {
    float* sum = result.sum[y];
    float* weight = result.weight[y];
    const std::uint8_t* is_unusable = unusable[y];
    along_row(contrast.cols, [=](int x) {
      weight[x] = (is_unusable[x] == 0 ? 1.0F : 0.0F) / (weight[x] + kLeastVariance);
      sum[x] *= weight[x];
    });
  }
  return result;
}

// Returns the mask of spikes, and replaces them in `grey` by the median around them.
cv::Mat1b remove_spikes(cv::Mat1w& grey, int least_difference) {
  // A spike differs from that median by more than one part in this many. Pixel gains differ by far less.
  constexpr int kSpikeParts = 10;
  cv::Mat1w around;
  cv::medianBlur(grey, around, 3);
  cv::Mat1b spikes(grey.size());
  for (int y = 0; y < grey.rows; ++y) {
    std::uint16_t* own = grey[y];
    const std::uint16_t* typical = around[y];
    std::uint8_t* is_spike = spikes[y];
    along_row(grey.cols, [=](int x) {
      is_spike[x] =
          static_cast<std::uint8_t>(std::abs(own[x] - typical[x]) > typical[x] / kSpikeParts + least_difference);
    });
  }
  around.copyTo(grey, spikes);
  return spikes;
}

void accumulate_contrast(const WeightedContrast& frame, WeightedContrast& total) {
  if (total.sum.empty()) {
    total = {frame.sum.clone(), frame.weight.clone()};
    return;
  }
  total.sum += frame.sum;
  total.weight += frame.weight;
}

}  // namespace

FrameContrasts contrasts_of(const Frame& frame) {
  // Of the mean brightness. It is added to each pixel, so that noise in black areas is no contrast.
  constexpr double kDarkShare = 0.02;
  // For `local_mean`: areas of about 10 and 120 pixels, and weights from about 20 and 40.
  constexpr int kFineShrink = 2;
  constexpr int kWideShrink = 24;
  constexpr int kFineVarianceShrink = 4;
  constexpr int kWideVarianceShrink = 8;

  const double dark = kDarkShare * cv::mean(frame.grey)[0] + 1;
  cv::Mat1w grey = frame.grey.clone();
  FrameContrasts result;
  result.spikes = remove_spikes(grey, cvCeil(dark));
  cv::Mat1f logarithm;
  grey.convertTo(logarithm, CV_32F, 1, dark);
  cv::log(logarithm, logarithm);
  result.scales[kFineContrast] = weighted_contrast(logarithm, frame.unusable, kFineShrink, kFineVarianceShrink);
  result.scales[kWideContrast] = weighted_contrast(logarithm, frame.unusable, kWideShrink, kWideVarianceShrink);
  return result;
}

void FrameStack::add(const FrameContrasts& frame) {
  if (count_ == 0) spike_counts_ = cv::Mat1b::zeros(frame.spikes.size());
  ensure(frame.spikes.size() == spike_counts_.size(), "the frames of a stack have one size");
  spike_counts_ += frame.spikes;
  for (int scale = 0; scale < kContrastScales; ++scale) {
    accumulate_contrast(frame.scales[scale], halves_[count_ % 2][scale]);
  }
  ++count_;
}

StackedContrast FrameStack::contrast(ContrastScale scale) const {
  ensure(count_ >= 2, "each half of a stack has a frame");
  // Far below any frame's weight. It gives a pixel that no frame could use a contrast of zero.
  constexpr float kLeastWeight = 1e-3F;
  const cv::Size size = spike_counts_.size();
  StackedContrast result{
      .halves = {cv::Mat1f(size), cv::Mat1f(size)}, .mean = cv::Mat1f(size), .weight = cv::Mat1f(size)};
  const auto values = [](auto& plane) {
    return Eigen::ArrayXf::Map(plane[0], static_cast<Eigen::Index>(plane.total()));
  };
  const WeightedContrast& first = halves_[0][scale];
  const WeightedContrast& second = halves_[1][scale];
  values(result.halves[0]) = values(first.sum) / (values(first.weight) + kLeastWeight);
  values(result.halves[1]) = values(second.sum) / (values(second.weight) + kLeastWeight);
  values(result.weight) = values(first.weight) + values(second.weight) + kLeastWeight;
  values(result.mean) = (values(first.sum) + values(second.sum)) / values(result.weight);
  return result;
}

cv::Mat1b FrameStack::stuck_pixels() const {
  // Not all of them: a pixel that is stuck at white does not show against bright ground.
  constexpr double kShareOfFrames = 0.6;
  // In frames so noisy that this share of their pixels are spikes, some are that in most frames by chance.
  constexpr double kMostSpikes = 0.05;
  if (cv::mean(spike_counts_)[0] > kMostSpikes * count_) return cv::Mat1b::zeros(spike_counts_.size());
  return spike_counts_ > kShareOfFrames * count_;
}

}  // namespace shadowline
