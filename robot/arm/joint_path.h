#pragma once

#include "robot/arm/arm_space.h"

namespace shadowline {

// A short path of straight lines in joint space, from `start` to any of the goals, all of which are unobstructed. Empty
// if none is found. The same seed gives the same path.
std::optional<JointPath> find_joint_path(const ArmSpace& space, const JointValues& start, const JointPath& goals,
                                         std::uint64_t seed);

}  // namespace shadowline
