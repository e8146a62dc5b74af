#pragma once

#include "core/types/ground.h"
#include "core/types/plan.h"
#include "planner/corridor.h"

namespace shadowline {

enum class PlannerKind {
  // For the rover, with the cost of its turns and checks of its stance.
  kCorridor,
  // The exact 8-connected optimum for a point.
  kGrid
};

struct PlanOptions {
  PlannerKind planner = PlannerKind::kCorridor;
  CorridorOptions corridor;
  // The metres that are left of the tether, which is paid out along the path.
  double max_length = kDoubleInfinity;
};

// The start and the goal are on usable cells. `ground` may be null. Throws `NoAnswer` if there is no path, or none
// that the tether allows.
Plan plan_path(const CostField& field, const Rover& rover, const Ground* ground, const Endpoint& start,
               const Endpoint& goal, const PlanOptions& options);

}  // namespace shadowline
