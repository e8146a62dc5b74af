#pragma once

#include <opencv2/core.hpp>

#include "io/files.h"

namespace shadowline {

// Reads a raster that is laid out as `TiffWriter` does it, several times as fast as GDAL: all of it, or a `window` that
// is not empty. The result is empty for any other file. Throws `InputError` for a damaged tile.
cv::Mat read_own_tiles(const fs::path& path, cv::Rect window);

}  // namespace shadowline
