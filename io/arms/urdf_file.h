#pragma once

#include "core/types/arm.h"
#include "io/files.h"

namespace shadowline {

// The chain from the root link, which is the rover, to the link `tool`. Links that are fixed to it count as its parts.
// What URDF does not state gets a default: the accelerations, the clearance and the gripper.
Arm read_urdf(const fs::path& path);

}  // namespace shadowline
