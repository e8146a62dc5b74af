#pragma once

#include "core/types/arm.h"
#include "io/files.h"

namespace shadowline {

// Adds what URDF cannot say: taught poses and trajectories, accelerations, the clearance and the gripper.
void read_taught(const fs::path& path, Arm& arm);

}  // namespace shadowline
