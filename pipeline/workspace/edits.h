#pragma once

#include "core/grid.h"
#include "core/types/ground.h"
#include "io/text/json.h"
#include "shadowline/driving.h"

// What the operator sets in `shadowline serve`: zones, and named plans, of which one is selected.
//
// A plan's *route* is its `start`, `criteria`, `points` and `in_order`. The selected plan's route stands at the top of
// the edits, where a program that knows of only one plan finds and changes it. `plans` lists each plan's `id`, `name`
// and `colour`, with the route of each but the `selected` one.
namespace shadowline {

// No stage writes these files.
constexpr const char* kDrawnZones = "edits/zones.geojson";
constexpr const char* kPlanEdits = "edits/plan.json";

// With `zones` as GeoJSON features. Until a start is set, it is `rover_pose`.
Json read_edits(const fs::path& root, const std::optional<Pose2>& rover_pose = {});
// Throws `InputError`, with nothing written, unless they are well formed. Edits without `plans` change the selected
// plan. A start at `rover_pose` is stored as none, so that it follows the rover to its next stop.
void write_edits(const fs::path& root, const Grid& grid, const Json& edits, const std::optional<Pose2>& rover_pose);
// That plan's route, with the `zones`. Throws `InputError` if the edits have no such plan.
Json route_of(const Json& edits, int id);
// A start whose heading is null leaves that to the planner.
std::optional<api::Place> start_of_route(const Json& route);
// Fills in what the request leaves out from the edits of the work directory `root`.
void fill_from_edits(const fs::path& root, api::PlanRequest& request);

}  // namespace shadowline
