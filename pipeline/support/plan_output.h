#pragma once

#include "io/results/plan_file.h"
#include "pipeline/support/planning_map.h"

// From the planner's result to what users get.
namespace shadowline {

// With its lengths as they are on the ground, and its commands. `tether` is what was left at its start.
PlanReport report_of_plan(const PlanningMap& map, const api::PlanRequest& request, Tour tour, double tether);

// The extension chooses the format, and .yaml is for drive commands.
void write_plan_or_commands(const fs::path& path, const PlanReport& report);

api::PlanResult plan_result(const PlanReport& report);

}  // namespace shadowline
