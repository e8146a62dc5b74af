#include "core/types/objects.h"

#include <algorithm>

namespace shadowline {

Vec3 resting_normal(const PlacedObject& object) {
  const Mat3& axes = object.map_from_object.rotation;
  std::array<Vec3, 3> normals = {axes.col(0), axes.col(1), axes.col(2)};
  // A cylinder that lies on its side rests on whichever line of it is lowest.
  if (object.model.solid.kind != Solid::Kind::kBox) {
    normals[0] = normals[1] = (Vec3::UnitZ() - axes(2, 2) * axes.col(2)).normalized();
  }
  const Vec3& steepest =
      *std::ranges::max_element(normals, {}, [](const Vec3& normal) { return std::abs(normal.z()); });
  return steepest.z() > 0 ? steepest : Vec3(-steepest);
}

bool look_as_long(double first, double second) {
  // Stated sizes are off by some percent themselves.
  constexpr double kSameShare = 0.06;
  return std::abs(std::log(first / second)) < kSameShare;
}

std::vector<Symmetry> symmetries_of(const Solid& solid) {
  if (solid.kind != Solid::Kind::kBox) return {{.axis = 0, .angle = kPi}, {.axis = 2, .angle = 0}};
  std::vector<Symmetry> symmetries(3);
  for (int axis = 0; axis < 3; ++axis) {
    symmetries[axis] = {axis, look_as_long(solid.size[(axis + 1) % 3], solid.size[(axis + 2) % 3]) ? kPi / 2 : kPi};
  }
  return symmetries;
}

}  // namespace shadowline
