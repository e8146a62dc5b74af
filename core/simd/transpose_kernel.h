#pragma once

#include <cstddef>
#include <cstdint>

namespace shadowline {

// The bytes in 128 bits, which is as far as a vector's shuffles reach.
constexpr int kTransposeBlock = 16;

// Swaps the rows and columns of a block whose sides are multiples of `kTransposeBlock`.
void transpose_bytes(const std::uint8_t* source, std::ptrdiff_t source_stride, int rows, int columns,
                     std::uint8_t* target, std::ptrdiff_t target_stride);

}  // namespace shadowline
