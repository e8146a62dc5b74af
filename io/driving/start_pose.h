#pragma once

#include "core/types/ground.h"
#include "io/text/document.h"

namespace shadowline {

// The `start` of drive commands or of a mission: x, y and heading. Warns if the heading is left out.
Pose2 read_start_pose(const Node& start);

}  // namespace shadowline
