#pragma once

#include <functional>

#include "costmap/build_cost_map.h"

// The cost map of a DEM that is too large for all the layers to be in memory. Each tile of the DEM gets the cost map of
// a window around it, which reaches as far as anything there can matter to the tile.
namespace shadowline {

// Up to here a cost map is made whole, which takes about 170 bytes for each cell.
constexpr std::int64_t kMostCellsOfWholeCostMap = std::int64_t{4096} * 4096;

// Calls `take` with bands of whole rows, from the north. Each has the rocks whose centres lie in it, and has no grid.
// A smaller `tile_side`, in cells, takes less memory and spends more of the time on the windows' margins.
void build_cost_map_in_bands(const Dem& dem, const Rover& rover, const CostMapOptions& options,
                             const std::function<void(const CostMap& band)>& take, int tile_side = 1536);

}  // namespace shadowline
