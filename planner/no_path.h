#pragma once

#include "core/map_frame.h"
#include "planner/plan.h"

namespace shadowline {

// What to tell someone who gets no path.
struct NoPath {
  // What blocks, and where.
  std::string cause;
  // The places of what `cause` names.
  std::vector<Vec2> blockers;
  // A place to try instead, from or to which there is a path. Empty if there is none.
  std::string suggestion;
  // The safe path that gets nearest to the goal. Empty if none gets nearer than the start is.
  std::optional<Plan> nearest;

  std::string text() const { return suggestion.empty() ? cause : cause + "; " + suggestion; }
};

// Either end may be off the map.
NoPath explain_no_path(const DriveSpace& space, const MapFrame& frame, const Endpoint& start, const Endpoint& goal,
                       const PlanOptions& options);

// Why the rover can neither be at `start` nor leave it, as a sentence. Empty if it can do either.
std::string start_fault(const DriveSpace& space, const MapFrame& frame, const Endpoint& start);

}  // namespace shadowline
