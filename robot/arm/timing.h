#pragma once

#include "core/types/arm.h"

namespace shadowline {

// A stretch of a motion, before it has times.
struct ArmLeg {
  std::string name;
  JointPath waypoints;
  // In metres, if the waypoints lie closely along a straight line of the tool, which is then followed without a stop.
  // If it is zero, the arm stops at each waypoint, so that it keeps to the lines between them that were checked.
  double straight_length = 0;
};

// Within each joint's velocity and acceleration. Each leg starts where the one before it ends, and there is at least
// one.
ArmTrajectory time_legs(const Arm& arm, const std::vector<ArmLeg>& legs);

}  // namespace shadowline
