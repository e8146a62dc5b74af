#pragma once

#include "core/types/rover.h"
#include "core/types/terrain.h"

namespace shadowline {

// The ground where the vehicle stands, which no camera sees.
struct BlindPatch {
  // In metres; zero for none.
  double radius = 0;
  // The plane that the vehicle stands on, in the map.
  Plane ground;
  // Where the vehicle stands in the map.
  Vec2 centre = Vec2::Zero();
};

// A DEM with each cell that has no height put in one of three classes.
struct AssumedGround {
  // Without NaN: smooth across every gap.
  cv::Mat1f heights;
  // Narrower than the wheel's radius, and too low to hide a step.
  cv::Mat1b bridged;
  // Out of view, and within the blind patch.
  cv::Mat1b declared_safe;
  // All the rest.
  cv::Mat1b unknown;
};

// The radius of a patch around `centre` that reaches a little past the nearest measured ground, so that a rover which
// stands in the patch can drive onto that ground.
double radius_to_measured_ground(const Dem& dem, const Vec2& centre, const RoverShape& rover);

AssumedGround assume_ground(const Dem& dem, const Rover& rover, const BlindPatch& patch);

}  // namespace shadowline
