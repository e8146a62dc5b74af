#include "planner_bridge/terrain.h"

#include <numeric>
#include <utility>

#include "core/error.h"
#include "core/parallel.h"
#include "planner_bridge/trespass.h"

namespace shadowline {
namespace {

// The side of a bucket of triangles, in cells. Larger buckets hold more triangles to try, and smaller ones take more
// memory.
constexpr int kBucketCells = 4;
// A barycentric coordinate may be this far below zero, so that rounding opens no cracks along the edges.
constexpr double kEdgeRounding = 1e-9;

// Empty outside the triangle, whose corners run counter-clockwise. NaN on a triangle without area.
std::optional<double> height_in_triangle(const Vec3& a, const Vec3& b, const Vec3& c, const Vec2& place) {
  const Vec3 to_b = b - a;
  const Vec3 to_c = c - a;
  const Vec2 offset = place - a.head<2>();
  // The barycentric coordinates are these weights over their total, which is twice the triangle's area.
  const double total = to_b.x() * to_c.y() - to_b.y() * to_c.x();
  const double weight_b = offset.x() * to_c.y() - offset.y() * to_c.x();
  const double weight_c = to_b.x() * offset.y() - to_b.y() * offset.x();
  const double weight_a = total - weight_b - weight_c;
  const double least = -kEdgeRounding * total;
  const bool inside = weight_a >= least && weight_b >= least && weight_c >= least;
  if (!inside) return {};
  return a.z() + (weight_b * to_b.z() + weight_c * to_c.z()) / total;
}

}  // namespace

Terrain::Terrain(CostMap map, cv::Mat1f sigma, Mesh mesh)
    : map_(std::move(map)), sigma_(std::move(sigma)), mesh_(std::move(mesh)) {
  const Grid& grid = map_.grid;
  ensure(sigma_.empty() || sigma_.size() == grid.size, "a terrain's sigma fills its cost map's grid");
  ensure(map_.assumed.size() == grid.size, "a terrain's cost map says which heights it assumes");
  raise_vehicle();
  parallel_invoke({[&] { heights_ = HeightIndex(grid, map_.surface); }, [&] { index_triangles(); }});
}

void Terrain::raise_vehicle() {
  if (map_.obstacles.empty()) return;
  const cv::Mat1b vehicle = map_.obstacles & kNearVehicle;
  if (cv::countNonZero(vehicle) == 0) return;
  map_.surface = map_.surface.clone();
  cv::add(map_.surface, kVehicleHeight, map_.surface, vehicle);
  map_.step = map_.step.clone();
  map_.step.setTo(kVehicleHeight, vehicle);
}

void Terrain::index_triangles() {
  if (mesh_.triangles.empty()) return;
  const Grid& grid = map_.grid;
  std::vector<cv::Point> cells(mesh_.vertices.size());
  for (std::size_t index = 0; index < cells.size(); ++index) {
    Vec3& vertex = mesh_.vertices[index];
    cells[index] = grid.cell_at(vertex.head<2>());
    // A mesh file's floats are rounded, but every vertex is a cell's centre.
    vertex.head<2>() = grid.centre(cells[index]);
  }
  const auto for_each_bucket = [&](int triangle, const auto& visit) {
    const auto [a, b, c] = mesh_.triangles[triangle];
    const auto [west, east] = std::minmax({cells[a].x, cells[b].x, cells[c].x});
    const auto [north, south] = std::minmax({cells[a].y, cells[b].y, cells[c].y});
    const cv::Rect bounds = cv::Rect(cv::Point(west, north), cv::Point(east + 1, south + 1)) & cv::Rect({}, grid.size);
    for (int y = bounds.y / kBucketCells * kBucketCells; y < bounds.br().y; y += kBucketCells) {
      for (int x = bounds.x / kBucketCells * kBucketCells; x < bounds.br().x; x += kBucketCells) {
        visit(bucket_of({x, y}));
      }
    }
  };
  // A counting sort: each bucket's end is found first, and it is then filled backwards to its start.
  const int triangles = static_cast<int>(mesh_.triangles.size());
  bucket_starts_.resize(bucket_of({grid.size.width - 1, grid.size.height - 1}) + 2);
  for (int index = 0; index < triangles; ++index) {
    for_each_bucket(index, [&](std::size_t bucket) { ++bucket_starts_[bucket]; });
  }
  std::partial_sum(bucket_starts_.begin(), bucket_starts_.end(), bucket_starts_.begin());
  bucketed_.resize(bucket_starts_.back());
  for (int index = triangles - 1; index >= 0; --index) {
    for_each_bucket(index, [&](std::size_t bucket) { bucketed_[--bucket_starts_[bucket]] = index; });
  }
}

std::size_t Terrain::bucket_of(cv::Point cell) const {
  const std::size_t buckets_per_row = map_.grid.size.width / kBucketCells + 1;
  return cell.y / kBucketCells * buckets_per_row + cell.x / kBucketCells;
}

std::optional<double> Terrain::mesh_height(const Vec2& place, cv::Point cell) const {
  const std::size_t bucket = bucket_of(cell);
  for (std::size_t entry = bucket_starts_[bucket]; entry < bucket_starts_[bucket + 1]; ++entry) {
    const auto [a, b, c] = mesh_.triangles[bucketed_[entry]];
    if (const auto height = height_in_triangle(mesh_.vertices[a], mesh_.vertices[b], mesh_.vertices[c], place)) {
      return height;
    }
  }
  return {};
}

double Terrain::height(const Vec2& place) const {
  const Vec2 at = map_.grid.coordinates(place);
  const bool on_map =
      at.x() >= -0.5 && at.y() >= -0.5 && at.x() < map_.surface.cols - 0.5 && at.y() < map_.surface.rows - 0.5;
  if (!on_map) return kNan;
  if (has_mesh()) {
    const std::optional<double> height = mesh_height(place, map_.grid.cell_at(place));
    if (height && !std::isnan(*height)) return *height;
  }
  return interpolate(map_.surface, at.x(), at.y());
}

double Terrain::step(const Vec2& place, double /*reach*/) const {
  const cv::Point cell = map_.grid.cell_at(place);
  return map_.grid.contains(cell) && map_.step(cell) > 0 ? map_.step(cell) : 0;
}

Assumption Terrain::assumption_at(const Vec2& place) const {
  const cv::Point cell = map_.grid.cell_at(place);
  return map_.grid.contains(cell) ? static_cast<Assumption>(map_.assumed(cell)) : kNotAssumed;
}

double Terrain::sigma(const Vec2& place) const {
  const Vec2 at = map_.grid.coordinates(place);
  return sigma_.empty() ? 0 : interpolate(sigma_, at.x(), at.y());
}

Trespass Terrain::trespass(const RoverShape& rover, const Pose2& pose, const Pose2& start) const {
  return find_trespass(map_, rover, pose, start);
}

double Terrain::cost(const Vec2& place) const {
  const cv::Point cell = map_.grid.cell_at(place);
  return map_.grid.contains(cell) ? map_.cost(cell) : kNan;
}

}  // namespace shadowline
