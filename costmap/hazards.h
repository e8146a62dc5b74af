#pragma once

#include "costmap/cost_terms.h"

namespace shadowline {

// The `Hazard` bits that forbid the rover's centre on each cell: all ground that is past a limit, unknown or kept out,
// grown by the rover's size and margins.
cv::Mat1b grow_hazards(const Grid& grid, const TermShares& of_cells, const AssumedGround& ground, const Rover& rover,
                       const Overlay& overlay);

}  // namespace shadowline
