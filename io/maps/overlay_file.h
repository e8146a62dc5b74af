#pragma once

#include "core/types/cost_map.h"
#include "io/files.h"

namespace shadowline {

// Lays the operator's zones and soil classes over `overlay`; the worse opinion wins. A GeoJSON file's polygons have a
// `zone` or a `soil` property. A raster holds zones, or with `soil` a looseness from 0 to 1.
// If polygons lie off the map, a message that names them is added to `off_map`.
void add_overlay(const fs::path& path, bool soil, const Grid& grid, Overlay& overlay,
                 std::vector<std::string>& off_map);

}  // namespace shadowline
