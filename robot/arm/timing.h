#pragma once

#include "core/types/arm.h"

namespace shadowline {

// A stretch of a motion, before it has times.
struct ArmLeg {
  std::string name;
  JointPath waypoints;
  // The waypoints of a `StraightPath` are followed without a stop. At any others the arm stops, so that it keeps to the
  // lines between them that were checked.
  bool is_straight = false;
};

// Within each joint's velocity and acceleration. Each leg starts where the one before it ends, and there is at least
// one.
ArmTrajectory time_legs(const Arm& arm, const std::vector<ArmLeg>& legs);

}  // namespace shadowline
