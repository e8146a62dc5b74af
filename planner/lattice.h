#pragma once

#include <optional>

#include "planner/lattice_graph.h"

namespace shadowline {

struct Route {
  // From the start to the goal.
  Polyline line;
  // Of driving and turning.
  double cost = 0;
};

// A* over the lattice's positions and headings. Each move turns the rover and drives it forward or backward to a
// neighbouring position, and is priced at points along its centre line and under its two sides. Empty if the corridor
// holds no route.
std::optional<Route> search_lattice(const DriveSpace& space, const Endpoint& start, const Endpoint& goal,
                                    const Corridor& corridor, const LatticeDensity& density);

}  // namespace shadowline
