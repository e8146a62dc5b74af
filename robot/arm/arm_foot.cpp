#include "robot/arm/arm_foot.h"

namespace shadowline {
namespace {

// A ray from inside a closed surface crosses it an odd number of times.
bool encloses(const Triangles& surface, const Vec3& point) {
  // Oblique, so that it meets no edge of a shape that is drawn along the axes.
  const Vec3 direction(0.37, 0.59, 0.71);
  const auto is_crossed = [&](const Triangle& triangle) {
    Mat3 to_corners;
    to_corners << triangle[0] - point, triangle[1] - point, triangle[2] - point;
    // The ray passes between the corners if it is a positive sum of the ways to them.
    return to_corners.determinant() != 0 && ((to_corners.inverse() * direction).array() > 0).all();
  };
  return std::ranges::count_if(surface, is_crossed) % 2 == 1;
}

// Whether the link is stowed within the part, as a lift is in its sleeve. One corner tells, as the two do not touch.
bool is_stowed_in(const Arm& arm, const ArmPart& part, const ArmPart& link) {
  const ArmJoint& joint = arm.joints[0];
  const Vec3 corner = link.surface.at(0)[0] + joints_at_rest(arm)[0] * joint.axis;
  return encloses(part.surface, joint.parent_from_child * corner);
}

// Whether the joint's axis passes through the part's bounding box, and the link is wholly to one end of that. No turn
// then brings them together.
bool turns_on(const ArmJoint& joint, const ArmPart& part, const ArmPart& link, double flush) {
  const Pose axis_from_link{.rotation = rotation_between(joint.axis, Vec3::UnitZ())};
  const Box3 moving = bounds_of(transformed(axis_from_link, link.surface));
  const Box3 fixed = bounds_of(transformed(axis_from_link * joint.parent_from_child.inverse(), part.surface));
  const bool is_on_axis = fixed.contains(Vec3(0, 0, fixed.center().z()));
  const double gap_along_axis = std::max(moving.min().z() - fixed.max().z(), fixed.min().z() - moving.max().z());
  return is_on_axis && gap_along_axis >= -flush;
}

}  // namespace

JointValues joints_at_rest(const Arm& arm) {
  JointValues joints(arm.last_body());
  for (int index = 0; index < joints.size(); ++index) {
    joints[index] = std::clamp(0.0, arm.joints[index].lower, arm.joints[index].upper);
  }
  return joints;
}

bool is_at_mount(const Arm& arm, const ArmPart& part) {
  // In the arm's lengths.
  constexpr double kMountRadius = 0.1;
  const Vec3& mount = arm.joints[0].parent_from_child.translation;
  return bounds_of(part.surface).exteriorDistance(mount) <= kMountRadius * arm.length();
}

bool carries(const Arm& arm, const ArmPart& part, const ArmPart& link, double gap) {
  // In the arm's lengths. Shapes that are drawn flush may be this far apart, or overlap by as much.
  constexpr double kFlush = 0.001;
  const double flush = kFlush * arm.length();
  if (gap <= flush) return true;
  return arm.joints[0].slides ? is_stowed_in(arm, part, link) : turns_on(arm.joints[0], part, link, flush);
}

}  // namespace shadowline
