#pragma once

#include "core/types/terrain.h"

namespace shadowline {

struct MeshOptions {
  // How far a measured cell may lie above or below the mesh, in metres. Much less would model the noise of matching.
  double max_error = 0.01;
  // Refinement stops here, whatever the error is. It bounds the time, and the size of the files.
  int max_triangles = 1'000'000;
};

// Returns a Delaunay triangulation of measured cells' centres, refined at the worst cell each time (Garland and
// Heckbert 1995).
// No triangle covers a cell without a height, and no two sheets touch at a single vertex.
Mesh triangulate_dem(const Grid& grid, const cv::Mat1f& height, const MeshOptions& options);

}  // namespace shadowline
