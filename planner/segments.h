#pragma once

#include "core/types/ground.h"
#include "planner/lattice.h"

namespace shadowline {

// Why the rover cannot stand there: its tilt, or the ground under its belly. Null if it can.
const char* stance_fault(const Ground& ground, const Rover& rover, const Pose2& pose);

struct Segmentation {
  // The ends of the straight segments.
  std::vector<Vec2> corners;
  // Where not even the route's own step passed the checks; the corners then stop short.
  std::optional<Vec2> blocked;
};

// Replaces a route by few straight segments that cost at most a little more. Each is checked again along its whole
// length: on the cost field, which already holds the footprint, and for the rover's stance on `ground`, if given.
Segmentation segment_route(const std::vector<Vec2>& places, const CostField& field, const Rover& rover,
                           const Ground* ground);

}  // namespace shadowline
