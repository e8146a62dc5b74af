#pragma once

#include <algorithm>
#include <opencv2/core.hpp>

#include "core/geometry.h"

namespace shadowline {

// The cell that holds `pixel`, counted row by row, when the frame is split evenly into `grid` cells.
inline int frame_cell_of(const Vec2& pixel, cv::Size frame, cv::Size grid) {
  const int column = std::clamp(static_cast<int>(pixel.x() * grid.width / frame.width), 0, grid.width - 1);
  const int row = std::clamp(static_cast<int>(pixel.y() * grid.height / frame.height), 0, grid.height - 1);
  return row * grid.width + column;
}

}  // namespace shadowline
