// What kernels share. Like them, this file is read once for each instruction set, which is what its guard allows.
#if defined(SHADOWLINE_LANES_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHADOWLINE_LANES_H
#undef SHADOWLINE_LANES_H
#else
#define SHADOWLINE_LANES_H
#endif

#include <hwy/highway.h>

#include <cstdint>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A vector of floats from pixels of either type.
template <typename D>
HWY_INLINE hn::Vec<D> load_pixels(D d, const float* pixels) {
  return hn::LoadU(d, pixels);
}

template <typename D>
HWY_INLINE hn::Vec<D> load_pixels(D d, const std::uint16_t* pixels) {
  return hn::ConvertTo(d, hn::PromoteTo(hn::RebindToSigned<D>(), hn::LoadU(hn::Rebind<std::uint16_t, D>(), pixels)));
}

template <typename D>
HWY_INLINE float sum_of(D d, hn::Vec<D> lanes) {
  return hn::GetLane(hn::SumOfLanes(d, lanes));
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
