#include "stereo/sensor/flaws.h"

#include <opencv2/imgproc.hpp>

#include "core/geometry.h"
#include "core/parallel.h"
#include "core/simd/row_loop.h"
#include "core/statistics.h"
#include "stereo/sensor/frame_stack.h"

namespace shadowline {
namespace {

// So many pixels give a variance to a percent.
constexpr std::size_t kVarianceSamples = 50'000;

// Returns a robust variance of `first + sign × second` about zero, from a sample of the pixels. If `columns` is not
// empty, that row is taken from each row of both.
double robust_variance(const cv::Mat1f& first, const cv::Mat1f& second, float sign, const cv::Mat1f& columns) {
  // The stride is odd, so that it does not keep to a few columns.
  const std::size_t stride = first.total() / kVarianceSamples | 1U;
  std::vector<float> sizes;
  for (std::size_t i = 0; i < first.total(); i += stride) {
    const float of_column = columns.empty() ? 0 : columns[0][i % columns.total()];
    const float one = first[0][i] - of_column;
    const float other = second[0][i] - of_column;
    // A pixel that is masked or lost in all frames has no contrast at all, and says nothing of the noise.
    if (one != 0 && other != 0) sizes.push_back(std::abs(one + sign * other));
  }
  return square(kSigmasPerMedian * median(sizes));
}

// The mean of two estimates is a part that they share, plus noise.
struct SharedVariance {
  double shared = 0;
  double noise = 0;
};

SharedVariance shared_variance(const std::array<cv::Mat1f, 2>& halves, const cv::Mat1f& columns = {}) {
  // Keeps two blank halves from dividing zero by zero.
  constexpr double kLeastNoise = 1e-12;
  const double of_mean = robust_variance(halves[0], halves[1], 1, columns) / 4;
  const double noise = robust_variance(halves[0], halves[1], -1, columns) / 4 + kLeastNoise;
  // The ratio of the two estimates has a standard error of this over the root of the number of samples.
  constexpr double kErrorOfOneSample = 3.3;
  // A clean sensor hardly ever passes so many of those.
  constexpr double kLeastErrors = 5;
  const auto samples = static_cast<double>(std::min(halves[0].total(), kVarianceSamples));
  const bool significant = of_mean > noise * (1 + kLeastErrors * kErrorOfOneSample / std::sqrt(samples));
  return {.shared = significant ? of_mean - noise : 0, .noise = noise};
}

// Returns one row with each column's mean, which is weighted as the contrasts are.
cv::Mat1f column_means(const cv::Mat1f& contrast, const cv::Mat1f& weight) {
  cv::Mat1f sums = cv::Mat1f::zeros(1, contrast.cols);
  cv::Mat1f weights = cv::Mat1f::zeros(1, contrast.cols);
  for (int y = 0; y < contrast.rows; ++y) {
    along_row(contrast.cols, [values = contrast[y], shares = weight[y], sum = sums[0], total = weights[0]](int x) {
      sum[x] += values[x] * shares[x];
      total[x] += shares[x];
    });
  }
  return sums / weights;
}

cv::Mat1f down_all_rows(const cv::Mat1f& row, int rows) { return cv::repeat(row, rows, 1); }

// Both patterns are log gains, and Wiener estimates: the mean contrast, shrunk by the share of it that is the scenes'
// remainder.
cv::Mat1f pixel_pattern(const StackedContrast& fine, const cv::Mat1f& columns, const SharedVariance& variance) {
  const cv::Mat1f noise = variance.noise * cv::mean(fine.weight)[0] / fine.weight;
  const cv::Mat1f share = variance.shared / (variance.shared + noise);
  return share.mul(fine.mean - down_all_rows(columns, fine.mean.rows));
}

cv::Mat1f column_pattern(const StackedContrast& wide, const cv::Mat1b& dust, const SharedVariance& variance) {
  // Leaves a column that is all dust something to divide by.
  constexpr double kDustWeight = 1e-3;
  cv::Mat1f weight = wide.weight.clone();
  weight.setTo(kDustWeight, dust);
  const double share = variance.shared / (variance.shared + variance.noise);
  return down_all_rows(share * column_means(wide.mean, weight), weight.rows);
}

// Returns the boxes around the dark, compact spots that both halves of the stack show.
std::vector<cv::Rect> find_dust(const StackedContrast& wide) {
  // Each half must be darker by this many of its standard deviations, and by this much log brightness.
  constexpr double kSpotSigmas = 5;
  constexpr double kFaintestSpot = 0.06;
  // In pixels. What is larger is the horizon, the vehicle or vignetting, and what is smaller is one pixel's gain.
  constexpr int kLargestSide = 64;
  constexpr int kSmallestArea = 6;
  const double half_sigma = std::sqrt(2 * shared_variance(wide.halves).noise);
  const double limit = -std::max(kSpotSigmas * half_sigma, kFaintestSpot);
  const cv::Mat1b dark = (wide.halves[0] < limit) & (wide.halves[1] < limit);
  if (cv::countNonZero(dark) < kSmallestArea) return {};
  cv::Mat1i labels;
  cv::Mat1i stats;
  cv::Mat1d centres;
  const int count = cv::connectedComponentsWithStats(dark, labels, stats, centres);
  std::vector<cv::Rect> spots;
  // Label 0 is the rest of the frame.
  for (int label = 1; label < count; ++label) {
    const cv::Rect box(stats(label, cv::CC_STAT_LEFT), stats(label, cv::CC_STAT_TOP), stats(label, cv::CC_STAT_WIDTH),
                       stats(label, cv::CC_STAT_HEIGHT));
    const bool compact = std::max(box.width, box.height) <= kLargestSide;
    if (compact && stats(label, cv::CC_STAT_AREA) >= kSmallestArea) spots.push_back(box);
  }
  return spots;
}

cv::Rect grown_within(const cv::Rect& box, int margin, cv::Size size) {
  return (box - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) & cv::Rect({}, size);
}

// In pixels: how far a spot's faint rim reaches past the part that was found.
constexpr int kSpotRim = 3;

// Within each spot the wide contrast is the gain, once its level around the spot is taken off.
void paint_dust(const std::vector<cv::Rect>& spots, const cv::Mat1f& wide, const cv::Mat1b& dust, cv::Mat1f& gains) {
  for (const cv::Rect& spot : spots) {
    const cv::Rect inside = grown_within(spot, kSpotRim, wide.size());
    const cv::Rect around = grown_within(inside, kSpotRim, wide.size());
    const cv::Mat1f painted = wide(inside) - cv::mean(wide(around), ~dust(around));
    painted.copyTo(gains(inside));
  }
}

bool worth_removing(const SensorFlaws& flaws) {
  // A weaker pattern is below the noise of a good frame, and so few stuck pixels spoil no match.
  constexpr double kWeakestPattern = 0.003;
  constexpr int kFewestStuck = 20;
  return flaws.dust_spots > 0 || flaws.stuck_pixels >= kFewestStuck || flaws.pattern >= kWeakestPattern;
}

// Empty unless they are worth removing.
std::optional<SensorFlaws> flaws_of(const FrameStack& stack) {
  StackedContrast fine;
  cv::Mat1f fine_columns;
  SharedVariance of_pixels;
  SharedVariance of_columns;
  const auto measure_patterns = [&] {
    fine = stack.contrast(kFineContrast);
    fine_columns = column_means(fine.mean, fine.weight);
    of_pixels = shared_variance(fine.halves, fine_columns);
    // Whether the columns have a pattern is judged on the fine contrast, which vignetting does not reach.
    of_columns =
        shared_variance({column_means(fine.halves[0], fine.weight), column_means(fine.halves[1], fine.weight)});
  };
  StackedContrast wide;
  std::vector<cv::Rect> spots;
  const auto look_for_dust = [&] {
    wide = stack.contrast(kWideContrast);
    spots = find_dust(wide);
  };
  parallel_invoke({measure_patterns, look_for_dust});
  const cv::Mat1b stuck = stack.stuck_pixels();
  SensorFlaws flaws{.dust_spots = static_cast<int>(spots.size()),
                    .stuck_pixels = cv::countNonZero(stuck),
                    .pattern = std::sqrt(of_pixels.shared + of_columns.shared)};
  if (!worth_removing(flaws)) return std::nullopt;

  cv::Mat1b dust = cv::Mat1b::zeros(wide.mean.size());
  for (const cv::Rect& spot : spots) dust(grown_within(spot, kSpotRim, dust.size())) = 255;
  flaws.gain = pixel_pattern(fine, fine_columns, of_pixels) + column_pattern(wide, dust, of_columns);
  paint_dust(spots, wide.mean, dust, flaws.gain);
  cv::exp(flaws.gain, flaws.gain);
  flaws.gain.setTo(kNan, stuck);
  return flaws;
}

void stack_frames(const FlawFrames& frames, cv::Range indices, FrameStack& stack) {
  parallel_in_order(indices.size(), [&](int offset) -> std::function<void()> {
    const std::optional<Frame> frame = frames(indices.start + offset);
    if (!frame) return [] {};
    return [&stack, contrasts = contrasts_of(*frame)] { stack.add(contrasts); };
  });
}

}  // namespace

std::optional<SensorFlaws> learn_flaws(int count, const FlawFrames& frames) {
  FrameStack stack;
  int next = 0;
  while (stack.count() < kFewestFlawFrames) {
    const int end = next + kFewestFlawFrames - stack.count();
    if (end > count) return std::nullopt;
    stack_frames(frames, {next, end}, stack);
    next = end;
  }
  // In so few frames, shadows that happen to coincide pass for dust. One more frame in each half mostly shows that,
  // and spares a clean sensor the rest.
  std::optional<SensorFlaws> flaws = flaws_of(stack);
  for (const int end : {std::min(next + 2, count), count}) {
    if (end == next || !flaws) break;
    stack_frames(frames, {next, end}, stack);
    next = end;
    flaws = flaws_of(stack);
  }
  return flaws;
}

}  // namespace shadowline
