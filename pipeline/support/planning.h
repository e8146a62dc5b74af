#pragma once

#include "io/driving/points_file.h"
#include "pipeline/support/planning_map.h"
#include "planner/no_path.h"

// The steps from a request to a plan, which `plan` and the page share.
namespace shadowline {

// In the raster's metres.
Endpoint endpoint_at(const PlanningMap& map, const api::Place& place);
bool is_on_map(const PlanningMap& map, const Endpoint& end);
// Where the input says how the rover stands, that is the start, and a start near it has its heading.
Endpoint start_of(const api::PlanRequest& request, const PlanningMap& map);
PlanOptions planner_settings(const api::PlanRequest& request, const PlanningMap& map);

struct PlannedVisits {
  Tour tour;
  // By the point's name: why the ground allows no path to it. A start that cannot be left is under the first point.
  std::map<std::string, NoPath> obstructed;
  // Why there is no tour; empty if any point is reached.
  std::string failure;
};
PlannedVisits plan_visits(const PlanningMap& map, const Endpoint& start, const PointList& list,
                          const PlanOptions& options);

// Tells the operator what to know before using the plan.
void remark_on(const PlanningMap& map, const Endpoint& start, const Plan& plan);

}  // namespace shadowline
