#pragma once

#include "core/grid.h"
#include "core/types/rover.h"

namespace shadowline {

// The shape of the ground at a rover's scale. All but the slope are in metres.
struct Relief {
  // In degrees, of the plane fitted under the rover. Where that is no more than 3 × 3 cells it is Horn's slope.
  cv::Mat1f slope;
  // The root mean square, under the rover, of each cell's height above its own such plane.
  cv::Mat1f roughness;
  // How far the cell rises above the lowest ground within a wheel's radius, the slope apart.
  cv::Mat1f step;
  // How far it rises above four wheels that stand around it, at the worst of four headings.
  cv::Mat1f belly;
};

// `heights` has no NaN. Steps and bellies are zero where the cells are too large to show them.
Relief measure_relief(const Grid& grid, const cv::Mat1f& heights, const Rover& rover);

// The planes that a rover would stand on, for its centre on each cell.
struct StancePlanes {
  // At the centre, in metres.
  cv::Mat1f height;
  // For each cell's width.
  cv::Mat1f rise_east;
  cv::Mat1f rise_south;
  // As in `Relief`.
  cv::Mat1f slope;
  cv::Mat1f roughness;
};

// Half the side of the square that those planes are fitted to, in cells.
cv::Size stance_reach(const Grid& grid, const Rover& rover);
// `heights` has no NaN.
StancePlanes fit_stance_planes(const Grid& grid, const cv::Mat1f& heights, const Rover& rover);

// Each cell's height above the plane fitted to the window around it. A tilted plane gives zero up to the map's edge.
cv::Mat1f height_above_trend(const cv::Mat1f& heights, cv::Size reach);

}  // namespace shadowline
