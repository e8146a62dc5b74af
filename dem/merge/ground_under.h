#pragma once

#include "core/types/terrain.h"

namespace shadowline {

// Lowers each cell that has several surfaces to the lowest one with `headroom` metres of open space above it. `levels`
// is as in `TiledDem`. It gives the DEM new layers, and writes into none that it had. Returns the number of such cells.
int lower_to_ground_under(const std::vector<SurfaceLevel>& levels, double headroom, Dem& dem);

}  // namespace shadowline
