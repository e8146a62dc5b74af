#pragma once

#include "core/grid.h"
#include "dem/surface.h"

namespace shadowline {

// One row of a view's pixels, as points over a grid.
struct PointRow {
  explicit PointRow(int width) : column(width), row(width), height(width), range(width), descent(width) {}

  // The row of the image, and that row of the `Surface`.
  int y = 0;
  const float* parallax = nullptr;
  const std::uint8_t* kind = nullptr;
  // The grid's, and whole at cell centres. So they keep a float's precision however far away the map's origin is.
  Eigen::ArrayXf column;
  Eigen::ArrayXf row;
  // In metres: in the map, and from the left camera.
  Eigen::ArrayXf height;
  Eigen::ArrayXf range;
  // The sine of the angle by which the line of sight points down.
  Eigen::ArrayXf descent;
};

// Triangulates a view's surface a row at a time. It refers to the grid and the view that it is given.
class RowTriangulator {
 public:
  // Points beyond `max_range` metres, such as the sky's, are pulled in to that along their lines of sight.
  RowTriangulator(const Grid& grid, const PlacedView& view, float max_range);

  void triangulate(const Surface& surface, int y, PointRow& points) const;

 private:
  const Grid& grid_;
  const PlacedView& view_;
  float max_range_;
  // Of each column's angle.
  Eigen::ArrayXf sine_;
  Eigen::ArrayXf cosine_;
};

}  // namespace shadowline
