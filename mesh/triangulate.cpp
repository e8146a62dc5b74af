#include "mesh/triangulate.h"

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>

#include <opencv2/imgproc.hpp>
#include <queue>

namespace shadowline {
namespace {

struct FaceState {
  // Tells a face from what it was before an insertion reshaped it.
  int version = 0;
  bool solid = false;
  float error = 0;
  // The mesh's vertex at each corner.
  std::array<int, 3> vertices = {-1, -1, -1};
};

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Delaunay = CGAL::Delaunay_triangulation_2<
    Kernel, CGAL::Triangulation_data_structure_2<CGAL::Triangulation_vertex_base_2<Kernel>,
                                                 CGAL::Triangulation_face_base_with_info_2<FaceState, Kernel>>>;
using Face = Delaunay::Face_handle;

cv::Point cell_of(Face face, int corner) {
  const auto& point = face->vertex(corner)->point();
  return {static_cast<int>(point.x()), static_cast<int>(point.y())};
}

// Calls `visit(row, first, last)` for each run of cell centres in or on a triangle, exactly.
template <typename Visit>
void for_runs(const std::array<cv::Point, 3>& corners, const Visit& visit) {
  const auto [top, bottom] = std::minmax({corners[0].y, corners[1].y, corners[2].y});
  for (int y = top; y <= bottom; ++y) {
    double low = 1e9, high = -1e9;
    for (int i = 0; i < 3; ++i) {
      const cv::Point a = corners[i], b = corners[(i + 1) % 3];
      if (a.y == b.y || y < std::min(a.y, b.y) || y > std::max(a.y, b.y)) continue;
      const double x = a.x + static_cast<double>((y - a.y) * (b.x - a.x)) / (b.y - a.y);
      low = std::min(low, x);
      high = std::max(high, x);
    }
    visit(y, cvCeil(low), cvFloor(high));
  }
}

class Refinement {
 public:
  Refinement(const cv::Mat1f& height, const MeshOptions& options) : options_(options) {
    // A border without heights holds the first vertices, so every cell lies inside the triangulation.
    cv::copyMakeBorder(height, height_, 1, 1, 1, 1, cv::BORDER_CONSTANT, kNan);
    cv::dilate(~known_mask(height_), rim_, cv::Mat());
    for (const int x : {0, height_.cols - 1}) {
      for (const int y : {0, height_.rows - 1}) delaunay_.insert({x, y});
    }
    for (const Face face : delaunay_.finite_face_handles()) inspect(face);
  }

  void run() {
    // An insertion adds two triangles, and some lie over holes.
    while (!queue_.empty() && static_cast<int>(delaunay_.number_of_faces()) + 2 <= options_.max_triangles) {
      const Insertion next = queue_.top();
      queue_.pop();
      if (next.version != next.face->info().version) continue;
      auto face = delaunay_.incident_faces(delaunay_.insert({next.cell.x, next.cell.y}, next.face));
      const auto first = face;
      do {
        inspect(face);
      } while (++face != first);
    }
  }

  Mesh mesh(const Grid& grid) {
    Mesh result;
    for (const Face face : delaunay_.finite_face_handles()) {
      if (!face->info().solid) continue;
      for (int corner = 0; corner < 3; ++corner) {
        if (face->info().vertices[corner] >= 0) continue;
        const cv::Point cell = cell_of(face, corner);
        const Vec2 centre = grid.centre(cell - cv::Point(1, 1));
        share_vertex(face, corner, static_cast<int>(result.vertices.size()));
        result.vertices.emplace_back(centre.x(), centre.y(), height_(cell));
      }
      // Rows run south, which mirrors the triangulation.
      const auto [a, b, c] = face->info().vertices;
      result.triangles.push_back({a, c, b});
      result.max_error = std::max<double>(result.max_error, face->info().error);
    }
    return result;
  }

 private:
  struct Insertion {
    float priority = 0;
    int version = 0;
    cv::Point cell;
    Face face;

    bool operator<(const Insertion& other) const {
      return std::pair(priority, version) < std::pair(other.priority, other.version);
    }
  };

  // One vertex for each fan of solid faces, so that sheets which only touch get one each.
  static void share_vertex(Face start, int corner, int index) {
    const auto vertex = start->vertex(corner);
    for (const auto turn : {Delaunay::cw, Delaunay::ccw}) {
      Face face = start;
      do {
        face->info().vertices[face->index(vertex)] = index;
        face = face->neighbor(turn(face->index(vertex)));
      } while (face != start && face->info().solid);
    }
  }

  // A sliver can span a hole and still pass between its cells' centres.
  bool edges_cross_hole(const std::array<cv::Point, 3>& corners) const {
    for (int i = 0; i < 3; ++i) {
      const cv::Point a = corners[i], step = corners[(i + 1) % 3] - a;
      const int length = std::max(std::abs(step.x), std::abs(step.y));
      for (int k = 1; k < length; ++k) {
        const cv::Point2d place = cv::Point2d(a) + cv::Point2d(step) * k / length;
        if (std::isnan(height_(cvCeil(place.y), cvCeil(place.x))) &&
            std::isnan(height_(cvFloor(place.y), cvFloor(place.x)))) {
          return true;
        }
      }
    }
    return false;
  }

  // A solid face queues its worst cell. One over a hole queues the measured cell nearest its middle, from a hole's
  // rim if there is one, until the faces follow the rim.
  void inspect(Face face) {
    const std::array corners = {cell_of(face, 0), cell_of(face, 1), cell_of(face, 2)};
    const cv::Point2d u = corners[1] - corners[0], v = corners[2] - corners[0];
    const double base = height_(corners[0]), du = height_(corners[1]) - base, dv = height_(corners[2]) - base;
    const cv::Point2d slope = cv::Point2d(du * v.y - dv * u.y, dv * u.x - du * v.x) / u.cross(v);
    Insertion worst{0, ++versions_, {}, face};
    bool solid = !std::isnan(du + dv);
    for_runs(corners, [&](int y, int first, int last) {
      const float* row = height_[y];
      for (int x = first; x <= last && solid; ++x) {
        const auto error = static_cast<float>(std::abs(base + slope.dot(cv::Point(x, y) - corners[0]) - row[x]));
        solid = !std::isnan(error);
        if (error > worst.priority) worst = {error, worst.version, {x, y}, face};
      }
    });
    solid = solid && !edges_cross_hole(corners);
    face->info() = {worst.version, solid, worst.priority};
    if (solid) {
      if (worst.priority > std::max(options_.max_error, 1e-6)) queue_.push(worst);
      return;
    }
    const cv::Point2d middle = cv::Point2d(corners[0]) + (u + v) / 3;
    double nearest = 1e30, lost = 0;
    for_runs(corners, [&](int y, int first, int last) {
      for (cv::Point cell(first, y); cell.x <= last; ++cell.x) {
        if (std::isnan(height_(cell)) || std::find(corners.begin(), corners.end(), cell) != corners.end()) continue;
        ++lost;
        const cv::Point2d offset = cv::Point2d(cell) - middle;
        const double distance = offset.dot(offset) + (rim_(cell) != 0 ? 0 : 1e12);
        if (distance >= nearest) continue;
        nearest = distance;
        worst.cell = cell;
      }
    });
    // Under a budget, leaving out a cell weighs as much as an error of the allowed size.
    worst.priority = static_cast<float>(lost * std::max(options_.max_error, 1e-3));
    if (lost > 0) queue_.push(worst);
  }

  const MeshOptions& options_;
  cv::Mat1f height_;
  cv::Mat1b rim_;
  Delaunay delaunay_;
  std::priority_queue<Insertion> queue_;
  int versions_ = 0;
};

}  // namespace

Mesh triangulate_dem(const Grid& grid, const cv::Mat1f& height, const MeshOptions& options) {
  Refinement refinement(height, options);
  refinement.run();
  return refinement.mesh(grid);
}

}  // namespace shadowline
