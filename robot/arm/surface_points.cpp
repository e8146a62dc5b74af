#include "robot/arm/surface_points.h"

#include <map>
#include <opencv2/core.hpp>
#include <set>

namespace shadowline {
namespace {

using ClusterCube = std::array<int, 3>;

ClusterCube voxel_of(const Vec3& point, double side) {
  return {cvFloor(point.x() / side), cvFloor(point.y() / side), cvFloor(point.z() / side)};
}

// In rows along its longest side, so that a thin triangle gets no more points than its area needs.
template <typename Visit>
void visit_points_of(Triangle triangle, double spacing, const Visit& visit) {
  auto& [a, b, apex] = triangle;
  while ((b - a).norm() < std::max((apex - a).norm(), (apex - b).norm())) {
    std::rotate(triangle.begin(), triangle.begin() + 1, triangle.end());
  }
  const double height = (b - a).normalized().cross(apex - a).norm();
  const int rows = std::max(cvCeil(height / spacing), 1);
  for (int row = 0; row <= rows; ++row) {
    const Vec3 from = a + (apex - a) * row / rows;
    const Vec3 to = b + (apex - b) * row / rows;
    const int steps = std::max(cvCeil((to - from).norm() / spacing), 1);
    for (int step = 0; step <= steps; ++step) visit(Vec3(from + (to - from) * step / steps));
  }
}

}  // namespace

std::vector<PointCluster> cover_with_points(const Triangles& surface, double spacing) {
  // In spacings. A cluster then has about a hundred points.
  constexpr double kClusterSide = 8;
  // Triangles share their edges, and a fine mesh has many in one spacing. One point in a voxel of this side is enough.
  constexpr double kThinningSide = 0.5;
  std::set<ClusterCube> taken;
  std::map<ClusterCube, std::vector<Vec3>> grouped;
  for (const Triangle& triangle : surface) {
    visit_points_of(triangle, spacing, [&](const Vec3& point) {
      if (!taken.insert(voxel_of(point, kThinningSide * spacing)).second) return;
      grouped[voxel_of(point, kClusterSide * spacing)].push_back(point);
    });
  }
  std::vector<PointCluster> clusters;
  for (auto& [voxel, points] : grouped) {
    Box3 bounds;
    for (const Vec3& point : points) bounds.extend(point);
    clusters.push_back({bounds.center(), bounds.sizes().norm() / 2, std::move(points)});
  }
  return clusters;
}

}  // namespace shadowline
