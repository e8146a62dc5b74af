#pragma once

#include "traverse/range_bias.h"

namespace shadowline {

struct MeasuredPoint {
  Vec3 position = Vec3::Zero();
  Mat3 covariance = Mat3::Zero();
  // As from `BiasModel::shifts`.
  Eigen::Matrix<double, 3, 2> per_bias = Eigen::Matrix<double, 3, 2>::Zero();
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
  // In pixels. A larger doubt is mostly one of scale, which both stops share. Counted in full it would let any two
  // points along a line of sight pass for the same.
  constexpr double kMostParallaxSigma = 0.3;
  const Rectification& geometry = view.rectification;
  const double parallax_sigma = std::min(view.uncertainty.parallax * geometry.pixels_per_radian, kMostParallaxSigma);
  return std::hypot(disparity_sigma, parallax_sigma) * range * range / (geometry.baseline * geometry.pixels_per_radian);
}

// A point that the view measured, on a surface that faces it. `pixel_sigma` says how well its place in the picture is
// known.
inline MeasuredPoint stereo_point(const PlacedView& view, const Vec3& position, double disparity_sigma,
                                  double pixel_sigma) {
  const Vec3 sight = position - view.map_from_rectified.translation;
  const double range = sight.norm();
  return {position,
          covariance_along(sight, stereo_range_sigma(view, range, disparity_sigma),
                           pixel_sigma * range / view.rectification.pixels_per_radian),
          BiasModel::of(view).shifts(sight, sight.normalized())};
}

}  // namespace shadowline
