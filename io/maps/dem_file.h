#pragma once

#include "io/maps/geotiff.h"

namespace shadowline {

// Anyone's DEM, in metres from the grid's `height_origin`. Warns of what it has to assume, and of undeclared fillers,
// which become NaN. Throws `InputError` for a shape that no ground has.
Raster read_dem_file(const fs::path& path);

// Whether most of it is steeper than any ground, as when its cells are in degrees and taken for metres.
bool is_impossibly_steep(const Raster& dem);

// The file, and then those beside it that belong to it, such as its pixels or its projection.
std::vector<std::string> files_of_dem(const fs::path& path);

}  // namespace shadowline
