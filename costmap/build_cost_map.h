#pragma once

#include "core/types/cost_map.h"
#include "costmap/gaps.h"

namespace shadowline {

// What each term adds to the cost of a metre when it reaches the rover's limit.
struct CostWeights {
  double slope = 4, step = 4, roughness = 2, clearance = 2, uncertainty = 2;
  // For the loosest soil, and inside an operator's orange zone.
  double soil = 4, orange = 3;
};

struct CostMapOptions {
  CostWeights weights;
  BlindPatch blind_patch;
  Overlay overlay;
  // Ground is orange from this share of any of the rover's limits.
  double orange_share = 0.65;
};

// Of `dem`, only the grid, heights and state must be there.
CostMap build_cost_map(const Dem& dem, const Rover& rover, const CostMapOptions& options);

}  // namespace shadowline
