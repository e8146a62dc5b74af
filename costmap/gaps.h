#pragma once

#include "core/rover.h"
#include "core/terrain.h"

namespace shadowline {

// The ground where the vehicle stands, which no camera sees.
struct BlindPatch {
  // Around the map's origin; zero for none.
  double radius = 0;
  Plane ground;
};

// A DEM with each cell that has no height put in one of three classes.
struct AssumedGround {
  // Without NaN: smooth across every gap.
  cv::Mat1f heights;
  // Narrower than the wheel's radius, and too low to hide a step.
  cv::Mat1b bridged;
  cv::Mat1b declared_safe;
  cv::Mat1b unknown;
};

AssumedGround assume_ground(const Dem& dem, const Rover& rover, const BlindPatch& patch);

}  // namespace shadowline
