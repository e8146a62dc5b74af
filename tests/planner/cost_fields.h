#pragma once

#include "planner/drive_space.h"
#include "tests/support/terrain.h"

namespace shadowline {

// From -3 to 3 m each way, in cells of 2 cm.
inline CostField field_of(const Heights& costs) {
  return {square_grid(0.02, 3), dem_of(square_grid(0.02, 3), costs).height};
}

inline double open_ground(const Vec2& /*place*/) { return 1; }

// For the example rover, whose wheels do not slip here.
inline DriveSpace space_on(const CostField& field, const Ground* ground = nullptr) {
  static const Rover rover = example_rover();
  return {field, rover, ground};
}

}  // namespace shadowline
