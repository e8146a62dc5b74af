#pragma once

#include <cstdint>
#include <vector>

#include "core/grid.h"

namespace shadowline {

// The numbers are stored in state.tif.
enum CellState : std::uint8_t { kCellOutOfView = 0, kCellMeasured = 1, kCellOccluded = 2, kCellUnmatched = 3 };

struct Dem {
  Grid grid;
  // NaN where not measured.
  cv::Mat1f height;
  cv::Mat1f sigma;
  // The part of `sigma` that differs from cell to cell: without the calibration's, which tilts whole views.
  cv::Mat1f local_sigma;
  // A `CellState`.
  cv::Mat1b state;
  // For occluded cells, the height of the line of sight that passes over them; else NaN.
  cv::Mat1f ceiling;
  // 8 bits, one channel or red, green and blue. Zero where not measured, and never zero elsewhere.
  cv::Mat ortho;
  // Medians of the two parts of `sigma`: what distorts the ground's shape, and what lifts or tips whole views. They are
  // not stored with the layers.
  double shape_sigma = 0;
  double placing_sigma = 0;
};

// One of several surfaces above each other in a cell, such as the ground under an arch and the top of that arch.
struct SurfaceLevel {
  cv::Point cell;
  // Of its upper side, as in `Dem`.
  float height = 0;
  float sigma = 0;
  float local_sigma = 0;
  // Down to the highest place under it that was seen to be open. It is NaN for a cell's lowest surface.
  float thickness = kNan;
};

// Triangles in the map, counter-clockwise from above.
struct Mesh {
  std::vector<Vec3> vertices;
  std::vector<std::array<int, 3>> triangles;
  // The largest vertical distance from a measured cell under the mesh to the mesh.
  double max_error = 0;
};

struct ColouredPoint {
  std::array<float, 3> position;
  std::array<std::uint8_t, 3> colour;
};

}  // namespace shadowline
