#pragma once

#include "core/parallel.h"
#include "core/types/tiled_dem.h"
#include "core/types/traverse.h"
#include "core/view_source.h"

namespace shadowline {

// One stop at its solved pose. It has views, a cloud, or nothing if no pair was matched.
struct MappedStop {
  PlacedStop placed;
  ViewSource source;
  // Loads the cloud's points in the map.
  std::function<std::vector<Vec3>()> load_cloud;

  bool has_ground() const { return load_cloud || !source.views.empty(); }
};

struct MergeOptions {
  // In metres. The default is what the stops resolve, or coarser for a long traverse.
  std::optional<double> cell;
  // Of a square about the map's origin. Without it the grid covers what was seen.
  std::optional<double> radius;
  // Is shown each stop's own DEM, one at a time, and whether the map has another group's ground where that stop stands.
  // May be empty.
  std::function<void(int stop, const Dem&, bool is_on_other_ground)> inspect;
};

// The map of a traverse. It has no tiles if nothing was seen on the grid. Throws `InputError` if that would be too
// large. The result does not depend on the number of threads.
TiledDem merge_stops(const std::vector<MappedStop>& stops, const MergeOptions& options, const Progress& progress = {});

}  // namespace shadowline
