#pragma once

#include "planner/drive_space.h"

namespace shadowline {

struct Segmentation {
  Polyline line;
  // Where not even the route's own step passed the checks of the rover's stance; the line then stops short.
  std::optional<Pose2> blocked;
};

// Replaces a route by few straight segments that cost at most a little more. Each is checked again along its whole
// length, with the turns at its ends: on the cost field, and for the rover's stance if the space has a ground.
// The headings are the rover's before and after; empty for any.
Segmentation segment_route(const DriveSpace& space, const Polyline& route, std::optional<double> start_heading = {},
                           std::optional<double> goal_heading = {});

}  // namespace shadowline
