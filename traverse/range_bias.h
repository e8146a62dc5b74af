#pragma once

#include "core/view_source.h"

// Two small errors of range that all stops share. Each bends a stop's ground into a shallow bowl or cone, and two of
// those fit best if one is tipped, so a traverse would curl up. All links together estimate them, and are corrected for
// them. Each is counted in the standard deviations of its prior.
//  - The grazing bias: a camera that looks along rough ground sees more of its bumps than of its hollows, and measures
//    it too high by a share of a pixel's length on the ground. That is about a millimetre at 4 m.
//  - The parallax bias: what calibration leaves uncertain of the angle between the eyes. It also scales the traverse.
namespace shadowline {

enum RangeBias { kGrazingBias, kParallaxBias };

// How one stop's ranges depend on the biases. A scanner's do not, and it has zeros here.
struct BiasModel {
  // In radians.
  double pixel_angle = 0;
  // The standard deviation of the parallax over the baseline, in radians for each metre.
  double parallax_rate = 0;

  static BiasModel of(const PlacedView& view) {
    return {1 / view.rectification.pixels_per_radian, view.uncertainty.parallax / view.rectification.baseline};
  }

  // A column for each bias: how far the true point lies behind the measured one if that bias is 1. `sight` leads from
  // the camera to the point, and `normal` is that of the surface there.
  Eigen::Matrix<double, 3, 2> shifts(const Vec3& sight, const Vec3& normal) const {
    // The sine of about 6°. A pixel's length on the ground has no limit at the horizon.
    constexpr double kLeastGrazing = 0.1;
    // On stony ground, as a share of that length.
    constexpr double kUsualGrazingBias = 0.05;
    const double grazing = std::max(std::abs(sight.normalized().dot(normal)), kLeastGrazing);
    // One factor of the grazing angle makes that length, and the other turns a height into a range.
    return sight * Vec2(kUsualGrazingBias * pixel_angle / square(grazing), parallax_rate * sight.norm()).transpose();
  }
};

// A column for each bias: the step that a pose takes if that bias is 1.
using PosePerBias = Eigen::Matrix<double, 6, 2>;

// What one link says of the two biases.
struct BiasEvidence {
  // The inverse of their covariance, and that times the values that it asks for.
  Mat2 information = Mat2::Zero();
  Vec2 weighted_values = Vec2::Zero();
  PosePerBias pose_per_bias = PosePerBias::Zero();
};

}  // namespace shadowline
