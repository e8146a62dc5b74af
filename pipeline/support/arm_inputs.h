#pragma once

#include "core/types/arm.h"
#include "core/types/objects.h"
#include "pipeline/api/manipulation.h"
#include "pipeline/workspace/work_directory.h"

namespace shadowline {

// What the files and names of a request to reach stand for.
struct ArmInputs {
  Rover rover;
  Arm arm;
  JointValues start;
  // For a goal in joint space, the one pose or the taught trajectory; else empty.
  JointPath waypoints;
  // The objects that were found, without the one in the gripper.
  std::vector<PlacedObject> standing;
  // The one that is to be grasped, or is held already, where it was found.
  std::optional<PlacedObject> handled;
};

// Throws `InputError`, also for flags that do not go together.
ArmInputs read_arm_inputs(const ReachRequest& request, const WorkDirectory& work);

// Whether there is an arm's preset of the rover's name.
bool has_own_arm(const Rover& rover);
// A preset has a taught file beside its URDF, to which `taught` adds. That may be empty.
Arm read_taught_arm(const fs::path& urdf, const fs::path& taught);

}  // namespace shadowline
