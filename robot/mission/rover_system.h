#pragma once

#include "core/types/rover.h"
#include "core/types/supervision.h"
#include "planner/cost_field.h"
#include "robot/mission/hardware.h"

namespace shadowline {

// What a rover knows before its mission starts: its own design, its task and a prior map.
struct RoverSystem {
  Rover rover;
  // As designed. Its `map_from_lander` is the mast's pose on the rover.
  StereoHead head;
  // On the rover: the part of it that the cameras see.
  Box3 chassis;
  std::optional<Arm> arm;
  std::vector<ObjectModel> objects;
  Assembly assembly;
  Pose2 start;
  // On the grid of the rover's own map. The rover never goes where this cost is infinite.
  CostField prior;

  // In metres over the ground. How far the cameras see, and so how far the rover drives blind, goes with it.
  double head_height() const { return head.head.map_from_lander.translation.z() + head.head.height; }
  // In metres from the rover's centre: the chassis hides no level ground beyond this.
  double blind_radius() const;
  // Throws `std::logic_error` for a name that is not among the objects.
  const ObjectModel& object(const std::string& name) const;
  std::vector<std::string> object_names() const;
  // Where the object sits when it is stowed. The arm has a taught pose "holder_NAME" in which it grasps it there.
  std::optional<Pose> rover_from_holder(const ObjectModel& model) const;
};

// The taught pose in which the arm rides.
constexpr const char* kStowedPose = "stowed";

// The prior's grid covers `area`, and its costs are those of `prior`, which may have any grid. Throws `InputError` if
// that takes too many cells.
RoverSystem rover_system(const Rover& rover, std::optional<Arm> arm, const MissionSpec& mission, const CostField& prior,
                         const Box2& area);

inline Mat3 stop_from_rover(const Inclination& inclination) {
  return rotation_from_rpy(inclination.roll, inclination.pitch, 0);
}

// A head on the rover, in a level frame that has the rover's origin and heading.
StereoHead head_on_stop(StereoHead head, const Inclination& inclination);

// How an upright object sits in the gripper. Throws `NoAnswer` if the gripper cannot hold it.
Pose tool_from_held(const ObjectModel& model, const Gripper& gripper);

}  // namespace shadowline
