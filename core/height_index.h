#pragma once

#include <vector>

#include "core/grid.h"

namespace shadowline {

// Bounds the heights of a raster within any rectangle, in a time that does not grow with the rectangle.
class HeightIndex {
 public:
  HeightIndex() = default;
  // NaN is passed over.
  HeightIndex(const Grid& grid, const cv::Mat1f& heights);

  // No height that is interpolated within the area is above this.
  double highest(const Box2& area) const;

 private:
  Grid grid_;
  // The highest cell in squares of 2, 4, 8 and more cells, up to the whole raster.
  std::vector<cv::Mat1f> maxima_;
};

}  // namespace shadowline
