#pragma once

#include "core/grid.h"
#include "core/types/arm.h"
#include "core/types/ground.h"
#include "io/text/json.h"

// Parts of the file that `reach` writes. docs/arm.md lists its keys. Poses in the map are given in the coordinates of
// `grid`, as users give them.
namespace shadowline {

// With `rotation` and `origin`.
Json pose_in_map_json(const Pose& map_from_frame, const Grid& grid);
// With the `position` of a tool that is there, and the `normal` of the surface that it points into.
Json target_json(const Pose& map_from_tool, const Grid& grid);
// With `trajectory` and `phases`.
Json trajectory_json(const Arm& arm, const ArmTrajectory& trajectory);
// The poses are those of the tool before the approach, and after it.
Json grasp_json(const Grasp& grasp, const Pose& pre_grasp, const Pose& at_grasp, const Grid& grid);

}  // namespace shadowline
