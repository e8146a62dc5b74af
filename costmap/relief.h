#pragma once

#include "core/types/cost_map.h"
#include "core/types/rover.h"

namespace shadowline {

// The shape of the ground at a rover's scale.
struct Relief {
  // In degrees, of the plane fitted under the rover. Where that is no more than 3 × 3 cells it is Horn's slope.
  cv::Mat1f slope;
  // The height above that plane, and its root mean square under the rover.
  cv::Mat1f residual, roughness;
  // How far the cell rises above the lowest ground within a wheel's radius, the slope apart.
  cv::Mat1f step;
  // How far it rises above four wheels that stand around it, at the worst of four headings.
  cv::Mat1f belly;
};

// `heights` has no NaN. Steps and bellies are zero where the cells are too large to show them.
Relief measure_relief(const Grid& grid, const cv::Mat1f& heights, const Rover& rover);

// Steep-sided things that stand above the ground around them, from impact level 1 up.
std::vector<Rock> find_rocks(const Grid& grid, const cv::Mat1f& heights, const cv::Mat1b& measured,
                             const Relief& relief, const Rover& rover);

}  // namespace shadowline
