#pragma once

#include "core/types/rover.h"
#include "costmap/blind_patch.h"
#include "robot/mission/mapping/rover_map.h"

// How the ground that a rover sees gets into its map.
namespace shadowline {

// Nothing is in view on it yet. It has a grey texture.
Dem unseen_dem(const Grid& grid);

// Lays a stop's DEM over what is there, and returns the cells that it covers. A new height replaces an older one unless
// that is much more precise, so that near the rover the map agrees with the rover's pose whatever has drifted.
cv::Rect lay_over(const Dem& seen, const Pose& map_from_stop, Dem& map);

// Marks the cells that the stop had in view, between two distances from it.
void mark_in_view(const Dem& seen, const Pose& map_from_stop, double nearest, double furthest, RoverMap& map);

// Works out the map's costs again wherever the `changed` cells of its DEM bear on them.
void update_costs(const cv::Rect& changed, const Rover& rover, const BlindPatch& start_patch, RoverMap& map);

// With nothing known on it.
RoverMap empty_rover_map(const Grid& grid);
// It shares no raster with the original.
RoverMap copy_of_map(RoverMap map);

}  // namespace shadowline
