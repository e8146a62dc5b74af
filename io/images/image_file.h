#pragma once

#include <opencv2/core.hpp>

#include "io/files.h"

namespace shadowline {

// The samples as stored: 8 or 16 bits, or float for anything else; one channel, or red, green and blue.
// Reads PNG, PGM/PPM, and through GDAL TIFF, JPEG, PDS3, PDS4 and VICAR.
cv::Mat read_image(const fs::path& path);

// 8 or 16 bits, with 1 to 4 channels: grey or red, green and blue, and then perhaps alpha.
// With a `palette` of up to 256 colours with alpha, the pixels are indices into it.
std::string encode_png(const cv::Mat& pixels, const std::vector<cv::Vec4b>& palette = {});
// 8 bits, with 1 or 3 channels.
std::string encode_jpeg(const cv::Mat& pixels);
void write_png(const fs::path& path, const cv::Mat& pixels);

}  // namespace shadowline
