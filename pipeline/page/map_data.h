#pragma once

#include "core/types/cost_map.h"
#include "core/types/terrain.h"
#include "pipeline/workspace/work_directory.h"

// The maps as the page takes them; report/web/types.ts describes them.
namespace shadowline {

// It writes the layers' pictures into the report's folder.
Json map_data(const WorkDirectory& work, const Dem& dem, const CostMap& map);
// The mesh; null if there is none.
Json surface_data(const WorkDirectory& work, const Dem& dem);
// Every cell of a small area, for a map that the report has reduced. Throws `InputError` if the area is off the map, or
// has too many cells.
Json detail_data(const WorkDirectory& work, const Box2& area);

}  // namespace shadowline
