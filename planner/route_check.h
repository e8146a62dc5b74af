#pragma once

#include "core/types/mission.h"
#include "planner/drive_space.h"

// Checks of a mission's straight segments and point turns, which may have been planned on any map.
namespace shadowline {

// The end of the first segment on which, or on turning to which, the rover does not fit. A first leg out of the margin
// is exempt if the rover has no room to turn at its start on this map either.
std::optional<Vec2> first_forbidden_waypoint(const DriveSpace& space, const Mission& mission);

// The least gap between the rover and an obstacle where the mission passes with no room to turn, but no less than the
// rover's margin. Infinite if it could turn everywhere.
double room_in_tight_places(const DriveSpace& space, const Mission& mission);

}  // namespace shadowline
