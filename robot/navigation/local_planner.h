#pragma once

#include "planner/cost_field.h"

namespace shadowline {

// VFH* (Ulrich and Borenstein 2000): A* over short straight steps, whose directions come from the openings in a polar
// histogram of the obstacles' density around each place. Unknown ground is an obstacle.
// It looks for the horizon: the line through `target` that is square to the way there. Returns the places after
// `start`, which are `step` apart, and then the target; or nothing if no way within `reach` of the start gets there.
// `heading` is the rover's at the start.
std::optional<std::vector<Vec2>> search_vfh_star(const CostField& field, const Vec2& start, double heading,
                                                 const Vec2& target, double step, double reach);

}  // namespace shadowline
