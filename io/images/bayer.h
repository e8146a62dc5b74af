#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <string>
#include <string_view>

namespace shadowline {

// Each names the colours of the top left 2 × 2 pixels, row by row.
constexpr std::array<std::string_view, 4> kBayerPatterns = {"RGGB", "GRBG", "GBRG", "BGGR"};

// Red, green and blue if the samples are a raw colour mosaic, and else the samples themselves. `bayer` is one of the
// patterns, "none", or empty to tell from the pixels.
cv::Mat demosaic_if_raw(const cv::Mat& samples, const std::string& bayer);

}  // namespace shadowline
