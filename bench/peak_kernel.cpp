#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/peak_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

double work_in_registers(int rounds) {
  // Enough independent chains to keep every unit busy, and few enough for the registers.
  constexpr int kChains = 12;
  const hn::ScalableTag<std::uint8_t> d;
  std::array<hn::Vec<decltype(d)>, kChains> chains;
  for (int chain = 0; chain < kChains; ++chain) chains[chain] = hn::Iota(d, rounds + chain);
  const auto step = hn::Set(d, static_cast<std::uint8_t>(rounds | 1));
  const auto cap = hn::Iota(d, rounds / 2);
  for (int round = 0; round < rounds; ++round) {
    for (auto& chain : chains) chain = hn::Min(chain + step, cap);
  }
  [[maybe_unused]] volatile std::uint8_t kept = 0;
  for (const auto& chain : chains) kept = hn::GetLane(chain);
  return 2.0 * kChains * rounds * static_cast<double>(hn::Lanes(d));
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "bench/peak_kernel.h"

namespace shadowline {

HWY_EXPORT(work_in_registers);
double byte_operations_in_registers(int rounds) { return HWY_DYNAMIC_DISPATCH(work_in_registers)(rounds); }

}  // namespace shadowline
#endif
