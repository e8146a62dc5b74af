#pragma once

#include "planner/corridor.h"

namespace shadowline {

enum class PlannerKind {
  // For the rover, with its headings, the cost of its turns and checks of its stance.
  kCorridor,
  // The exact 8-connected optimum for a point. Its field has no headings.
  kGrid
};

struct PlanOptions {
  PlannerKind planner = PlannerKind::kCorridor;
  CorridorOptions corridor;
  // The metres that are left of the tether, which is paid out along the path.
  double max_length = kDoubleInfinity;
};

// Empty if there is no path. Throws `NoAnswer` if there is none that the tether allows. Both ends are on the map.
std::optional<Plan> find_path(const DriveSpace& space, const Endpoint& start, const Endpoint& goal,
                              const PlanOptions& options);

// The same, but throws `NoAnswer` for no path too.
Plan plan_path(const DriveSpace& space, const Endpoint& start, const Endpoint& goal, const PlanOptions& options);

}  // namespace shadowline
