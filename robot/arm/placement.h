#pragma once

#include "robot/arm/arm_space.h"

// Poses of the arm that put its tool at a goal, whatever the way there.
namespace shadowline {

// In clearances: how much of the tool, from its tip, may enter the ground's uncertainty. Ground that is more uncertain
// than that is refused, since the wrist could strike it.
constexpr double kDeepestTouch = 5;

struct ToolGoal {
  // Any of these will do.
  std::vector<Pose> map_from_tools;
  bool is_spin_free = false;
  // As in `ToolTarget`.
  double slack = 0;
  // In metres: the straight approach along the tool's z axis, and the least that will do near a joint's limit.
  double approach = 0;
  double shortest_approach = 0;
  // As in `TouchingDepth`.
  double touching_depth = 0;
  // For a grasp, what the arm must keep clear of when it goes back with the object. Else null.
  const ArmCollisions* when_holding = nullptr;

  bool is_grasp() const { return when_holding != nullptr; }
  // In radians: the turn from the tool to the nearest rotation that will do.
  double angle_from(const Pose& map_from_tool) const;
};

// The tool at `position`, with its z axis into the surface there.
ToolGoal goal_on_surface(const Arm& arm, const GroundEnvelope& ground, const Vec3& position,
                         const SurfacePoint& surface);

struct Placements {
  // Each leads from the goal straight back to where the whole arm keeps its clearance.
  std::vector<StraightPath> retreats;
  // What ruled out the other solutions within the limits: obstructions, or that the joints cannot follow the approach.
  std::vector<Obstruction> obstructions;
  bool lacks_approach = false;
};

struct PlacementEffort {
  // The search ends when it has this many placements, or has started this often from random joints.
  int wanted = 1;
  int restarts = 0;
};

// Inverse kinematics from `first_guess`, and then from random joints.
Placements find_placements(const ArmSpace& space, const ToolGoal& goal, const JointValues& first_guess,
                           const PlacementEffort& effort, Random& random);

// Why `placements` has no retreat. It tries `restarts` times to reach the goal without the joints' limits.
Reachability cause_of_no_placement(const ArmSpace& space, const ToolGoal& goal, const Placements& placements,
                                   int restarts, Random& random);
// The same in words, with the distance, the joint or what is in the way.
std::string explain_no_placement(const ArmSpace& space, const ToolGoal& goal, const Placements& placements,
                                 Random& random);

}  // namespace shadowline
