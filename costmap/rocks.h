#pragma once

#include <vector>

#include "core/types/cost_map.h"
#include "costmap/relief.h"

namespace shadowline {

// In metres: half the width of the widest rock. Anything wider is ground.
double rock_reach(const Rover& rover);

// Steep-sided things that stand above the ground around them, from impact level 1 up. `heights` has no NaN.
// What does not stand out from `noise`, the `noise_ceiling`, is no rock.
std::vector<Rock> find_rocks(const Grid& grid, const cv::Mat1f& heights, const cv::Mat1b& measured,
                             const Relief& relief, const cv::Mat1f& noise, const Rover& rover);

}  // namespace shadowline
