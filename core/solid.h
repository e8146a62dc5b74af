#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/geometry.h"

namespace shadowline {

using Triangle = std::array<Vec3, 3>;
using Triangles = std::vector<Triangle>;

// A convex primitive, centred on its own frame. A cylinder's axis is its z.
struct Solid {
  enum class Kind { kBox, kCylinder, kSphere };
  Kind kind = Kind::kBox;
  // In metres, from side to side along x, y and z.
  Vec3 size = Vec3::Zero();

  static Solid box(const Vec3& sides) { return {Kind::kBox, sides}; }
  static Solid cylinder(double radius, double height) { return {Kind::kCylinder, {2 * radius, 2 * radius, height}}; }
  static Solid sphere(double radius) { return {Kind::kSphere, Vec3::Constant(2 * radius)}; }

  // From its centre to its furthest point.
  double radius() const;
  double volume() const;
  // How far it reaches from its centre along a unit direction.
  double extent(const Vec3& direction) const;
  // To its surface, and negative inside.
  double signed_distance(const Vec3& point) const;
  // The outward unit normal at a point of its surface.
  Vec3 normal(const Vec3& point) const;
  // The distance along a unit ray at which that enters it. Empty if it misses, or starts inside.
  std::optional<double> cast(const Ray& ray) const;
  // A closed surface that holds all of it. Around a round solid it is up to 4% wider.
  Triangles triangles() const;
};

Box3 bounds_of(const Triangles& triangles);
Triangles surface_of_box(const Box3& box);
// `a_triangles` in frame b.
Triangles transformed(const Pose& b_from_a, Triangles a_triangles);

}  // namespace shadowline
