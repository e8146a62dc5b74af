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

void resample(const cv::Mat1f& image, const float* x, const float* y, int count, float* out) {
  constexpr int kPhases = 512;
  static const auto kWeights = [] {
    std::array<std::array<float, 4>, kPhases> weights{};
    for (int phase = 0; phase < kPhases; ++phase) {
      const float t = static_cast<float>(phase) / kPhases;
      weights[phase] = {t * (t * (2 - t) - 1) / 2, (t * t * (3 * t - 5) + 2) / 2, t * (t * (4 - 3 * t) + 1) / 2,
                        t * t * (t - 1) / 2};
    }
    return weights;
  }();
  const hn::CappedTag<float, 4> d;
  const auto stride = static_cast<std::ptrdiff_t>(image.step1());
  const float* origin = image[0] - stride - 1;
  for (int i = 0; i < count; ++i) {
    const auto column = static_cast<unsigned>(cvRound(x[i] * kPhases)),
               row = static_cast<unsigned>(cvRound(y[i] * kPhases));
    const auto& across = kWeights[column % kPhases];
    const auto& down = kWeights[row % kPhases];
    const float* corner = origin + row / kPhases * stride + column / kPhases;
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
