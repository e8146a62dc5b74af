#pragma once

#include "io/driving/plan_file.h"
#include "pipeline/work_directory.h"
#include "planner_bridge/terrain.h"

namespace shadowline {

// Throws `InputError` if the directory has no cost map, and warns if that is stale. The mesh is used only if asked
// for and current.
Terrain load_terrain(const WorkDirectory& work, bool with_mesh);

// Why the rover cannot be at a place, with the nearest where it can; empty if it can. `layers` may be null.
std::string place_fault(const CostField& field, const CostMap* layers, const MapFrame& frame, const Vec2& place);

// What `shadowline plan` does with these arguments. Returns the plan as it is written.
Json make_plan(const Json& given);

}  // namespace shadowline
