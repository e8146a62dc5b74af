#pragma once

#include "core/grid.h"
#include "core/types/rover_shape.h"

namespace shadowline {

// Turns costs for a point into costs for the rover's centre: forbids each usable cell from which the rover, with its
// margins, would reach a forbidden or unknown one.
void grow_obstacles(const Grid& grid, const RoverShape& rover, cv::Mat1f& cost);

}  // namespace shadowline
