#pragma once

#include "robot/objects/close_up.h"

// A solid as a close-up would show it.
namespace shadowline {

// The share of each pixel that a polygon covers. It is exact, so it changes smoothly with the corners.
cv::Mat1d polygon_coverage(const std::vector<Vec2>& corners, int side);

// Blur spreads each pixel's error over about this many, which together count as one measurement.
constexpr double kPixelsPerSample = 10;

struct DrawnSolid {
  // The share of each pixel that the solid covers, blurred as by the lens.
  cv::Mat1d coverage;
  // As `CloseUp::paint`.
  cv::Mat1d paint;
  // How far it was shifted across and down, widened and enlarged to meet the close-up, in standard deviations.
  Eigen::Vector4d outline_sigmas = Eigen::Vector4d::Zero();
};

// The light is not known, so each face gets the brightness that suits the close-up best. So do the blur, and small
// changes of the outline. The solid must be in front of the camera.
DrawnSolid draw_solid(const Solid& solid, const Pose& map_from_object, const CloseUp& close_up);

}  // namespace shadowline
