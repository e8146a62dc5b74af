#pragma once

#include "io/images/stored_image.h"

namespace shadowline {

// Reads PNG, JPEG, TIFF, PBM, PGM and PPM, and through GDAL PDS3, PDS4, VICAR and others.
StoredImage read_stored_image(const fs::path& path);
// Its samples alone, upright.
cv::Mat read_image(const fs::path& path);

// 8 or 16 bits, with 1 to 4 channels: grey or red, green and blue, and then perhaps alpha.
// With a `palette` of up to 256 colours with alpha, the pixels are indices into it.
std::string encode_png(const cv::Mat& pixels, const std::vector<cv::Vec4b>& palette = {});
// 8 bits, with 1 or 3 channels.
std::string encode_jpeg(const cv::Mat& pixels);
void write_png(const fs::path& path, const cv::Mat& pixels);

}  // namespace shadowline
