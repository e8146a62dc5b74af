#pragma once

#include "core/types/cost_map.h"
#include "core/types/ground.h"

namespace shadowline {

// `Ground::trespass` on a cost map that was made for this rover.
Trespass find_trespass(const CostMap& map, const RoverShape& rover, const Pose2& pose, const Pose2& start);

}  // namespace shadowline
