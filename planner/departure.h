#pragma once

#include <vector>

#include "planner/drive_space.h"

namespace shadowline {

// A short first leg for a rover that stands within its margin of a hazard.
struct DepartureLeg {
  std::vector<Motion> motions;
  // Where it fits, and can go on from.
  Pose2 end;
  // In metres of driving.
  double effort = 0;
};

// The best few legs for getting to `goal`, ahead of the rover and behind it. On them it comes
// no nearer to any obstacle than it is, or than its margin, and tilts no further than it does or may. There are none
// if the space does not know its obstacles.
std::vector<DepartureLeg> departures_from(const DriveSpace& space, const Pose2& start, const Vec2& goal);

}  // namespace shadowline
