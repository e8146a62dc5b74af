#pragma once

#include "core/parallel.h"
#include "core/terrain.h"
#include "dem/view_source.h"

namespace shadowline {

// All left pictures as seen from one point, on a cylinder with equal steps of heading and elevation.
struct Panorama {
  // 8 bits; zero where nothing was seen.
  cv::Mat image;
  Vec3 viewpoint = Vec3::Zero();
  // Of the left and the top edge. Heading falls towards the right.
  double first_heading = 0, top_elevation = 0;
  double pixels_per_radian = 1;
};

Panorama build_panorama(const ViewSource& source, const Progress& progress = {});

// The matched points within `radius` of the origin along x and y, thinned evenly to at most about `most`.
std::vector<ColouredPoint> build_point_cloud(const ViewSource& source, double radius, double most);

}  // namespace shadowline
