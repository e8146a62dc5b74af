#pragma once

#include <opencv2/core.hpp>

#include "io/files.h"

namespace shadowline {

// What an image file holds.
struct StoredImage {
  // 8 or 16 bits, or float for anything else; one channel, or red, green and blue. Palettes are applied.
  cv::Mat samples;
  // 255 for opaque. Empty if the file has no transparency.
  cv::Mat1b alpha;
  // The sample that the file gives for white, if it gives one below the largest of the depth; else 0.
  double white = 0;
  // How the samples are to be turned for viewing, as TIFF and EXIF number it: 1 for not at all, up to 8.
  int orientation = 1;
};

// From grey or colour, and then perhaps alpha.
StoredImage split_off_alpha(const cv::Mat& channels);

// The image as it is meant to be seen, with an orientation of 1.
StoredImage upright(StoredImage image);

// The orientation in an EXIF block, which starts with a TIFF header. 1 if it has none that is valid.
int exif_orientation(std::string_view block);

// The readers behind `read_stored_image`.
StoredImage read_png(const fs::path& path);
StoredImage read_jpeg(const fs::path& path);
StoredImage read_tiff_image(const fs::path& path);
// PBM, PGM and PPM, plain or binary. GDAL reads only the binary forms, and none narrower than its header.
StoredImage read_pnm(const fs::path& path);
// Any format that GDAL knows. Without `apply_palette`, the samples stay the numbers that are stored.
StoredImage read_gdal_image(const fs::path& path, bool apply_palette = true);

}  // namespace shadowline
