#pragma once

#include "costmap/obstacles.h"

namespace shadowline {

// The `Hazard` bits that keep the rover from turning with its centre on each cell. Each obstacle is grown once: by the
// circle that the parts which it stops sweep, and by the margins.
cv::Mat1b grow_obstacles(const Grid& grid, const Obstacles& obstacles, const RoverShape& rover);

// The same for slope and roughness. They are measured over the footprint already, and grow by the margins alone.
cv::Mat1b grow_stance_hazards(const Grid& grid, const TermShares& of_cells, const RoverShape& rover);

}  // namespace shadowline
