#pragma once

#include <functional>

#include "planner/drive_space.h"
#include "robot/arm/placement.h"

namespace shadowline {

struct ParkingSearch {
  const DriveSpace& space;
  const ArmCollisions& collisions;
  // The rover parks over none of these, however low they are.
  const std::vector<PlacedObject>& objects;
  // `map_from_rover` for a rover that stands there; empty if it cannot.
  std::function<std::optional<Pose>(const Pose2&)> settle;
  // Where the rover is now, if that is known. It must then have a path to the place.
  std::optional<Pose2> from;
  // The joints with which the arm arrives.
  JointValues start;
  std::uint64_t seed = 0;
};

struct Parking {
  Pose2 pose;
  // Whether the goal is still within reach if the rover ends as far off as its localisation allows.
  bool tolerates_error = false;
};

// Where a rover fits, and can move its tool to the goal. Throws `NoAnswer`, with the cause, if there is no such place.
Parking find_parking(const ParkingSearch& search, const ToolGoal& goal);

}  // namespace shadowline
