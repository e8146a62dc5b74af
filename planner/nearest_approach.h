#pragma once

#include "planner/plan.h"

namespace shadowline {

// The safe path that gets nearest to a place which cannot be reached. It ends on a cell's centre, or where it starts if
// no other place is nearer. Empty if the rover cannot be at the start, and cannot leave it.
std::optional<Plan> nearest_approach(const DriveSpace& space, const Endpoint& start, const Vec2& wanted,
                                     const PlanOptions& options);

}  // namespace shadowline
