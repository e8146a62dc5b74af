// Gathering each lane's 4 × 4 pixels is slow. But where neighbouring places are about a pixel apart, all of those lie
// in a slightly larger window that moves along with the lane. That is read by plain loads, with weights that are zero
// outside each lane's own pixels.
#include "core/simd/resample_kernel.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/resample_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "core/simd/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {

// The pixels that a cubic reaches along each axis. They start one before the place.
constexpr int kCubicTaps = 4;
// Along each axis. With a larger window, taking the places one by one is as fast.
constexpr int kMostWindowTaps = 10;

// The weight of a pixel at this distance from the place (Catmull and Rom 1974), in a form without a case for each side
// of 1.
template <typename D>
HWY_INLINE hn::Vec<D> cubic_weight(D d, hn::Vec<D> distance) {
  const auto one = hn::Set(d, 1.0F);
  const auto half = hn::Set(d, 0.5F);
  const auto near = hn::ZeroIfNegative(one - hn::Abs(distance));
  const auto far = hn::ZeroIfNegative(hn::Set(d, 2.0F) - hn::Abs(distance));
  return hn::MulAdd(far * far, hn::MulSub(far, half, half), near * near * (one - near - near));
}

// The lanes are the four columns of the one sample's pixels.
template <typename Pixel>
HWY_INLINE float resample_one(const cv::Mat_<Pixel>& image, float x, float y) {
  const hn::CappedTag<float, kCubicTaps> d;
  const int column = static_cast<int>(x) - 1;
  const int row = static_cast<int>(y) - 1;
  std::array<float, kCubicTaps> down;
  for (std::size_t tap = 0; tap < kCubicTaps; tap += hn::Lanes(d)) {
    const auto distance = hn::Iota(d, static_cast<float>(tap)) - hn::Set(d, y - static_cast<float>(row));
    hn::StoreU(cubic_weight(d, distance), d, &down[tap]);
  }
  auto sum = hn::Zero(d);
  for (std::size_t tap = 0; tap < kCubicTaps; tap += hn::Lanes(d)) {
    auto columns = hn::Zero(d);
    for (int line = 0; line < kCubicTaps; ++line) {
      columns = hn::MulAdd(load_pixels(d, image[row + line] + column + tap), hn::Set(d, down[line]), columns);
    }
    const auto distance = hn::Iota(d, static_cast<float>(tap)) - hn::Set(d, x - static_cast<float>(column));
    sum = hn::MulAdd(columns, cubic_weight(d, distance), sum);
  }
  return sum_of(d, sum);
}

// The pixels along one axis that places from `first` to `last` need.
HWY_INLINE cv::Range taps_between(float first, float last) {
  return {static_cast<int>(std::min(first, last)) - 1, static_cast<int>(std::max(first, last)) + kCubicTaps - 1};
}

// Whether `taps` holds all that these places need. They are counted from its start.
template <typename D>
HWY_INLINE auto is_within(D d, hn::Vec<D> places, cv::Range taps) {
  return hn::And(places >= hn::Set(d, 1.0F), places <= hn::Set(d, static_cast<float>(taps.size() - 2)));
}

// One vector of samples. False if their window is too large, or leaves the image.
template <typename D, typename Pixel>
HWY_INLINE bool resample_run(D d, const cv::Mat_<Pixel>& image, const float* x, const float* y, float* out) {
  const int last = static_cast<int>(hn::Lanes(d)) - 1;
  // Both are for lane 0. The first and the last lane give them, and the others are checked.
  const cv::Range columns = taps_between(x[0], x[last] - static_cast<float>(last));
  const cv::Range rows = taps_between(y[0], y[last]);
  if (std::max(columns.size(), rows.size()) > kMostWindowTaps) return false;
  if (columns.start < 0 || columns.end + last > image.cols) return false;
  const auto across = hn::LoadU(d, x) - hn::Iota(d, static_cast<float>(columns.start));
  auto down = hn::LoadU(d, y) - hn::Set(d, static_cast<float>(rows.start));
  if (!hn::AllTrue(d, hn::And(is_within(d, across, columns), is_within(d, down, rows)))) return false;

  std::array<hn::Vec<D>, kMostWindowTaps> weights;
  for (int tap = 0; tap < columns.size(); ++tap) {
    weights[tap] = cubic_weight(d, across - hn::Set(d, static_cast<float>(tap)));
  }
  auto sum = hn::Zero(d);
  for (int row = rows.start; row < rows.end; ++row) {
    const Pixel* pixels = image[row] + columns.start;
    auto line = hn::Zero(d);
    for (int tap = 0; tap < columns.size(); ++tap) line = hn::MulAdd(load_pixels(d, pixels + tap), weights[tap], line);
    sum = hn::MulAdd(line, cubic_weight(d, down), sum);
    down -= hn::Set(d, 1.0F);
  }
  hn::StoreU(sum, d, out);
  return true;
}

template <typename Pixel>
HWY_INLINE void resample(const cv::Mat_<Pixel>& image, const float* x, const float* y, int count, float* out) {
  const hn::ScalableTag<float> d;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  for (int first = 0; first < count; first += lanes) {
    if (first + lanes <= count && resample_run(d, image, x + first, y + first, out + first)) continue;
    for (int i = first; i < std::min(first + lanes, count); ++i) out[i] = resample_one(image, x[i], y[i]);
  }
}

void resample_floats(const cv::Mat1f& image, const float* x, const float* y, int count, float* out) {
  resample(image, x, y, count, out);
}

void resample_words(const cv::Mat1w& image, const float* x, const float* y, int count, float* out) {
  resample(image, x, y, count, out);
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(resample_floats);
void resample_cubic(const cv::Mat1f& image, const float* x, const float* y, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(resample_floats)(image, x, y, count, out);
}

HWY_EXPORT(resample_words);
void resample_cubic(const cv::Mat1w& image, const float* x, const float* y, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(resample_words)(image, x, y, count, out);
}

}  // namespace shadowline
#endif
