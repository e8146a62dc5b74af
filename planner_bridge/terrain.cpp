#include "planner_bridge/terrain.h"

namespace shadowline {
namespace {

constexpr int kBucketCells = 4;

}  // namespace

Terrain::Terrain(CostMap map, cv::Mat1f sigma, Mesh mesh)
    : map_(std::move(map)), sigma_(std::move(sigma)), mesh_(std::move(mesh)) {
  if (mesh_.triangles.empty()) return;
  const Grid& grid = map_.grid;
  buckets_.resize(bucket_of({grid.size.width - 1, grid.size.height - 1}) + 1);
  // The file's floats are too coarse far from the origin, but every vertex is a cell's centre.
  for (Vec3& vertex : mesh_.vertices) vertex.head<2>() = grid.centre(grid.cell_at(vertex.head<2>()));
  for (int index = 0; index < std::ssize(mesh_.triangles); ++index) {
    cv::Rect bounds;
    for (const int corner : mesh_.triangles[index]) {
      bounds |= cv::Rect(grid.cell_at(mesh_.vertices[corner].head<2>()), cv::Size(1, 1));
    }
    bounds &= cv::Rect({}, grid.size);
    for (int y = bounds.y / kBucketCells * kBucketCells; y < bounds.br().y; y += kBucketCells) {
      for (int x = bounds.x / kBucketCells * kBucketCells; x < bounds.br().x; x += kBucketCells) {
        buckets_[bucket_of({x, y})].push_back(index);
      }
    }
  }
}

std::size_t Terrain::bucket_of(cv::Point cell) const {
  return static_cast<std::size_t>(cell.y / kBucketCells) * (map_.grid.size.width / kBucketCells + 1) +
         cell.x / kBucketCells;
}

double Terrain::mesh_height(const Vec2& place, cv::Point cell) const {
  for (const int index : buckets_[bucket_of(cell)]) {
    const auto [a, b, c] = mesh_.triangles[index];
    const Vec3 &origin = mesh_.vertices[a], u = mesh_.vertices[b] - origin, v = mesh_.vertices[c] - origin;
    const Vec2 offset = place - origin.head<2>();
    const double area = u.x() * v.y() - u.y() * v.x(), slack = -1e-9 * area;
    const double along_u = offset.x() * v.y() - offset.y() * v.x(), along_v = u.x() * offset.y() - u.y() * offset.x();
    if (along_u >= slack && along_v >= slack && area - along_u - along_v >= slack) {
      return origin.z() + (along_u * u.z() + along_v * v.z()) / area;
    }
  }
  return kNan;
}

double Terrain::height(const Vec2& place) const {
  const Vec2 at = map_.grid.coordinates(place);
  if (!(at.x() >= -0.5 && at.y() >= -0.5 && at.x() < map_.surface.cols - 0.5 && at.y() < map_.surface.rows - 0.5)) {
    return kNan;
  }
  if (!buckets_.empty()) {
    if (const double height = mesh_height(place, map_.grid.cell_at(place)); !std::isnan(height)) return height;
  }
  return interpolate(map_.surface, at.x(), at.y());
}

double Terrain::sigma(const Vec2& place) const {
  const Vec2 at = map_.grid.coordinates(place);
  return sigma_.empty() ? 0 : interpolate(sigma_, at.x(), at.y());
}

bool Terrain::kept_out(const Vec2& place) const {
  const cv::Point cell = map_.grid.cell_at(place);
  return map_.grid.contains(cell) && (map_.hazards(cell) & kKeptOut) != 0;
}

double Terrain::cost(const Vec2& place) const {
  const cv::Point cell = map_.grid.cell_at(place);
  return map_.grid.contains(cell) ? map_.cost(cell) : kNan;
}

}  // namespace shadowline
