#pragma once

#include "core/grid.h"
#include "core/types/mission_log.h"
#include "io/text/json.h"

// What the page draws of an arm and of its motion; report/web/types.ts describes it. Places are in the grid's metres.
namespace shadowline {

// The parts on the rover, with its bodies at these poses, and the tool's way through the map.
Json arm_drawing(const std::vector<ArmPart>& parts, const std::vector<Pose>& map_from_bodies,
                 const std::vector<Vec3>& tool_track);
// What the page replays. It keeps only the moments at which a thing starts, moves or stops.
Json motion_drawing(const Recording& recording);
// A picture of a `Reachability` for each cell, with its bounds and its legend.
Json reachability_drawing(const Grid& grid, const cv::Mat1b& classes);

}  // namespace shadowline
