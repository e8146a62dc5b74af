#pragma once

#include <functional>

#include "planner/lattice_graph.h"

namespace shadowline {

// Shows `visit` each position of the lattice that the rover can reach from `start`, the nearer ones first, until
// that returns false. The rover's stance is not checked.
void visit_reachable(const DriveSpace& space, const Endpoint& start, const LatticeDensity& density,
                     const std::function<bool(const Vec2&)>& visit);

// Whether the rover fits at the pose, and from there gets to where it can turn, or else a good way off.
bool can_get_away(const DriveSpace& space, const Pose2& pose);

}  // namespace shadowline
