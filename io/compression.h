#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

// Compression of pixels in memory, by the fastest library for each direction, and at its fastest useful level.
namespace shadowline {

enum class Codec {
  // In zlib's wrapping, as PNG and TIFF have it. Every reader knows it.
  kDeflate,
  // Faster on images, and known to TIFF readers since 2018.
  kZstandard,
};

std::string compress_pixels(Codec codec, std::span<const std::uint8_t> bytes);

// False unless `compressed` is sound, and fills `bytes` exactly.
bool decompress_pixels(Codec codec, std::string_view compressed, std::span<std::uint8_t> bytes);

}  // namespace shadowline
