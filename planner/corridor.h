#pragma once

#include "planner/lattice.h"

namespace shadowline {

struct CorridorOptions {
  // Metres added to each side of the corridor.
  double widen = 0;
  // Non-zero at further cells to search; may be empty.
  cv::Mat1b extra;
  // Searches the whole map, to measure what the corridor saves and loses.
  bool unrestricted = false;
};

// A* on a coarse map of blocks of cells gives a corridor, and the lattice search refines the path within it.
// If that fails the corridor widens, and at last follows the exact grid path with a finer lattice. So a path on which
// the rover could turn anywhere is always found. One through tight places is missed if they leave almost no room.
std::optional<Route> search_corridor(const DriveSpace& space, const Endpoint& start, const Endpoint& goal,
                                     const CorridorOptions& options);

}  // namespace shadowline
