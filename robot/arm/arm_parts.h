#pragma once

#include "core/types/arm.h"
#include "core/types/objects.h"
#include "core/types/rover_shape.h"

// Collision shapes that an arm's own description does not have.
namespace shadowline {

// The wheels and solar panels, and the body too unless the arm's description has it.
std::vector<ArmPart> parts_of_rover(const RoverShape& rover, const Arm& arm);

ArmPart standing_object(const PlacedObject& object);
// As it sits in the gripper after the grasp.
ArmPart held_object(const Arm& arm, const PlacedObject& object, const Grasp& grasp);
// With `opening` metres between them.
std::vector<ArmPart> fingers_of(const Arm& arm, double opening);

}  // namespace shadowline
