#pragma once

#include <span>

#include "calib/adjustment/bundle.h"
#include "calib/model/head_model.h"

// A bundle's reprojection errors and their derivatives, for the solver and for the statistics of its result.
// They are chained here from the derivatives of each camera, taken once a step, and of each lens at each sighting,
// taken once a solve. Ceres could not differentiate `Lens` automatically, and numerically it would rebuild the head and
// evaluate a lens for each of some thirty parameters, for every sighting at every step.
namespace shadowline {

// The most parameters, shared and own, that one view depends on.
// They are a head's mechanics, both lenses and two encoder errors.
constexpr int kMostParameters = kHeadSize + 2 * kLensParts + kEncoderCount;

using CameraJacobian = Eigen::Matrix<double, 2, Eigen::Dynamic, Eigen::RowMajor, 2, kMostParameters>;
using PointJacobian = Eigen::Matrix<double, 2, 3, Eigen::RowMajor>;

// One camera at the bundle's present values. It is worked out once for each step instead of once for each sighting.
struct LinearisedCamera {
  Pose camera_from_map;
  // By the shared and then the own parameters: the turn in the camera's frame, and below it the shift.
  Eigen::Matrix<double, 6, Eigen::Dynamic, 0, 6, kMostParameters> motion;
  // How far the lens has moved since the sightings were linearised.
  LensChange lens_step = LensChange::Zero();
  LensIndices lens_indices{};
};

// Inverse depth: a point is (u, v, 1) / w in a fixed frame that looks at it from its first camera, so infinity is no
// special case.
struct AnchoredPoint {
  Pose map_from_anchor;
  Vec3 uvw;
};

// The error of one sighting in standard deviations, linearised about its own bearing: no lens is evaluated while
// solving.
struct Reprojection {
  const LinearisedCamera* camera = nullptr;
  const AnchoredPoint* point = nullptr;
  // From pixels to standard deviations.
  Mat2 whiten;
  // The error's derivatives by the point's direction in the camera's frame, and by the lens's parts.
  Eigen::Matrix<double, 2, 3> by_bearing;
  Eigen::Matrix<double, 2, kLensParts> by_lens;

  // For the point at `uvw`. A derivative that is null is left out, and `by_camera` needs `by_point`.
  Vec2 residual(const double* uvw, PointJacobian* by_point, CameraJacobian* by_camera) const;
  Vec2 residual() const { return residual(point->uvw.data(), nullptr, nullptr); }
};

// All of a bundle's sightings, linearised about the lenses that it has when this is made.
class Reprojections {
 public:
  explicit Reprojections(const Bundle& bundle);
  Reprojections(const Reprojections&) = delete;
  Reprojections& operator=(const Reprojections&) = delete;

  // Follows a change of the bundle's values.
  void update_cameras();
  // Moves each point to where it best fits its sightings, under the robust loss.
  void fit_points();
  AnchoredPoint& point(std::size_t track) { return points_[track]; }
  // In the order of the track's sightings.
  std::span<const Reprojection> of(std::size_t track) const {
    return {&errors_[first_error_[track]], bundle_.tracks[track].size()};
  }

 private:
  std::array<LinearisedCamera, 2> linearised_cameras(int view) const;

  const Bundle& bundle_;
  // The bundle's values when this was made.
  Eigen::VectorXd start_;
  std::vector<std::array<LinearisedCamera, 2>> cameras_;
  std::vector<AnchoredPoint> points_;
  // Track by track, and where each track's begin.
  std::vector<Reprojection> errors_;
  std::vector<std::size_t> first_error_;
};

}  // namespace shadowline
