#pragma once

#include <array>
#include <opencv2/core.hpp>
#include <vector>

#include "core/geometry.h"

// What locating the rover starts from and ends with.
namespace shadowline {

struct HeadAngles {
  double pan = 0;
  double tilt = 0;
};

// For each eye the dark frame, then one for each of the rover's markers; an empty one was not taken.
using MarkerFrames = std::array<std::vector<cv::Mat>, 2>;

// Where the rover is.
struct Fix {
  // x, y and z of the ground under its centre; then roll, pitch and heading, as in `rotation_from_rpy`.
  Vec6 pose = Vec6::Zero();
  Mat6 covariance = Mat6::Zero();
  // The markers that were seen, counted from 0; none for a fix from the silhouette.
  std::vector<int> markers;
  // The root mean square of the sightings' errors, in pixels.
  double residual = 0;

  Pose map_from_rover() const { return {rotation_from_rpy(pose[3], pose[4], pose[5]), pose.head<3>()}; }
};

}  // namespace shadowline
