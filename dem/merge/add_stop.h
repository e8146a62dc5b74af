#pragma once

#include "core/types/traverse.h"
#include "dem/merge/level_map.h"
#include "dem/merge/stop_surfaces.h"

namespace shadowline {

// Adds what a stop saw to the map. Each height is weighted by its variance, with that of the stop's pose, and the
// texture is first brought to the brightness that the map has where the two overlap.
//
// Stops that no link ties together may be misplaced against each other. So a stop adds nothing in or near the view of
// another group, and the ground between the two stays unknown.
// Returns false if that covers the place where the stop itself stands.
bool add_stop(const StopSurfaces& surfaces, const PlacedStop& stop, LevelMap& map);

}  // namespace shadowline
