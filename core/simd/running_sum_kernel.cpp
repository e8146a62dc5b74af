#include "core/simd/running_sum_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/running_sum_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void sum_bytes(std::uint8_t* row, int count) {
#if HWY_TARGET == HWY_SCALAR
  for (int x = 1; x < count; ++x) row[x] += row[x - 1];
#else
  constexpr int kLanes = 16;
  const hn::FixedTag<std::uint8_t, kLanes> d;
  const auto last_lane = hn::Set(d, kLanes - 1);
  auto carried = hn::Zero(d);
  for (int x = 0; x < count; x += kLanes) {
    // Each step doubles the number of bytes that a lane has summed.
    auto sums = hn::LoadU(d, row + x);
    sums += hn::ShiftLeftBytes<1>(d, sums);
    sums += hn::ShiftLeftBytes<2>(d, sums);
    sums += hn::ShiftLeftBytes<4>(d, sums);
    sums += hn::ShiftLeftBytes<8>(d, sums);
    hn::StoreU(sums + carried, d, row + x);
    carried += hn::TableLookupBytes(sums, last_lane);
  }
#endif
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(sum_bytes);
void sum_bytes_along_row(std::uint8_t* row, int count) { HWY_DYNAMIC_DISPATCH(sum_bytes)(row, count); }

}  // namespace shadowline
#endif
