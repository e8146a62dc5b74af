#pragma once

#include "core/types/cost_map.h"
#include "core/types/rover.h"

namespace shadowline {

// What each consideration adds to the cost of a metre at its worst.
struct Criteria {
  // The cost map's own cost.
  double terrain = 1;
  double tipping = 0, sliding = 0, soil = 0;
  // Both grow with the distance alone. Turns take time too, and are priced by the planner.
  double time = 0, tether = 0;
  // Passing close to rocks, which a tether can catch on.
  double snagging = 0;
  // Being where the cameras cannot see the rover.
  double sight = 0;

  bool needs_layers() const { return tipping + sliding + soil + snagging + sight > 0; }
};

// Forbidden and unknown cells stay so. Unless `needs_layers`, only the map's cost is read.
cv::Mat1f weighted_cost(const CostMap& map, const Rover& rover, const Criteria& criteria, const Vec3& cameras);

// 255 where a point `lift` above the ground can be seen from `eye`. `heights` has no NaN.
cv::Mat1b viewshed(const Grid& grid, const cv::Mat1f& heights, const Vec3& eye, double lift);

}  // namespace shadowline
