#include "stereo/refine_kernels.h"

#include <cstdint>
#include <cstdlib>
#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stereo/refine_kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kRefineLanes>;

void compare_warped(const float* left, const float* right, int right_width, const float* disparity, float shift,
                    int count, float contrast, const std::array<float*, kEvidencePlanes>& evidence) {
  const Floats d;
  const hn::RebindToSigned<Floats> di;
  const auto scale = hn::Set(d, contrast * contrast);
  const auto half = hn::Set(d, 0.5F), quarter = hn::Set(d, 0.25F),
             last = hn::Set(d, static_cast<float>(right_width - 1));
  const auto lanes = static_cast<int>(hn::Lanes(d));
  for (int x = 0; x < count; x += lanes) {
    const auto wanted = hn::Iota(d, static_cast<float>(x)) - hn::Set(d, shift) - hn::LoadU(d, disparity + x);
    // Column 0 has a NaN among its taps, which marks whatever is sent there.
    const auto place = hn::IfThenElseZero(hn::And(wanted > hn::Zero(d), wanted < last), wanted);
    const auto column = hn::ConvertTo(di, place);
    const auto t = place - hn::ConvertTo(d, column);
    std::array<hn::Vec<Floats>, 4> taps;
    // On smooth ground the columns mostly run on without a gap, and loads are much faster than gathers.
    const int first = hn::GetLane(column);
    if (hn::AllTrue(di, column == hn::Iota(di, first))) {
      for (int tap = 0; tap < 4; ++tap) taps[tap] = hn::LoadU(d, right + first + tap - 1);
    } else {
      for (int tap = 0; tap < 4; ++tap) taps[tap] = hn::GatherIndex(d, right + tap - 1, column);
    }
    const auto start = (taps[2] - taps[0]) * half, end = (taps[3] - taps[1]) * half, rise = taps[2] - taps[1];
    const auto cubic = start + end - rise - rise;
    const auto warped = hn::MulAdd(hn::MulAdd(hn::MulAdd(cubic, t, rise - start - cubic), t, start), t, taps[1]);
    // Central differences, not the cubic's own slope, whose noise goes with the value's and pulls to half pixels.
    const auto own = hn::LoadU(d, left + x);
    const auto gradient = hn::MulAdd(hn::LoadU(d, left + x + 1) - hn::LoadU(d, left + x - 1), quarter,
                                     hn::MulAdd(end - start, t, start) * half);
    const auto error = warped - own, texture = gradient * gradient, misfit = error * error;
    const auto weight = scale / (scale + texture + misfit);
    const auto broken = hn::IsNaN(weight);
    hn::StoreU(hn::IfThenZeroElse(broken, weight * texture), d, evidence[kGradientSquared] + x);
    hn::StoreU(hn::IfThenZeroElse(broken, weight * gradient * error), d, evidence[kGradientTimesError] + x);
    hn::StoreU(hn::IfThenZeroElse(broken, weight * misfit), d, evidence[kErrorSquared] + x);
    hn::StoreU(hn::IfThenZeroElse(broken, weight * hn::MulAdd(own, own, warped * warped)), d, evidence[kEnergy] + x);
  }
}

struct Tap {
  std::ptrdiff_t offset;
  float weight, tolerance;
};

std::vector<Tap> taps_of(int radius, int step, std::ptrdiff_t stride, float tolerance, float slope) {
  std::vector<Tap> taps;
  for (int k = -radius; k <= radius; ++k) {
    const auto distance = static_cast<float>(std::abs(k));
    taps.push_back({stride * k * step, 1 - distance / (static_cast<float>(radius) + 1.5F),
                    tolerance + slope * distance * static_cast<float>(step)});
  }
  return taps;
}

template <std::size_t kPlanes>
void means_of(const float* disparity, const float* const* planes, std::ptrdiff_t stride, int count,
              const Window& window, float* const* means, float* weight) {
  const Floats d;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  const std::ptrdiff_t reach = std::ptrdiff_t{window.radius_x} * window.step_x, length = count + 2 * reach;
  thread_local std::vector<float> storage;
  storage.resize((kPlanes + 1) * length);
  float* columns = storage.data() + reach;
  for (std::size_t plane = 0; plane <= kPlanes; ++plane) {
    std::fill_n(columns + plane * length - reach, reach, 0.0F);
    std::fill_n(columns + plane * length + count, reach, 0.0F);
  }
  const std::vector<Tap> down = taps_of(window.radius_y, window.step_y, stride, window.tolerance, window.slope_y);
  for (int x = 0; x < count; x += lanes) {
    const auto centre = hn::LoadU(d, disparity + x);
    std::array<hn::Vec<Floats>, kPlanes + 1> sums;
    sums.fill(hn::Zero(d));
    for (const Tap& tap : down) {
      const auto near = hn::AbsDiff(hn::LoadU(d, disparity + x + tap.offset), centre) < hn::Set(d, tap.tolerance);
      const auto share = hn::Set(d, tap.weight);
      for (std::size_t plane = 0; plane < kPlanes; ++plane) {
        sums[plane] =
            hn::MulAdd(share, hn::IfThenElseZero(near, hn::LoadU(d, planes[plane] + x + tap.offset)), sums[plane]);
      }
      sums[kPlanes] += hn::IfThenElseZero(near, share);
    }
    for (std::size_t plane = 0; plane <= kPlanes; ++plane) hn::StoreU(sums[plane], d, columns + plane * length + x);
  }
  const std::vector<Tap> along = taps_of(window.radius_x, window.step_x, 1, window.tolerance, window.slope_x);
  for (int x = 0; x < count; x += lanes) {
    const auto centre = hn::LoadU(d, disparity + x);
    std::array<hn::Vec<Floats>, kPlanes + 1> sums;
    sums.fill(hn::Zero(d));
    for (const Tap& tap : along) {
      const auto near = hn::AbsDiff(hn::LoadU(d, disparity + x + tap.offset), centre) < hn::Set(d, tap.tolerance);
      const auto share = hn::IfThenElseZero(near, hn::Set(d, tap.weight));
      for (std::size_t plane = 0; plane <= kPlanes; ++plane) {
        sums[plane] = hn::MulAdd(share, hn::LoadU(d, columns + plane * length + x + tap.offset), sums[plane]);
      }
    }
    const auto inverse = hn::Set(d, 1.0F) / sums[kPlanes];
    for (std::size_t plane = 0; plane < kPlanes; ++plane) hn::StoreU(sums[plane] * inverse, d, means[plane] + x);
    hn::StoreU(sums[kPlanes], d, weight + x);
  }
}

void means_in_window(const float* disparity, std::span<const float* const> planes, std::ptrdiff_t stride, int count,
                     const Window& window, std::span<float* const> means, float* weight) {
  constexpr std::array kByPlanes = {means_of<1>, means_of<2>, means_of<3>, means_of<4>, means_of<5>};
  kByPlanes.at(planes.size() - 1)(disparity, planes.data(), stride, count, window, means.data(), weight);
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(compare_warped);
void compare_row(const float* left, const float* right, int right_width, const float* disparity, float shift, int count,
                 float contrast, const std::array<float*, kEvidencePlanes>& evidence) {
  HWY_DYNAMIC_DISPATCH(compare_warped)(left, right, right_width, disparity, shift, count, contrast, evidence);
}

HWY_EXPORT(means_in_window);
void window_means(const float* disparity, std::span<const float* const> planes, std::ptrdiff_t stride, int count,
                  const Window& window, std::span<float* const> means, float* weight) {
  HWY_DYNAMIC_DISPATCH(means_in_window)(disparity, planes, stride, count, window, means, weight);
}

}  // namespace shadowline
#endif
