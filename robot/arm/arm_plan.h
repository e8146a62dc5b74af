#pragma once

#include "robot/arm/placement.h"

// Whole motions of the arm. Each throws `NoAnswer`, with the cause, if there is no way. The joints that they are given
// are within the limits. An arm whose tool touches something at the start first draws it straight back.
namespace shadowline {

// The phases are "move" and "approach", and for a grasp then "lift".
ArmTrajectory plan_to_tool_goal(const ArmSpace& space, const JointValues& start, const ToolGoal& goal,
                                std::uint64_t seed);

// A "move" to the first waypoint, and then through the others as they were "taught".
ArmTrajectory plan_through_joints(const ArmSpace& space, const JointValues& start, const JointPath& waypoints,
                                  std::uint64_t seed);

}  // namespace shadowline
