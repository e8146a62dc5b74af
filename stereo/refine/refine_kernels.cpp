#include "stereo/refine/refine_kernels.h"

#include <algorithm>
#include <boost/container/static_vector.hpp>
#include <cstdint>
#include <cstdlib>
#include <vector>

#include "core/simd/row_loop.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stereo/refine/refine_kernels.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, kRefineLanes>;
using FloatVec = hn::Vec<Floats>;
using Columns = hn::RebindToSigned<Floats>;

// Returns the four values of `row` that a cubic needs, from one before each lane's column to two after it.
HWY_INLINE std::array<FloatVec, 4> load_cubic_taps(const float* row, hn::Vec<Columns> column) {
  const Floats d;
  const Columns di;
  std::array<FloatVec, 4> taps;
  // On smooth ground the columns run on with a step of one at most, and loads are much faster than gathers.
  const int first = hn::GetLane(column);
  const auto step = column - hn::Iota(di, first);
  if (hn::AllTrue(di, hn::Abs(step) < hn::Set(di, 2))) {
    const auto is_behind = hn::RebindMask(d, step < hn::Zero(di));
    const auto is_ahead = hn::RebindMask(d, step > hn::Zero(di));
    std::array<FloatVec, 6> near;
    for (int tap = 0; tap < 6; ++tap) near[tap] = hn::LoadU(d, row + first + tap - 2);
    for (int tap = 0; tap < 4; ++tap) {
      taps[tap] = hn::IfThenElse(is_behind, near[tap], hn::IfThenElse(is_ahead, near[tap + 2], near[tap + 1]));
    }
  } else if (hn::AllTrue(di, column == hn::Zero(di))) {
    for (int tap = 0; tap < 4; ++tap) taps[tap] = hn::Set(d, row[tap - 1]);
  } else {
    for (int tap = 0; tap < 4; ++tap) taps[tap] = hn::GatherIndex(d, row + tap - 1, column);
  }
  return taps;
}

void compare_warped(const float* left, const float* right, int right_width, const float* disparity, float shift,
                    int count, float contrast, const std::array<float*, kEvidencePlanes>& evidence) {
  const Floats d;
  const Columns di;
  const auto contrast_squared = hn::Set(d, contrast * contrast);
  const auto half = hn::Set(d, 0.5F);
  const auto quarter = hn::Set(d, 0.25F);
  const auto last_column = hn::Set(d, static_cast<float>(right_width - 1));
  const auto lanes = static_cast<int>(hn::Lanes(d));
  for (int x = 0; x < count; x += lanes) {
    // A lane without a place in the right row is sent to column 0, whose first tap is NaN.
    const auto wanted = hn::Iota(d, static_cast<float>(x)) - hn::Set(d, shift) - hn::LoadU(d, disparity + x);
    const auto place = hn::IfThenElseZero(hn::And(wanted > hn::Zero(d), wanted < last_column), wanted);
    const auto column = hn::ConvertTo(di, place);
    const auto t = place - hn::ConvertTo(d, column);
    const std::array<FloatVec, 4> taps = load_cubic_taps(right, column);

    // Catmull-Rom: the cubic in t from tap 1 to tap 2, whose slopes there are the central differences.
    const auto start_slope = (taps[2] - taps[0]) * half;
    const auto end_slope = (taps[3] - taps[1]) * half;
    const auto rise = taps[2] - taps[1];
    const auto cubic = start_slope + end_slope - rise - rise;
    const auto quadratic = rise - start_slope - cubic;
    const auto warped = hn::MulAdd(hn::MulAdd(hn::MulAdd(cubic, t, quadratic), t, start_slope), t, taps[1]);

    // Central differences, not the cubic's own slope, whose noise goes with the value's and pulls to half pixels.
    const auto own = hn::LoadU(d, left + x);
    const auto right_slope = hn::MulAdd(end_slope - start_slope, t, start_slope);
    const auto twice_left_slope = hn::LoadU(d, left + x + 1) - hn::LoadU(d, left + x - 1);
    const auto gradient = hn::MulAdd(twice_left_slope, quarter, right_slope * half);

    const auto error = warped - own;
    const auto gradient_squared = gradient * gradient;
    const auto error_squared = error * error;
    const auto weight = contrast_squared / (contrast_squared + gradient_squared + error_squared);
    const auto missing = hn::IsNaN(weight);
    hn::StoreU(hn::IfThenZeroElse(missing, weight * gradient_squared), d, evidence[kGradientSquared] + x);
    hn::StoreU(hn::IfThenZeroElse(missing, weight * gradient * error), d, evidence[kGradientTimesError] + x);
    hn::StoreU(hn::IfThenZeroElse(missing, weight * error_squared), d, evidence[kErrorSquared] + x);
    hn::StoreU(hn::IfThenZeroElse(missing, weight * hn::MulAdd(own, own, warped * warped)), d, evidence[kEnergy] + x);
  }
}

struct Tap {
  // From the centre, in floats of memory.
  std::ptrdiff_t offset;
  float weight;
  // The most that its disparity may differ from the centre's.
  float tolerance;
};

// As many as fit within the planes' border.
using Taps = boost::container::static_vector<Tap, 4 * kRefineLanes + 1>;

// Returns a window's taps along one axis, on which neighbouring pixels are `stride` floats apart.
Taps taps_of(int radius, int step, std::ptrdiff_t stride, float tolerance, float slope) {
  // The weights would reach zero this many taps past the last one, so that the last one still counts.
  constexpr float kTapsToZero = 1.5F;
  Taps taps;
  for (int k = -radius; k <= radius; ++k) {
    const auto distance = static_cast<float>(std::abs(k));
    taps.push_back({.offset = stride * k * step,
                    .weight = 1 - distance / (static_cast<float>(radius) + kTapsToZero),
                    .tolerance = tolerance + slope * distance * static_cast<float>(step)});
  }
  return taps;
}

// Returns the lanes in which the tap lies on the same surface as `centre`, which was loaded from `disparity`.
HWY_INLINE auto on_same_surface(const float* disparity, FloatVec centre, const Tap& tap) {
  const Floats d;
  return hn::AbsDiff(hn::LoadU(d, disparity + tap.offset), centre) < hn::Set(d, tap.tolerance);
}

// The weighted sums down each column: one row for each plane, and a last one for the weights themselves.
struct ColumnSums {
  float* first;
  std::ptrdiff_t stride;

  float* row(std::size_t plane) const { return first + static_cast<std::ptrdiff_t>(plane) * stride; }
};

template <std::size_t kPlanes>
HWY_INLINE void sum_down_columns(const float* disparity, const float* const* planes, int count, const Taps& taps,
                                 ColumnSums columns) {
  const Floats d;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  for (int x = 0; x < count; x += lanes) {
    const auto centre = hn::LoadU(d, disparity + x);
    std::array<FloatVec, kPlanes + 1> sums;
    sums.fill(hn::Zero(d));
    for (const Tap& tap : taps) {
      const auto counts = on_same_surface(disparity + x, centre, tap);
      const auto weight = hn::Set(d, tap.weight);
      for (std::size_t plane = 0; plane < kPlanes; ++plane) {
        // The value is masked, not the weight, because it may be NaN.
        const auto value = hn::IfThenElseZero(counts, hn::LoadU(d, planes[plane] + x + tap.offset));
        sums[plane] = hn::MulAdd(weight, value, sums[plane]);
      }
      sums[kPlanes] += hn::IfThenElseZero(counts, weight);
    }
    for (std::size_t plane = 0; plane <= kPlanes; ++plane) hn::StoreU(sums[plane], d, columns.row(plane) + x);
  }
}

// Meanwhile it prefetches what the next row will need: each plane's row that lies `ahead` floats on.
template <std::size_t kPlanes>
HWY_INLINE void average_along_row(const float* disparity, ColumnSums columns, int count, const Taps& taps,
                                  const float* const* planes, std::ptrdiff_t ahead, float* const* means,
                                  float* total_weight) {
  const Floats d;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  for (int x = 0; x < count; x += lanes) {
    const auto centre = hn::LoadU(d, disparity + x);
    std::array<FloatVec, kPlanes + 1> sums;
    sums.fill(hn::Zero(d));
    for (const Tap& tap : taps) {
      const auto weight = hn::IfThenElseZero(on_same_surface(disparity + x, centre, tap), hn::Set(d, tap.weight));
      for (std::size_t plane = 0; plane <= kPlanes; ++plane) {
        sums[plane] = hn::MulAdd(weight, hn::LoadU(d, columns.row(plane) + x + tap.offset), sums[plane]);
      }
    }
    __builtin_prefetch(disparity + ahead + x);
    for (std::size_t plane = 0; plane < kPlanes; ++plane) __builtin_prefetch(planes[plane] + ahead + x);
    const auto inverse = hn::Set(d, 1.0F) / sums[kPlanes];
    for (std::size_t plane = 0; plane < kPlanes; ++plane) hn::StoreU(sums[plane] * inverse, d, means[plane] + x);
    hn::StoreU(sums[kPlanes], d, total_weight + x);
  }
}

// The number of planes is a template parameter so that the sums stay in registers.
template <std::size_t kPlanes>
void means_of(const float* disparity, const float* const* planes, std::ptrdiff_t stride, int count,
              const Window& window, float* const* means, float* weight) {
  // Each row of column sums has zeros at both ends, as far as the window reaches.
  // In whole vectors, so that the rows are aligned.
  const std::ptrdiff_t reach = round_up_to_multiple(window.radius_x * window.step_x, kRefineLanes);
  const std::ptrdiff_t length = count + 2 * reach;
  // Scratch that saves an allocation for each row. No value in it outlives the call.
  thread_local std::vector<float> storage;
  storage.resize(std::max<std::size_t>(storage.size(), (kPlanes + 1) * length + kRefineLanes));
  const std::size_t to_aligned = -reinterpret_cast<std::uintptr_t>(storage.data()) / sizeof(float) % kRefineLanes;
  const ColumnSums columns{.first = storage.data() + to_aligned + reach, .stride = length};
  for (std::size_t plane = 0; plane <= kPlanes; ++plane) {
    std::fill_n(columns.row(plane) - reach, reach, 0.0F);
    std::fill_n(columns.row(plane) + count, reach, 0.0F);
  }
  const Taps down = taps_of(window.radius_y, window.step_y, stride, window.tolerance, window.slope_y);
  sum_down_columns<kPlanes>(disparity, planes, count, down, columns);
  const Taps along = taps_of(window.radius_x, window.step_x, 1, window.tolerance, window.slope_x);
  average_along_row<kPlanes>(disparity, columns, count, along, planes, down.back().offset + stride, means, weight);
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
