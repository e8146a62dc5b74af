#pragma once

#include "core/view_source.h"

namespace shadowline {

struct MeasuredPoint {
  Vec3 position = Vec3::Zero();
  Mat3 covariance = Mat3::Zero();
};

// One place, as two stops measured it, each in its own frame.
struct PointPair {
  MeasuredPoint in_a;
  MeasuredPoint in_b;
};

// The covariance of a point that has `range_sigma` along the line of sight, and `sideways_sigma` across it.
inline Mat3 covariance_along(const Vec3& sight, double range_sigma, double sideways_sigma) {
  const Vec3 along = sight.normalized();
  return square(range_sigma) * along * along.transpose() + square(sideways_sigma) * Mat3::Identity();
}

// In metres, of the range at which a view measures a point. `disparity_sigma` is in pixels, and the calibration's
// doubt about the parallax is added to it.
inline double stereo_range_sigma(const PlacedView& view, double range, double disparity_sigma) {
  const double in_radians = disparity_sigma / view.rectification.pixels_per_radian;
  return std::hypot(in_radians, view.uncertainty.parallax) * range * range / view.rectification.baseline;
}

// A point that the view measured. `pixel_sigma` says how well its place in the picture is known.
inline MeasuredPoint stereo_point(const PlacedView& view, const Vec3& position, double disparity_sigma,
                                  double pixel_sigma) {
  const Vec3 sight = position - view.map_from_rectified.translation;
  const double range = sight.norm();
  return {position, covariance_along(sight, stereo_range_sigma(view, range, disparity_sigma),
                                     pixel_sigma * range / view.rectification.pixels_per_radian)};
}

}  // namespace shadowline
