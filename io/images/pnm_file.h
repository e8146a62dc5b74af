#pragma once

#include <opencv2/core.hpp>

#include "io/files.h"

namespace shadowline {

// A file that starts with P2 or P5 (PGM), or with P3 or P6 (PPM), in 8 or 16 bits as its white level asks.
// GDAL reads only the binary forms, and none narrower than its header.
cv::Mat read_pnm(const fs::path& path);

}  // namespace shadowline
