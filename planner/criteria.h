#pragma once

#include "core/types/cost_map.h"
#include "core/types/rover.h"

namespace shadowline {

// What each consideration adds to the cost of a metre at its worst.
struct Criteria {
  // A factor on the cost map's own cost.
  double terrain = 1;
  // Slope together with steps.
  double tipping = 0;
  // Slope, and more so on loose soil.
  double sliding = 0;
  // Loose soil.
  double soil = 0;
  // These two grow with the distance alone. Turns take time too, and are priced by the planner.
  double time = 0;
  double tether = 0;
  // Passing close to rocks, which a tether can catch on.
  double snagging = 0;
  // Being where the cameras cannot see the rover.
  double sight = 0;

  bool needs_layers() const { return tipping + sliding + soil + snagging + sight > 0; }
};

// A new raster of the cost of a metre. Forbidden and unknown cells stay so. Unless `needs_layers`, only the map's cost
// is read. `cameras` is their place in the map, and is needed only for `sight`.
cv::Mat1f weighted_cost(const CostMap& map, const Rover& rover, const Criteria& criteria, const Vec3& cameras);

}  // namespace shadowline
