#include "stereo/sensor/frame_stack.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/geometry.h"
#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

cv::Mat1f shrunk(cv::Mat1f values, int shrink) {
  // OpenCV halves an image many times as fast as it shrinks one by any other factor.
  while (shrink > 1) {
    const int factor = shrink % 2 == 0 ? 2 : shrink;
    cv::resize(values, values, {std::max(values.cols / factor, 1), std::max(values.rows / factor, 1)}, 0, 0,
               cv::INTER_AREA);
    shrink /= factor;
  }
  return values;
}

// The mean over a round area about five pixels across of a shrunk image, for each pixel of the full size.
class LocalMean {
 public:
  LocalMean(const cv::Mat1f& small, cv::Size full) : full_rows_(full.height), row_(full.width) {
    cv::GaussianBlur(small, widened_, {5, 5}, 0, 0, cv::BORDER_REPLICATE);
    cv::resize(widened_, widened_, {full.width, small.rows});
  }

  // It lasts until the next is asked for.
  const float* row(int y) {
    const double place = std::clamp((y + 0.5) * widened_.rows / full_rows_ - 0.5, 0.0, widened_.rows - 1.0);
    const auto above = static_cast<int>(place);
    const float* upper = widened_[above];
    const float* lower = widened_[std::min(above + 1, widened_.rows - 1)];
    along_row(widened_.cols, [=, share = static_cast<float>(place - above), mean = row_.data()](int x) {
      mean[x] = upper[x] + share * (lower[x] - upper[x]);
    });
    return row_.data();
  }

 private:
  // At full width, and still shrunk in height.
  cv::Mat1f widened_;
  int full_rows_;
  std::vector<float> row_;
};

// Against the local mean of `small`, which is `logarithm` shrunk. The weights are judged in an image that is
// `variance_shrink` times as small.
WeightedContrast weighted_contrast(const cv::Mat1f& logarithm, const cv::Mat1f& small, const cv::Mat1b& unusable,
                                   int variance_shrink) {
  // That of a contrast of 0.5%. It keeps a blank area of one frame from outweighing all the others.
  constexpr float kLeastVariance = 0.005F * 0.005F;
  const cv::Size size = logarithm.size();
  WeightedContrast result{.sum = cv::Mat1f(size), .weight = cv::Mat1f(size)};
  // The squares borrow the weights' memory.
  cv::Mat1f& squares = result.weight;
  LocalMean brightness(small, size);
  for (int y = 0; y < size.height; ++y) {
    along_row(size.width,
              [own = logarithm[y], mean = brightness.row(y), contrast = result.sum[y], squared = squares[y]](int x) {
                contrast[x] = own[x] - mean[x];
                squared[x] = contrast[x] * contrast[x];
              });
  }
  LocalMean variances(shrunk(squares, variance_shrink), size);
  for (int y = 0; y < size.height; ++y) {
    along_row(size.width, [variance = variances.row(y), is_unusable = unusable[y], sum = result.sum[y],
                           weight = result.weight[y]](int x) {
      weight[x] = (is_unusable[x] == 0 ? 1.0F : 0.0F) / (variance[x] + kLeastVariance);
      sum[x] *= weight[x];
    });
  }
  return result;
}

// Returns the logarithm of the brightness plus `dark`. Spikes count as the median around them, and are marked.
cv::Mat1f logarithm_without_spikes(const cv::Mat1w& grey, double dark, cv::Mat1b& spikes) {
  // A spike differs from that median by more than one part in this many. Pixel gains differ by far less.
  constexpr int kSpikeParts = 10;
  cv::Mat1w around;
  cv::medianBlur(grey, around, 3);
  spikes.create(grey.size());
  cv::Mat1f logarithm(grey.size());
  for (int y = 0; y < grey.rows; ++y) {
    along_row(grey.cols, [own = grey[y], typical = around[y], is_spike = spikes[y], level = logarithm[y],
                          least_difference = cvCeil(dark), offset = static_cast<float>(dark)](int x) {
      const bool stands_out = std::abs(own[x] - typical[x]) > typical[x] / kSpikeParts + least_difference;
      is_spike[x] = static_cast<std::uint8_t>(stands_out);
      level[x] = static_cast<float>(choose<int>(stands_out, typical[x], own[x])) + offset;
    });
    cv::log(logarithm.row(y), logarithm.row(y));
  }
  return logarithm;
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
  // For `LocalMean`: areas of about 10 and 120 pixels, and weights from about 20 and 40.
  constexpr int kFineShrink = 2;
  constexpr int kWideShrink = 24;
  constexpr int kFineVarianceShrink = 4;
  constexpr int kWideVarianceShrink = 8;

  const double dark = kDarkShare * cv::mean(frame.grey)[0] + 1;
  FrameContrasts result;
  const cv::Mat1f logarithm = logarithm_without_spikes(frame.grey, dark, result.spikes);
  const cv::Mat1f fine = shrunk(logarithm, kFineShrink);
  const cv::Mat1f wide = shrunk(fine, kWideShrink / kFineShrink);
  result.scales[kFineContrast] = weighted_contrast(logarithm, fine, frame.unusable, kFineVarianceShrink);
  result.scales[kWideContrast] = weighted_contrast(logarithm, wide, frame.unusable, kWideVarianceShrink);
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
  const WeightedContrast& first = halves_[0][scale];
  const WeightedContrast& second = halves_[1][scale];
  along_row(size.area(), [first_sum = first.sum[0], first_weight = first.weight[0], second_sum = second.sum[0],
                          second_weight = second.weight[0], first_half = result.halves[0][0],
                          second_half = result.halves[1][0], weight = result.weight[0], mean = result.mean[0]](int i) {
    first_half[i] = first_sum[i] / (first_weight[i] + kLeastWeight);
    second_half[i] = second_sum[i] / (second_weight[i] + kLeastWeight);
    weight[i] = first_weight[i] + second_weight[i] + kLeastWeight;
    mean[i] = (first_sum[i] + second_sum[i]) / weight[i];
  });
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
