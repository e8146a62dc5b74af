#include "robot/arm/arm_parts.h"

namespace shadowline {
namespace {

// What a closed surface covers, seen from above: half of what its top and its underside cover together.
double footprint_of(const Triangles& surface) {
  double both_sides = 0;
  for (const auto& [a, b, c] : surface) both_sides += std::abs((b - a).cross(c - a).z()) / 2;
  return both_sides / 2;
}

// Empty if the description has the body already. The top is the deck that the arm stands on, or else the rover's own.
std::optional<Box3> assumed_body(const RoverShape& rover, const BodyPart& body, const Arm& arm) {
  // Fixed shapes that cover less of the outline are only the arm's foot.
  constexpr double kLeastCoveredShare = 0.4;
  const Vec3& mount = arm.joints.at(0).parent_from_child.translation;
  Box3 fixed(mount);
  double covered = 0;
  for (const ArmPart& part : arm.parts) {
    if (part.body != 0) continue;
    fixed.extend(bounds_of(part.surface));
    covered += footprint_of(part.surface);
  }
  // Shapes that are stacked count twice in the sum, but not in the box around them.
  covered = std::min(covered, fixed.sizes().head<2>().prod());
  if (covered > kLeastCoveredShare * body.outline.volume()) return std::nullopt;
  const bool is_on_deck = body.outline.contains(mount.head<2>()) && mount.z() > body.underside + arm.clearance;
  const double deck = fixed.min().z() > body.underside + arm.clearance ? fixed.min().z() : mount.z();
  const double top = is_on_deck ? deck : std::max(rover.height(), body.underside + arm.clearance);
  return Box3(Vec3(body.outline.min().x(), body.outline.min().y(), body.underside),
              Vec3(body.outline.max().x(), body.outline.max().y(), top));
}

}  // namespace

std::vector<ArmPart> parts_of_rover(const RoverShape& rover, const Arm& arm) {
  std::vector<ArmPart> parts;
  for (const BodyPart& part : rover.parts()) {
    if (part.kind == PartKind::kWheel) {
      // The outline of a steered wheel is the square in which it swivels.
      const Pose rover_from_wheel{rotation_x(kPi / 2),
                                  {part.outline.center().x(), part.outline.center().y(), rover.wheel_radius}};
      const Solid wheel = Solid::cylinder(rover.wheel_radius, part.outline.sizes().y());
      parts.push_back({.name = "a wheel", .surface = transformed(rover_from_wheel, wheel.triangles())});
    } else if (part.kind == PartKind::kBody) {
      const std::optional<Box3> body = assumed_body(rover, part, arm);
      if (body) {
        parts.push_back(
            {.name = "the rover's body", .surface = surface_of_box(*body), .kind = ArmPart::Kind::kAssumedBody});
      }
    }
  }
  for (const Box3& panel : rover.solar_panels) {
    parts.push_back({.name = "a solar panel", .surface = surface_of_box(panel)});
  }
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
                   .kind = ArmPart::Kind::kLink};
  };
  return {finger(1), finger(-1)};
}

}  // namespace shadowline
