#include "robot/arm/arm_parts.h"

namespace shadowline {

std::vector<ArmPart> parts_of_rover(const RoverShape& rover, const Arm& arm) {
  const bool has_body = std::ranges::any_of(arm.parts, [](const ArmPart& part) { return part.body == 0; });
  // The arm is taken to be mounted on the deck.
  const double deck = arm.joints.at(0).parent_from_child.translation.z();
  std::vector<ArmPart> parts;
  for (const BodyPart& part : rover.parts()) {
    const Vec2& low = part.outline.min();
    const Vec2& high = part.outline.max();
    if (part.kind == PartKind::kWheel) {
      // The outline of a steered wheel is the square in which it swivels.
      const Pose rover_from_wheel{rotation_x(kPi / 2),
                                  {part.outline.center().x(), part.outline.center().y(), rover.wheel_radius}};
      const Solid wheel = Solid::cylinder(rover.wheel_radius, part.outline.sizes().y());
      parts.push_back({.name = "a wheel", .surface = transformed(rover_from_wheel, wheel.triangles())});
    } else if (part.kind == PartKind::kBody && !has_body && deck > part.underside) {
      const Box3 body(Vec3(low.x(), low.y(), part.underside), Vec3(high.x(), high.y(), deck));
      parts.push_back({.name = "the rover's body", .surface = surface_of_box(body), .is_link = true});
    }
  }
  for (const Box3& panel : rover.solar_panels)
    parts.push_back({.name = "a solar panel", .surface = surface_of_box(panel)});
  return parts;
}

ArmPart standing_object(const PlacedObject& object) {
  return {.name = "the object " + object.model.name,
          .body = ArmPart::kInMap,
          .surface = transformed(object.map_from_object, object.model.solid.triangles())};
}

ArmPart held_object(const Arm& arm, const PlacedObject& object, const Grasp& grasp) {
  const Pose last_from_object = arm.last_from_tool * grasp.map_from_tools.at(0).inverse() * object.map_from_object;
  return {.name = "the held " + object.model.name,
          .body = arm.last_body(),
          .surface = transformed(last_from_object, object.model.solid.triangles())};
}

std::vector<ArmPart> fingers_of(const Arm& arm, double opening) {
  // A judgement, as shares of a finger's length.
  constexpr double kFingerWidth = 0.4;
  constexpr double kFingerThickness = 0.15;
  const Vec3 size = arm.gripper.finger_length * Vec3(kFingerWidth, kFingerThickness, 1);
  const auto finger = [&](double side) {
    const Pose tool_from_finger{.translation = Vec3(0, side * (opening + size.y()), -size.z()) / 2};
    return ArmPart{.name = "a finger",
                   .body = arm.last_body(),
                   .surface = transformed(arm.last_from_tool * tool_from_finger, Solid::box(size).triangles()),
                   .is_link = true};
  };
  return {finger(1), finger(-1)};
}

}  // namespace shadowline
