#pragma once

#include "robot/arm/placement.h"

namespace shadowline {

// From above, square to the side that the object rests on. The fingers close across its narrower width. Throws
// `NoAnswer` if it is too wide or too heavy for the gripper.
Grasp grasp_of(const PlacedObject& object, const Gripper& gripper);

// The approach starts at the pre-grasp, with the fingers above the object, and the lift goes back there.
ToolGoal goal_of_grasp(const Arm& arm, const Grasp& grasp, const ArmCollisions& when_holding);

}  // namespace shadowline
