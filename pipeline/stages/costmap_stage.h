#pragma once

#include "costmap/build_cost_map.h"
#include "pipeline/stages/stage.h"

// What the cost map stage shares with the cost map that is made in memory.
namespace shadowline {

// The settings' weights, zones and soil classes on this grid, with no blind patch.
// Adds a message to `off_map` for the polygons that lie off it.
CostMapOptions cost_map_options(const api::Settings& settings, const Grid& grid, std::vector<std::string>& off_map);

void warn_of_coarse_cells(const Grid& grid, const Rover& rover);

}  // namespace shadowline
