#pragma once

#include "planner/cost_field.h"
#include "tests/support/terrain.h"

namespace shadowline {

// From -3 to 3 m each way, in cells of 2 cm.
inline CostField field_of(const Heights& costs) {
  return {square_grid(0.02, 3), dem_of(square_grid(0.02, 3), costs).height};
}

inline double open_ground(const Vec2& /*place*/) { return 1; }

}  // namespace shadowline
