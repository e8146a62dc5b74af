#pragma once

#include "costmap/build_cost_map.h"
#include "pipeline/stages/stage.h"

// What the cost map stage shares with the cost map that is made in memory.
namespace shadowline {

// The settings' weights, zones and soil classes on this grid, with no blind patch.
CostMapOptions cost_map_options(const api::Settings& settings, const Grid& grid);

// What the user should know of a cost map on this grid; empty for nothing.
std::vector<std::string> cost_map_warnings(const Grid& grid, const Rover& rover);

}  // namespace shadowline
