#pragma once

#include "core/parallel.h"
#include "core/types/cost_map.h"
#include "costmap/gaps.h"

namespace shadowline {

// What each term adds to the cost of a metre when it reaches the rover's limit; the terms are in cost_terms.cpp.
// A weight of 4 means that 1 m at that limit costs as much as 5 m of perfect ground. The defaults are judgements:
// larger weights buy longer detours.
struct CostWeights {
  double slope = 4;
  double step = 4;
  double roughness = 2;
  double clearance = 2;
  double uncertainty = 2;
  // For the loosest soil.
  double soil = 4;
  // Inside an operator's orange zone.
  double orange = 3;
};

struct CostMapOptions {
  CostWeights weights;
  BlindPatch blind_patch;
  Overlay overlay;
  // Ground is orange from this share of any of the rover's limits. It is a warning, and changes no cost.
  double orange_share = 0.65;
  // The corners, in the map, of each part of a standing vehicle that is in the rover's way.
  std::vector<std::vector<Vec2>> vehicle_boxes;
};

// Of `dem`, only the grid, heights and state must be there. Nothing is written into the DEM or the overlay.
CostMap build_cost_map(const Dem& dem, const Rover& rover, const CostMapOptions& options,
                       const Progress& progress = {});

// From costs for a point, where all that is forbidden or unknown is a wall. Only the grid, `cost`, `headings`,
// `tight_cost` and `obstacles` are set. Cells that are coarse for the rover are cut into finer ones.
CostMap cost_map_among_walls(const Grid& given_grid, const cv::Mat1f& given_cost, const RoverShape& rover);

}  // namespace shadowline
