#pragma once

#include "core/types/survey.h"

namespace shadowline {

// The points in the map that a pair of 8-bit grey frames shows clearly, from every other pixel. The ground is expected
// at about `ground_height`. Empty if the frames do not match.
std::vector<Vec3> measure_points(const std::array<cv::Mat, 2>& pair, const StereoCameras& cameras,
                                 double ground_height);

}  // namespace shadowline
