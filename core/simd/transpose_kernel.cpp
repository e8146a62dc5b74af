#include "core/simd/transpose_kernel.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/transpose_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

#if HWY_TARGET != HWY_SCALAR
// Returns sixteen bytes from every sixteenth row, one row in each 128-bit block of the vector.
template <typename D>
HWY_INLINE hn::Vec<D> load_stacked(D d, const std::uint8_t* source, std::ptrdiff_t stride) {
  constexpr auto kHalf = static_cast<std::ptrdiff_t>(hn::MaxLanes(D()) / 2);
  if constexpr (2 * kHalf == kTransposeBlock) {
    return hn::LoadU(d, source);
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, load_stacked(half, source + kHalf * stride, stride), load_stacked(half, source, stride));
  }
}

// Transposes as many rows as the vector has bytes, so that whole vectors are stored.
template <typename D>
HWY_INLINE void transpose_rows(D d, const std::uint8_t* source, std::ptrdiff_t source_stride, int columns,
                               std::uint8_t* target, std::ptrdiff_t target_stride) {
  constexpr std::size_t kHalfBlock = kTransposeBlock / 2;
  for (int column = 0; column < columns; column += kTransposeBlock) {
    std::array<hn::Vec<D>, kTransposeBlock> lines;
    for (int i = 0; i < kTransposeBlock; ++i) {
      lines[i] = load_stacked(d, source + i * source_stride + column, source_stride);
    }
    // Four perfect shuffles transpose each 16 × 16 block.
#pragma GCC unroll 4
    for (int round = 0; round < 4; ++round) {
      const auto old = lines;
      for (std::size_t i = 0; i < kHalfBlock; ++i) {
        lines[2 * i] = hn::InterleaveLower(d, old[i], old[i + kHalfBlock]);
        lines[2 * i + 1] = hn::InterleaveUpper(d, old[i], old[i + kHalfBlock]);
      }
    }
    for (int i = 0; i < kTransposeBlock; ++i) hn::StoreU(lines[i], d, target + (column + i) * target_stride);
  }
}
#endif

void transpose(const std::uint8_t* source, std::ptrdiff_t source_stride, int rows, int columns, std::uint8_t* target,
               std::ptrdiff_t target_stride) {
#if HWY_TARGET == HWY_SCALAR
  for (int row = 0; row < rows; ++row) {
    for (int column = 0; column < columns; ++column) {
      target[column * target_stride + row] = source[row * source_stride + column];
    }
  }
#else
  const hn::CappedTag<std::uint8_t, 64> widest;
  const auto lanes = static_cast<int>(hn::Lanes(widest));
  int row = 0;
  for (; row + lanes <= rows; row += lanes) {
    transpose_rows(widest, source + row * source_stride, source_stride, columns, target + row, target_stride);
  }
  for (; row < rows; row += kTransposeBlock) {
    transpose_rows(hn::FixedTag<std::uint8_t, kTransposeBlock>(), source + row * source_stride, source_stride, columns,
                   target + row, target_stride);
  }
#endif
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(transpose);
void transpose_bytes(const std::uint8_t* source, std::ptrdiff_t source_stride, int rows, int columns,
                     std::uint8_t* target, std::ptrdiff_t target_stride) {
  HWY_DYNAMIC_DISPATCH(transpose)(source, source_stride, rows, columns, target, target_stride);
}

}  // namespace shadowline
#endif
