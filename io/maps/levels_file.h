#pragma once

#include "core/types/terrain.h"
#include "io/files.h"

namespace shadowline {

// A CSV table with a row for each surface: the cell's centre, the height and its two sigmas, and the thickness.
void write_levels(const fs::path& path, const std::vector<SurfaceLevel>& levels, const Grid& grid);
std::vector<SurfaceLevel> read_levels(const fs::path& path, const Grid& grid);

}  // namespace shadowline
