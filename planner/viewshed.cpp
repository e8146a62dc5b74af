#include "planner/viewshed.h"

#include <algorithm>

#include "core/error.h"

namespace shadowline {
namespace {

// A slope below that of any line of sight. It is finite so that it can be interpolated.
constexpr float kNoHorizon = -1e9F;
// In metres: keeps the slope to a cell straight under the eye finite.
constexpr double kLeastSightDistance = 1e-6;

// The horizon where the ray from `centre` to `cell` is one cell short of it. There it passes between a straight and a
// diagonal neighbour of the cell. `outward` holds the signs of the ray's direction.
float horizon_before(const cv::Mat1f& horizon, cv::Point centre, cv::Point cell, cv::Point outward) {
  const int columns = std::abs(cell.x - centre.x);
  const int rows = std::abs(cell.y - centre.y);
  const cv::Point straight_step = columns > rows ? cv::Point(outward.x, 0) : cv::Point(0, outward.y);
  const float straight = horizon(cell - straight_step);
  if (columns == 0 || rows == 0) return straight;
  const float slant = static_cast<float>(std::min(columns, rows)) / static_cast<float>(std::max(columns, rows));
  return (1 - slant) * straight + slant * horizon(cell - outward);
}

}  // namespace

// The XDraw approximation (Franklin and Ray 1994): one sweep outward through each quadrant, instead of a ray a cell.
cv::Mat1b viewshed(const Grid& grid, const cv::Mat1f& heights, const Vec3& eye_in_map, double lift) {
  ensure(!heights.empty() && heights.size() == grid.size, "a viewshed's heights fill its grid");
  const cv::Point under_eye = grid.cell_at(eye_in_map.head<2>());
  const cv::Point centre(std::clamp(under_eye.x, 0, heights.cols - 1), std::clamp(under_eye.y, 0, heights.rows - 1));
  // The slope of the steepest line of sight to any ground up to each cell.
  cv::Mat1f horizon(heights.size(), kNoHorizon);
  cv::Mat1b visible(heights.size(), 255);
  for (const cv::Point outward : {cv::Point(1, 1), cv::Point(-1, 1), cv::Point(1, -1), cv::Point(-1, -1)}) {
    for (int y = centre.y; y >= 0 && y < heights.rows; y += outward.y) {
      for (int x = centre.x; x >= 0 && x < heights.cols; x += outward.x) {
        const cv::Point cell(x, y);
        if (cell == centre) continue;
        const float before = horizon_before(horizon, centre, cell, outward);
        const double distance = std::max((grid.centre(cell) - eye_in_map.head<2>()).norm(), kLeastSightDistance);
        const double rise = heights(cell) - eye_in_map.z();
        horizon(cell) = std::max(before, static_cast<float>(rise / distance));
        visible(cell) = (rise + lift) / distance >= before ? 255 : 0;
      }
    }
  }
  return visible;
}

}  // namespace shadowline
