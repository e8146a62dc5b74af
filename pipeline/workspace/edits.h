#pragma once

#include "core/grid.h"
#include "core/types/ground.h"
#include "io/text/json.h"
#include "shadowline/driving.h"

namespace shadowline {

// What the operator sets in `shadowline serve`. No stage writes these files.
constexpr const char* kDrawnZones = "edits/zones.geojson";
constexpr const char* kPlanEdits = "edits/plan.json";

// `start`, `criteria` and `points`, and `zones` as GeoJSON features.
// Until a start is set, it is `rover_pose`.
Json read_edits(const fs::path& root, const std::optional<Pose2>& rover_pose = {});
// Throws `InputError`, with nothing written, unless they are well formed.
void write_edits(const fs::path& root, const Grid& grid, const Json& edits);
// Fills in what the request leaves out from the edits of the work directory `root`.
void fill_from_edits(const fs::path& root, api::PlanRequest& request);

}  // namespace shadowline
