#include "stereo/resample_kernel.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stereo/resample_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Places are rounded to one in this many of a pixel. That is wrong by 0.001 pixel at most, and the table takes 8 kB.
constexpr int kPhases = 512;

// The weights of the four pixels around a place, for each phase t between the middle two (Catmull and Rom 1974).
constexpr auto kCubicWeights = [] {
  std::array<std::array<float, 4>, kPhases> weights{};
  for (int phase = 0; phase < kPhases; ++phase) {
    const float t = static_cast<float>(phase) / kPhases;
    weights[phase][0] = t * (t * (2 - t) - 1) / 2;
    weights[phase][1] = (t * t * (3 * t - 5) + 2) / 2;
    weights[phase][2] = t * (t * (4 - 3 * t) + 1) / 2;
    weights[phase][3] = t * t * (t - 1) / 2;
  }
  return weights;
}();

void resample(const cv::Mat1f& image, const float* x, const float* y, int count, float* out) {
  // The lanes are the four columns of one sample's 4 × 4 pixels.
  const hn::CappedTag<float, 4> d;
  const auto stride = static_cast<std::ptrdiff_t>(image.step1());
  // Those pixels start one up and one to the left of the place.
  const float* origin = image[0] - stride - 1;
  for (int i = 0; i < count; ++i) {
    const auto x_in_phases = static_cast<unsigned>(cvRound(x[i] * kPhases));
    const auto y_in_phases = static_cast<unsigned>(cvRound(y[i] * kPhases));
    const auto& across = kCubicWeights[x_in_phases % kPhases];
    const auto& down = kCubicWeights[y_in_phases % kPhases];
    const float* corner = origin + y_in_phases / kPhases * stride + x_in_phases / kPhases;
    auto sum = hn::Zero(d);
    for (std::size_t tap = 0; tap < 4; tap += hn::Lanes(d)) {
      const float* top = corner + tap;
      const auto upper =
          hn::MulAdd(hn::LoadU(d, top), hn::Set(d, down[0]), hn::LoadU(d, top + stride) * hn::Set(d, down[1]));
      const auto lower = hn::MulAdd(hn::LoadU(d, top + 2 * stride), hn::Set(d, down[2]),
                                    hn::LoadU(d, top + 3 * stride) * hn::Set(d, down[3]));
      sum = hn::MulAdd(upper + lower, hn::LoadU(d, &across[tap]), sum);
    }
    out[i] = hn::GetLane(hn::SumOfLanes(d, sum));
  }
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(resample);
void resample_cubic(const cv::Mat1f& image, const float* x, const float* y, int count, float* out) {
  HWY_DYNAMIC_DISPATCH(resample)(image, x, y, count, out);
}

}  // namespace shadowline
#endif
