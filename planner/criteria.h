#pragma once

#include <functional>

#include "core/types/rover.h"
#include "planner/cost_field.h"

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
  // The time that a metre takes, which grows with the slip. Turns and reversing add to it.
  double time = 0;
  // The distance alone: a tether is not paid out by turning or slipping.
  double tether = 0;
  // Passing close to rocks, which a tether can catch on.
  double snagging = 0;
  // Being where the cameras cannot see the rover.
  double sight = 0;

  bool needs_layers() const { return tipping + sliding + soil + snagging + sight > 0; }
};

// What some criteria need to know beside the map.
struct CriteriaInputs {
  // For `sight`: where the cameras are in the map.
  Vec3 cameras = Vec3::Zero();
  // For `time`: how many times as long a metre takes up a slope, in radians, as on the level. Empty for no longer.
  std::function<double(double slope)> climbing_time;
};

// The field with new costs, weighted by the criteria. Forbidden and unknown cells stay so. Unless `needs_layers`, the
// map's layers may be empty.
CostField weighted_field(const CostField& field, const CostMap& map, const Rover& rover, const Criteria& criteria,
                         const CriteriaInputs& inputs);

}  // namespace shadowline
