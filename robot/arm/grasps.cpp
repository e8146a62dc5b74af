#include "robot/arm/grasps.h"

#include "core/error.h"

namespace shadowline {
namespace {

// Newtons for each of two fingers, which hold the object's weight on Earth by friction.
double grip_force(const ObjectModel& model) {
  constexpr double kEarthGravity = 9.81;
  // Rubber on dusty paint, and a factor for the arm's own motion.
  constexpr double kFriction = 0.5;
  constexpr double kSafetyFactor = 2;
  // In kilograms for each cubic metre: an object of no stated mass is taken to be as dense as water.
  constexpr double kAssumedDensity = 1000;
  const double mass = model.mass.value_or(kAssumedDensity * model.solid.volume());
  return kSafetyFactor * mass * kEarthGravity / (2 * kFriction);
}

// Whether one of the object's axes points up or down. The axes of a resting object are nearly upright or nearly level.
bool is_upright(const Vec3& axis, const Vec3& up) {
  constexpr double kLeastCosine = 0.5;
  return std::abs(axis.dot(up)) > kLeastCosine;
}

// In the object's frame: the direction square to `up` in which it is narrowest.
Vec3 closing_direction(const Solid& solid, const Vec3& up) {
  std::vector<Vec3> directions = {Vec3::UnitX(), Vec3::UnitY(), Vec3::UnitZ()};
  const bool lies_on_its_side = solid.kind == Solid::Kind::kCylinder && !is_upright(Vec3::UnitZ(), up);
  if (lies_on_its_side) directions = {up.cross(Vec3::UnitZ()).normalized(), Vec3::UnitZ()};
  std::erase_if(directions, [&](const Vec3& direction) { return is_upright(direction, up); });
  return *std::ranges::min_element(directions, {}, [&](const Vec3& direction) { return solid.extent(direction); });
}

}  // namespace

Grasp grasp_of(const PlacedObject& object, const Gripper& gripper) {
  // In metres on each side of the object: the least room for an open finger, and what it gets if the gripper allows.
  constexpr double kLeastFingerRoom = 0.003;
  constexpr double kUsualFingerRoom = 0.015;
  // So much of the fingers goes down beside the object, but not below its middle.
  constexpr double kUsedFingerShare = 0.8;
  const ObjectModel& model = object.model;
  const Mat3& map_from_axes = object.map_from_object.rotation;
  const Vec3 up = map_from_axes.transpose() * resting_normal(object);
  const Vec3 closing = closing_direction(model.solid, up);
  Grasp grasp{.is_spherical = model.solid.kind != Solid::Kind::kBox,
              .width = 2 * model.solid.extent(closing),
              .force = grip_force(model)};
  if (grasp.width + 2 * kLeastFingerRoom > gripper.opening) {
    throw NoAnswer("{} is {:.3f} m wide, which is too much for a gripper that opens {:.3f} m", model.name, grasp.width,
                   gripper.opening);
  }
  if (grasp.force > gripper.force) {
    throw NoAnswer("{} takes {:.0f} N to hold{}, and the gripper has {:.0f} N", model.name, grasp.force,
                   model.mass ? "" : " if it is as dense as water (its file gives no mass)", gripper.force);
  }
  grasp.opening = std::min(grasp.width + 2 * kUsualFingerRoom, gripper.opening);
  grasp.is_spin_free = grasp.is_spherical && is_upright(Vec3::UnitZ(), up);
  const double above_centre = std::max(model.solid.extent(up) - kUsedFingerShare * gripper.finger_length, 0.0);
  for (const double side : {1.0, -1.0}) {
    Mat3 object_from_tool;
    object_from_tool << (side * closing).cross(-up), side * closing, -up;
    grasp.map_from_tools.push_back(object.map_from_object * Pose{object_from_tool, above_centre * up});
  }
  return grasp;
}

ToolGoal goal_of_grasp(const Arm& arm, const Grasp& grasp, const ArmCollisions& when_holding) {
  // In clearances, between the fingertips and the object's top at the pre-grasp.
  constexpr double kPreGraspGap = 3;
  const int joints_needed = grasp.is_spin_free ? kJointsForAnyPointing : kJointsForAnyPose;
  return {.map_from_tools = grasp.map_from_tools,
          .is_spin_free = grasp.is_spin_free,
          .slack = arm.last_body() < joints_needed ? kGraspSlack : 0,
          .approach = arm.gripper.finger_length + kPreGraspGap * arm.clearance,
          .shortest_approach = arm.gripper.finger_length,
          .touching_depth = arm.gripper.finger_length + arm.clearance / 2,
          .when_holding = &when_holding};
}

}  // namespace shadowline
