#pragma once

#include "core/grid.h"

namespace shadowline {

// 255 where a point `lift` metres above the ground can be seen from the eye. `heights` has no NaN.
cv::Mat1b viewshed(const Grid& grid, const cv::Mat1f& heights, const Vec3& eye_in_map, double lift);

}  // namespace shadowline
