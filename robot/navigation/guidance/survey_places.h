#pragma once

#include <vector>

#include "core/types/rover_shape.h"
#include "robot/navigation/stereo_head.h"

namespace shadowline {

// The places on `route`, ahead of a rover at `position`, that the head should look at for obstacles, nearest first.
// Each stretch is looked at once, while it is still far enough ahead not to be hidden by the rover. `surveyed` holds
// the places that have been looked at.
std::vector<Vec2> places_to_survey(const Vec2& position, const std::vector<Vec2>& route,
                                   const std::vector<Vec2>& surveyed, const StereoHead& head, const RoverShape& rover);

}  // namespace shadowline
