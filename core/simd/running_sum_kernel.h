#pragma once

#include <cstdint>

namespace shadowline {

// Replaces each byte by the sum of all up to it, modulo 256. `count` is a multiple of 16.
void sum_bytes_along_row(std::uint8_t* row, int count);

}  // namespace shadowline
