#pragma once

#include <opencv2/core.hpp>

#include "core/geometry.h"

namespace shadowline {

// All left pictures as seen from one point, on a cylinder with equal steps of heading and elevation.
struct Panorama {
  // 8 bits; zero where nothing was seen.
  cv::Mat image;
  Vec3 viewpoint = Vec3::Zero();
  // Of the left and the top edge. Heading falls towards the right.
  double first_heading = 0;
  double top_elevation = 0;
  double pixels_per_radian = 1;
};

}  // namespace shadowline
