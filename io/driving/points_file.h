#pragma once

#include "core/map_frame.h"
#include "core/types/plan.h"
#include "io/files.h"

namespace shadowline {

struct PointList {
  std::vector<PointOfReference> points;
  // Whether they are to be visited as listed, and not in a short order.
  bool in_order = false;
};

// The points of a tour, from a YAML, JSON or CSV file, in the raster's metres.
PointList read_points(const fs::path& path, const MapFrame& frame);

}  // namespace shadowline
