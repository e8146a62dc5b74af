#pragma once

#include "core/types/terrain.h"

namespace shadowline {

// A DEM of someone else's heights, which it takes over. Cells that are NaN, infinite or a huge filler are unmatched.
// Throws `InputError`, naming `source`, if there are too few cells to have a slope.
Dem dem_of_heights(const Grid& grid, cv::Mat1f heights, const std::string& source);

}  // namespace shadowline
