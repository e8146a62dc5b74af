#include "mesh/triangulate.h"

#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>

#include <opencv2/imgproc.hpp>
#include <optional>
#include <queue>

#include "core/call.h"
#include "core/error.h"
#include "mesh/cell_triangle.h"

namespace shadowline {
namespace {

// No index into a mesh's vertices. An optional would make every face larger.
constexpr int kNoVertex = -1;

struct FaceState {
  // Tells a face from what it was before an insertion reshaped it.
  int version = 0;
  // Whether it spans no hole, and so belongs to the mesh.
  bool solid = false;
  // Of a solid face's worst cell, in metres.
  float error = 0;
  // The mesh's vertex at each corner, once the mesh is being made.
  std::array<int, 3> vertices = {kNoVertex, kNoVertex, kNoVertex};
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

// Gives the mesh's vertex `index` to a corner of `start`, and to the solid faces that adjoin it around that corner.
// So each such fan has a vertex of its own, and sheets that only touch do not share one.
void share_vertex_with_fan(Face start, int corner, int index) {
  const auto vertex = start->vertex(corner);
  for (const auto turn : {Delaunay::cw, Delaunay::ccw}) {
    Face face = start;
    do {
      face->info().vertices[face->index(vertex)] = index;
      face = face->neighbor(turn(face->index(vertex)));
    } while (face != start && face->info().solid);
  }
}

// A cell that a face asks to have as a vertex.
struct Insertion {
  // In metres of error.
  float priority = 0;
  // The face's version when it asked. It also breaks ties, so that the mesh does not depend on the queue's workings.
  int version = 0;
  cv::Point cell;
  Face face;

  bool operator<(const Insertion& other) const {
    return std::pair(priority, version) < std::pair(other.priority, other.version);
  }
};

// Greedy insertion into a triangulation whose coordinates are the columns and rows of the bordered heights.
class GreedyInsertion {
 public:
  GreedyInsertion(const cv::Mat1f& height, const MeshOptions& options) : options_(options) {
    cv::copyMakeBorder(height, height_, kBorder, kBorder, kBorder, kBorder, cv::BORDER_CONSTANT, kNan);
    cv::dilate(~known_mask(height_), rim_, cv::Mat());
    for (const int x : {0, height_.cols - 1}) {
      for (const int y : {0, height_.rows - 1}) delaunay_.insert({x, y});
    }
    for (const Face face : delaunay_.finite_face_handles()) inspect(face);
  }

  void run() {
    // A few milliseconds' work.
    constexpr int kInsertionsPerCheck = 1024;
    // The budget also counts the faces over holes.
    constexpr int kFacesPerInsertion = 2;
    int insertions = 0;
    while (!queue_.empty() &&
           static_cast<int>(delaunay_.number_of_faces()) + kFacesPerInsertion <= options_.max_triangles) {
      const Insertion next = queue_.top();
      queue_.pop();
      if (next.version != next.face->info().version) continue;
      if (insertions % kInsertionsPerCheck == 0) stop_if_cancelled();
      insert(next);
      ++insertions;
    }
  }

  Mesh mesh(const Grid& grid) {
    Mesh result;
    for (const Face face : delaunay_.finite_face_handles()) {
      if (!face->info().solid) continue;
      for (int corner = 0; corner < 3; ++corner) {
        if (face->info().vertices[corner] != kNoVertex) continue;
        share_vertex_with_fan(face, corner, static_cast<int>(result.vertices.size()));
        const cv::Point cell = cell_of(face, corner);
        const Vec2 centre = grid.centre(cell - cv::Point(kBorder, kBorder));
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
  // In cells without heights. The border holds the first four vertices, so every cell lies inside the triangulation.
  static constexpr int kBorder = 1;

  // The faces that an insertion makes or reshapes are those around the new vertex.
  void insert(const Insertion& insertion) {
    const auto vertex = delaunay_.insert({insertion.cell.x, insertion.cell.y}, insertion.face);
    const auto first = delaunay_.incident_faces(vertex);
    auto face = first;
    do {
      inspect(face);
    } while (++face != first);
  }

  // Sets a face's state, and queues the cell that it needs most. For a solid face that is its worst one. For one over a
  // hole it is a central cell of the hole's rim, so that the faces come to follow the rim.
  void inspect(Face face) {
    // In metres. A smaller error is the rounding of the heights.
    constexpr double kLeastError = 1e-6;
    // In metres. Under a budget, leaving a cell out weighs as much as an error of the allowed size, and at least this.
    constexpr double kLeastCostOfLostCell = 1e-3;

    const CellTriangle corners = {cell_of(face, 0), cell_of(face, 1), cell_of(face, 2)};
    const int version = ++last_version_;
    if (const std::optional<WorstCell> worst = worst_cell(height_, corners)) {
      face->info() = {.version = version, .solid = true, .error = worst->error};
      if (worst->error > std::max(options_.max_error, kLeastError)) {
        queue_.push({.priority = worst->error, .version = version, .cell = worst->cell, .face = face});
      }
      return;
    }
    face->info() = {.version = version, .solid = false};
    const MeasuredCells lost = measured_cells(height_, rim_, corners);
    if (lost.count == 0) return;
    const auto priority = static_cast<float>(lost.count * std::max(options_.max_error, kLeastCostOfLostCell));
    queue_.push({.priority = priority, .version = version, .cell = lost.most_central, .face = face});
  }

  const MeshOptions& options_;
  // A copy with the border.
  cv::Mat1f height_;
  // Not zero in and next to holes.
  cv::Mat1b rim_;
  Delaunay delaunay_;
  std::priority_queue<Insertion> queue_;
  int last_version_ = 0;
};

}  // namespace

Mesh triangulate_dem(const Grid& grid, const cv::Mat1f& height, const MeshOptions& options) {
  ensure(!height.empty() && height.size() == grid.size, "there is a height for each cell of the grid");
  GreedyInsertion insertion(height, options);
  insertion.run();
  return insertion.mesh(grid);
}

}  // namespace shadowline
