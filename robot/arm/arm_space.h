#pragma once

#include "robot/arm/arm_collisions.h"
#include "robot/arm/kinematics.h"

namespace shadowline {

// Joints that lie closely along a straight line of the tool.
struct StraightPath {
  // In clearances. Between two waypoints the tool then strays from the line by some micrometres.
  static constexpr double kLongestStep = 0.5;

  JointPath waypoints;
  // In metres.
  double length = 0;
};

// The joint space of an arm on a rover that stands still. It keeps a reference to `collisions`, and serves one thread.
class ArmSpace {
 public:
  ArmSpace(const ArmCollisions& collisions, const Pose& map_from_rover)
      : collisions_(collisions), kinematics_(collisions.arm()), map_from_rover_(map_from_rover) {}

  const Arm& arm() const { return collisions_.arm(); }
  const ArmCollisions& collisions() const { return collisions_; }
  const Kinematics& kinematics() const { return kinematics_; }
  const Pose& map_from_rover() const { return map_from_rover_; }
  Pose map_from_tool(const JointValues& joints) const { return map_from_rover_ * kinematics_.rover_from_tool(joints); }

  std::optional<Obstruction> obstruction_at(const JointValues& joints, TouchingDepth touching = {}) const {
    return collisions_.obstruction(map_from_rover_, kinematics_.rover_from_bodies(joints), touching);
  }
  // On the straight line in joint space, `to` included and `from` not.
  std::optional<Obstruction> obstruction_between(const JointValues& from, const JointValues& to,
                                                 TouchingDepth touching = {}) const;
  // The same from each waypoint to the next.
  std::optional<Obstruction> obstruction_along(const JointPath& path, TouchingDepth touching = {}) const;

  // Draws the tool straight back along its z axis from `start`, by `distance` or as far as the joints can follow.
  // Collisions are not checked. `slack` is as in `ToolTarget`.
  StraightPath straight_retreat(const JointValues& start, double distance, bool may_spin, double slack) const;

 private:
  const ArmCollisions& collisions_;
  Kinematics kinematics_;
  Pose map_from_rover_;
};

}  // namespace shadowline
