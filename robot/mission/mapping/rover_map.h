#pragma once

#include "core/types/terrain.h"
#include "planner/cost_field.h"

namespace shadowline {

// The map that a rover has made so far, and its place on it. Its rasters are shared, and must not be written to.
struct RoverMap {
  // Its heights are counted from the ground at the start.
  Dem dem;
  // Of this, the grid, `cost`, `zones`, `hazards`, `slope`, `surface`, `headings`, `tight_cost` and `obstacles` are
  // set.
  CostMap costs;
  // 255 where a camera has looked from near. What is unknown there will hardly become known by going nearer.
  cv::Mat1b seen_from_near;
  // `map_from_stop` for each place where it has looked. The last is where it did so last.
  std::vector<Pose> stops;
  Pose map_from_rover;
  // The odometry's travel at that time. The pose holds only while that stays the same.
  double travel = 0;
  // How many looks have gone into it.
  int looks = 0;
  // In radians from the rover's heading: the looks from the last stop.
  std::vector<double> directions;
  // Whether the last stop matches none before it, so that its pose is only a guess, and its ground is not in the map.
  bool is_lost = false;
  // The share of a commanded turn that the rover has lately made, and of the last drive.
  double turn_gain = 1;
  double progress = 1;
  // In metres on the map: how far a point turn is expected to slide the rover downhill here, for each radian.
  Vec2 slide = Vec2::Zero();

  Pose2 pose() const;
};

// A level pose, from above.
inline Pose2 pose_from_above(const Pose& map_from_stop) {
  return {map_from_stop.translation.head<2>(), heading_of(map_from_stop.rotation.col(0).head<2>())};
}

inline Pose level_pose(const Pose2& pose, double height) {
  return {rotation_z(pose.heading), {pose.position.x(), pose.position.y(), height}};
}

inline Pose2 RoverMap::pose() const { return pose_from_above(stops.back()); }

}  // namespace shadowline
