#pragma once

#include "core/types/objects.h"
#include "planner/drive_space.h"

namespace shadowline {

// Where a rover should stand, facing something that was seen from afar, to tell its shape. The rover fits there, and
// the known ground does not hide the thing from cameras `camera_height` above it. The space must have a ground.
std::optional<Pose2> place_to_look_from(const DriveSpace& space, const ObjectCandidate& candidate,
                                        double camera_height);

}  // namespace shadowline
