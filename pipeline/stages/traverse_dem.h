#pragma once

#include "core/types/tiled_dem.h"
#include "pipeline/stages/anchoring.h"

namespace shadowline {

constexpr const char* kStopsFile = "dem/stops.geojson";

// The dem stage's work for a traverse: merges the stops, and stores the map and the stops' places on it. Doubts about a
// stop's ground go into the report. The result has no tiles, and nothing is stored, if no ground lies on the grid.
TiledDem merge_and_store_stops(const WorkDirectory& work, const std::optional<MapAnchor>& anchor, StageReport& report);

}  // namespace shadowline
