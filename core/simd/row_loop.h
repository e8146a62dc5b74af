#pragma once

#include <algorithm>
#include <cstring>
#include <functional>
#include <limits>
#include <opencv2/core.hpp>
#include <span>

#include "core/parallel.h"

// Loops over the rows of an image, and along one row.
namespace shadowline {

constexpr int round_up_to_multiple(int value, int multiple) { return (value + multiple - 1) / multiple * multiple; }

// Calls `body` in parallel for each strip of `strip_height` rows. The last strip may be lower.
inline void for_each_strip(int rows, int strip_height, const std::function<void(cv::Range)>& body) {
  const int strips = (rows + strip_height - 1) / strip_height;
  parallel_for(strips, [&](int strip) { body({strip * strip_height, std::min((strip + 1) * strip_height, rows)}); });
}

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

template <typename Body>
[[gnu::target("avx512f,avx512bw,avx512dq,avx512vl"), gnu::flatten]] void avx512_loop(int count, Body body) {
  independent_loop(count, body);
}
#endif

// Calls `body(x)` for x from 0 to count - 1, in a loop that the compiler vectorises: wider where the processor has
// AVX2 or AVX-512. There is no fused multiply-add in any version, so all give the same bits. This takes -O3 and no
// precompiled header, as kernels and all of stereo/ and dem/ are compiled.
// No `body(x)` may read what another writes, and a body should have no branches: see `nan_unless`.
template <typename Body>
void along_row(int count, Body body) {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512bw")) return avx512_loop(count, body);
  if (__builtin_cpu_supports("avx2")) return avx2_loop(count, body);
#endif
  independent_loop(count, body);
}

// Calls `visit(x)` wherever a mark is 1. It passes over the others many at a time.
template <typename Visit>
void for_each_marked(std::span<const std::uint8_t> marks, const Visit& visit) {
  for (std::size_t x = 0; x < marks.size(); ++x) {
    if (marks[x] != 1) {
      const void* next = std::memchr(&marks[x], 1, marks.size() - x);
      if (next == nullptr) return;
      x = static_cast<const std::uint8_t*>(next) - marks.data();
    }
    visit(static_cast<int>(x));
  }
}

// `condition ? if_true : if_false` for integers. Of several such conditions together, the compiler would make branches.
template <typename Integer>
Integer choose(bool condition, Integer if_true, std::type_identity_t<Integer> if_false) {
  const auto mask = static_cast<Integer>(-static_cast<int>(condition));
  return static_cast<Integer>((if_true & mask) | (if_false & ~mask));
}

// Zero if `keep`, else NaN. Adding it to a value erases that value without a branch.
inline float nan_unless(bool keep) { return keep ? 0.0F : std::numeric_limits<float>::quiet_NaN(); }

// Sets NaN where the mask is not zero, several times as fast as `setTo`.
inline void erase_where(cv::Mat1f& values, const cv::Mat1b& mask) {
  for (int y = 0; y < values.rows; ++y) {
    float* row = values[y];
    const std::uint8_t* erase = mask[y];
    along_row(values.cols, [=](int x) {
      const float value = row[x];
      row[x] = erase[x] == 0 ? value : std::numeric_limits<float>::quiet_NaN();
    });
  }
}

}  // namespace shadowline
