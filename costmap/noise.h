#pragma once

#include "core/types/rover.h"
#include "core/types/terrain.h"

namespace shadowline {

// Returns for each cell the height, in metres, up to which a bump or a step there may be only noise. It is zero for a
// DEM without a sigma.
cv::Mat1f noise_ceiling(const Dem& dem, const Rover& rover);

}  // namespace shadowline
