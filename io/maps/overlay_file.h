#pragma once

#include "core/types/cost_map.h"
#include "io/files.h"

namespace shadowline {

// Lays the operator's zones and soil classes over `overlay`; the worse opinion wins. A GeoJSON file's polygons have a
// `zone` or a `soil` property. A raster holds zones, or with `soil` a looseness from 0 to 1.
void add_overlay(const fs::path& path, bool soil, const Grid& grid, Overlay& overlay);

// 255 at each cell that a polygon of a GeoJSON file touches.
cv::Mat1b read_polygons(const fs::path& path, const Grid& grid);

}  // namespace shadowline
