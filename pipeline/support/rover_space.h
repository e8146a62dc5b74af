#pragma once

#include "core/types/soil.h"
#include "planner/drive_space.h"

namespace shadowline {

// Joins the planner to the evaluator: each motion is priced by the slip that the evaluator's rover has on level ground
// of this soil. `map` says where the obstacles are. It keeps references to the rover and the ground, which may be null.
DriveSpace drive_space_for(CostField field, const CostMap& map, const Rover& rover, const Ground* ground,
                           const Soil& soil);

}  // namespace shadowline
