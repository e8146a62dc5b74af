#pragma once

#include "robot/arm/arm_collisions.h"

namespace shadowline {

struct ReachableGround {
  // A square of the map's cells around the arm, or of blocks of them where they are fine.
  Grid grid;
  // A `Reachability`.
  cv::Mat1b classes;

  // In square metres.
  double area() const { return cv::countNonZero(classes == kReachable) * grid.cell_x * grid.cell_y; }
};

// Where the tool can be put on the ground, with its straight approach. The way to that approach is not searched.
ReachableGround reachable_ground(const ArmCollisions& collisions, const Pose& map_from_rover, const Grid& map_grid,
                                 std::uint64_t seed);

}  // namespace shadowline
