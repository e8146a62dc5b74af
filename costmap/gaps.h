#pragma once

#include "core/types/rover.h"
#include "core/types/terrain.h"
#include "costmap/blind_patch.h"

namespace shadowline {

// A DEM with each cell that has no height put in one of three classes.
struct AssumedGround {
  // Without NaN: smooth across every gap.
  cv::Mat1f heights;
  // Narrower than the wheel's radius, and too low to hide a step.
  cv::Mat1b bridged;
  // For each bridged cell, the `HeadingSet` along which a wheel that is on it could drop into the gap.
  cv::Mat1i cracks;
  // The blind patch.
  cv::Mat1b declared_safe;
  // All the rest.
  cv::Mat1b unknown;
};

AssumedGround assume_ground(const Dem& dem, const Rover& rover, const BlindPatch& patch);

}  // namespace shadowline
