#include "calib/matching/alignment_kernel.h"

#include <cmath>

#include "core/simd/resample_kernel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "calib/matching/alignment_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "core/simd/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {

// A plane has each row of the patch without its last pixel, which makes whole vectors, and then the last column.
constexpr int kRunPixels = 2 * kPatchRadius;
constexpr int kPatchRows = 2 * kPatchRadius + 1;
constexpr int kLastColumnSlot = kPatchRows * kRunPixels;
constexpr int kPatchSlots = std::tuple_size_v<PatchPlane>;

using Slots = hn::CappedTag<float, kRunPixels>;
using SlotVec = hn::Vec<Slots>;

struct PatchLayout {
  // From the patch's middle.
  PatchPlane dx{};
  PatchPlane dy{};
  // 1 for a pixel, and 0 for the padding.
  PatchPlane counts{};
};

constexpr PatchLayout kPatchLayout = [] {
  PatchLayout layout;
  for (int slot = 0; slot < kPatchPixels; ++slot) {
    const bool is_in_run = slot < kLastColumnSlot;
    const int column = is_in_run ? slot % kRunPixels : kRunPixels;
    const int row = is_in_run ? slot / kRunPixels : slot - kLastColumnSlot;
    layout.dx[slot] = static_cast<float>(column - kPatchRadius);
    layout.dy[slot] = static_cast<float>(row - kPatchRadius);
    layout.counts[slot] = 1;
  }
  return layout;
}();

HWY_INLINE SlotVec slots_of(const PatchPlane& plane, int first) { return hn::LoadU(Slots(), &plane[first]); }

// The padding must be zero, and stays so.
HWY_INLINE void remove_mean(PatchPlane& plane) {
  const Slots d;
  const auto lanes = static_cast<int>(hn::Lanes(d));
  auto sum = hn::Zero(d);
  for (int slot = 0; slot < kPatchSlots; slot += lanes) sum += slots_of(plane, slot);
  const auto mean = hn::Set(d, sum_of(d, sum) / kPatchPixels);
  for (int slot = 0; slot < kPatchSlots; slot += lanes) {
    hn::StoreU(hn::NegMulAdd(mean, slots_of(kPatchLayout.counts, slot), slots_of(plane, slot)), d, &plane[slot]);
  }
}

HWY_INLINE float plane_product(const PatchPlane& first, const PatchPlane& second) {
  const Slots d;
  auto sum = hn::Zero(d);
  for (int slot = 0; slot < kPatchSlots; slot += static_cast<int>(hn::Lanes(d))) {
    sum = hn::MulAdd(slots_of(first, slot), slots_of(second, slot), sum);
  }
  return sum_of(d, sum);
}

HWY_INLINE void multiply_planes(const PatchPlane& first, const PatchPlane& second, PatchPlane& product) {
  const Slots d;
  for (int slot = 0; slot < kPatchSlots; slot += static_cast<int>(hn::Lanes(d))) {
    hn::StoreU(slots_of(first, slot) * slots_of(second, slot), d, &product[slot]);
  }
}

// `pixels` and `slot` move on together for one vector of `d`.
template <typename D>
HWY_INLINE void read_gradients(D d, const std::uint16_t* pixels, std::ptrdiff_t stride, int slot, SourcePatch& patch) {
  const auto half = hn::Set(d, 0.5F);
  hn::StoreU((load_pixels(d, pixels + 1) - load_pixels(d, pixels - 1)) * half, d, &patch.jacobian[0][slot]);
  hn::StoreU((load_pixels(d, pixels + stride) - load_pixels(d, pixels - stride)) * half, d, &patch.jacobian[1][slot]);
  hn::StoreU(load_pixels(d, pixels), d, &patch.jacobian[kGainUnknown][slot]);
}

void linearise(const cv::Mat1w& source, cv::Point middle, SourcePatch& patch) {
  const Slots d;
  const auto stride = static_cast<std::ptrdiff_t>(source.step1());
  for (int row = 0; row < kPatchRows; ++row) {
    const std::uint16_t* pixels = source[middle.y - kPatchRadius + row] + middle.x - kPatchRadius;
    for (int x = 0; x < kRunPixels; x += static_cast<int>(hn::Lanes(d))) {
      read_gradients(d, pixels + x, stride, row * kRunPixels + x, patch);
    }
    read_gradients(hn::CappedTag<float, 1>(), pixels + kRunPixels, stride, kLastColumnSlot + row, patch);
  }
  auto& [gx, gy, gx_dx, gy_dx, gx_dy, gy_dy, grey, grey_dx, grey_dy] = patch.jacobian;
  for (PatchPlane* plane : {&gx, &gy, &grey}) std::fill(plane->begin() + kPatchPixels, plane->end(), 0.0F);
  multiply_planes(gx, kPatchLayout.dx, gx_dx);
  multiply_planes(gy, kPatchLayout.dx, gy_dx);
  multiply_planes(gx, kPatchLayout.dy, gx_dy);
  multiply_planes(gy, kPatchLayout.dy, gy_dy);
  multiply_planes(grey, kPatchLayout.dx, grey_dx);
  multiply_planes(grey, kPatchLayout.dy, grey_dy);
  for (PatchPlane& plane : patch.jacobian) remove_mean(plane);
  for (int i = 0; i < kAlignmentUnknowns; ++i) {
    for (int j = 0; j <= i; ++j) {
      patch.hessian(i, j) = plane_product(patch.jacobian[i], patch.jacobian[j]);
      patch.hessian(j, i) = patch.hessian(i, j);
    }
  }
}

// One coordinate of each pixel's place. False if a cubic there would read outside an image that is `length` long.
HWY_INLINE bool warp_places(const float* terms, int length, PatchPlane& places) {
  const Slots d;
  auto inside = hn::FirstN(d, hn::Lanes(d));
  for (int slot = 0; slot < kPatchSlots; slot += static_cast<int>(hn::Lanes(d))) {
    const auto dx = slots_of(kPatchLayout.dx, slot);
    const auto dy = slots_of(kPatchLayout.dy, slot);
    const auto by_dx = hn::MulAdd(hn::Set(d, terms[3]), dx, hn::MulAdd(hn::Set(d, terms[4]), dy, hn::Set(d, terms[1])));
    const auto by_dy = hn::MulAdd(hn::Set(d, terms[5]), dy, hn::Set(d, terms[2]));
    const auto place = hn::Set(d, terms[0]) + hn::MulAdd(by_dx, dx, by_dy * dy);
    hn::StoreU(place, d, &places[slot]);
    inside = hn::And(inside, hn::And(place >= hn::Set(d, 1.0F), place < hn::Set(d, static_cast<float>(length - 2))));
  }
  return hn::AllTrue(d, inside);
}

std::optional<PatchErrors> compare_with_target(const SourcePatch& patch, const cv::Mat1w& target,
                                               const cv::Matx<float, 2, 6>& warp) {
  const Slots d;
  alignas(64) PatchPlane x;
  alignas(64) PatchPlane y;
  if (!warp_places(&warp(0, 0), target.cols, x) || !warp_places(&warp(1, 0), target.rows, y)) return {};
  alignas(64) PatchPlane errors;
  std::fill(errors.begin() + kPatchPixels, errors.end(), 0.0F);
  resample_cubic(target, x.data(), y.data(), kPatchPixels, errors.data());
  remove_mean(errors);
  const float energy = plane_product(errors, errors);
  const auto gain = hn::Set(d, energy > 0 ? std::sqrt(patch.energy() / energy) : 0);
  for (int slot = 0; slot < kPatchSlots; slot += static_cast<int>(hn::Lanes(d))) {
    hn::StoreU(hn::MulSub(slots_of(errors, slot), gain, slots_of(patch.jacobian[kGainUnknown], slot)), d,
               &errors[slot]);
  }
  PatchErrors result{.energy = plane_product(errors, errors)};
  for (int i = 0; i < kAlignmentUnknowns; ++i) result.gradient[i] = plane_product(patch.jacobian[i], errors);
  return result;
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(linearise);
void linearise_patch(const cv::Mat1w& source, cv::Point middle, SourcePatch& patch) {
  HWY_DYNAMIC_DISPATCH(linearise)(source, middle, patch);
}

HWY_EXPORT(compare_with_target);
std::optional<PatchErrors> compare_patch(const SourcePatch& patch, const cv::Mat1w& target,
                                         const cv::Matx<float, 2, 6>& warp) {
  return HWY_DYNAMIC_DISPATCH(compare_with_target)(patch, target, warp);
}

}  // namespace shadowline
#endif
