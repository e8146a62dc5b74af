#pragma once

#include "core/map_frame.h"
#include "core/types/plan.h"
#include "io/files.h"

namespace shadowline {

// The points of a tour, from a YAML, JSON or CSV file, in the raster's metres.
std::vector<PointOfReference> read_points(const fs::path& path, const MapFrame& frame);

}  // namespace shadowline
