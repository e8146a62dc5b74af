#pragma once

#include <opencv2/core.hpp>

#include "core/geometry.h"

namespace shadowline {

// Plain loops along a row, which the compiler vectorises: twice as wide where the processor has AVX2. There is no
// fused multiply-add in either version, so both give the same bits.

template <typename Body>
[[gnu::always_inline]] inline void independent_loop(int count, Body body) {
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC ivdep
#endif
  for (int x = 0; x < count; ++x) body(x);
}

#ifdef __x86_64__
template <typename Body>
[[gnu::target("avx2"), gnu::flatten]] void avx2_loop(int count, Body body) {
  independent_loop(count, body);
}
#endif

// No `body(x)` may read what another writes.
template <typename Body>
void along_row(int count, Body body) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2")) return avx2_loop(count, body);
#endif
  independent_loop(count, body);
}

// Sets NaN where the mask is not zero, several times as fast as `setTo`.
inline void erase_where(cv::Mat1f& values, const cv::Mat1b& mask) {
  for (int y = 0; y < values.rows; ++y) {
    along_row(values.cols, [row = values[y], erase = mask[y]](int x) { row[x] += erase[x] != 0 ? kNan : 0.0F; });
  }
}

}  // namespace shadowline
