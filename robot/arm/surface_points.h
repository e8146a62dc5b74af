#pragma once

#include "core/solid.h"

namespace shadowline {

// Points of a surface that lie together, within a ball.
struct PointCluster {
  Vec3 centre = Vec3::Zero();
  double radius = 0;
  std::vector<Vec3> points;
};

// Points that cover the triangles, about `spacing` apart.
std::vector<PointCluster> cover_with_points(const Triangles& surface, double spacing);

}  // namespace shadowline
