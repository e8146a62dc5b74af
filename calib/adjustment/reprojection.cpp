#include "calib/adjustment/reprojection.h"

#include "core/parallel.h"

namespace shadowline {
namespace {

// No patch is located better than this, in pixels, however clean it looks: the ground under it is not flat.
constexpr double kLeastMatchSigma = 0.01;
// For forward differences, in radians, metres or a lens part's own unit. Near the root of a double's precision, the
// errors of rounding and of curvature are both small.
constexpr double kDerivativeStep = 1e-7;
// In metres. A direction is projected as a point so far away that a moving entrance pupil does not matter.
constexpr double kFarAway = 1e6;

// A lens, and the same with each part changed in turn by the derivative step.
struct SteppedLens {
  Lens lens;
  std::array<Lens, kLensParts> stepped;
};

SteppedLens stepped_lens(const Lens& stated, const LensChange& change) {
  SteppedLens result{changed_lens(stated, change), {}};
  for (int part = 0; part < kLensParts; ++part) {
    result.stepped[part] = changed_lens(stated, change + kDerivativeStep * LensChange::Unit(part));
  }
  return result;
}

// The sighting's bearing must be the one that this lens gives.
[[gnu::flatten]] void linearise_sighting(const Sighting& sighting, const SteppedLens& lenses, double noise_scale,
                                         Reprojection& error) {
  const Mat2 covariance = square(noise_scale) * (sighting.covariance + square(kLeastMatchSigma) * Mat2::Identity());
  error.whiten = Mat2(covariance.llt().matrixL()).inverse();
  const Vec3& bearing = sighting.bearing;
  const Vec2 pixel = lenses.lens.project(kFarAway * bearing).value_or(sighting.pixel);
  const auto slope = [&](const Lens& lens, const Vec3& direction) -> Vec2 {
    return error.whiten * (lens.project(kFarAway * direction).value_or(pixel) - pixel) / kDerivativeStep;
  };
  const Vec3 first = bearing.unitOrthogonal();
  const Vec3 second = bearing.cross(first);
  error.by_bearing = slope(lenses.lens, bearing + kDerivativeStep * first) * first.transpose() +
                     slope(lenses.lens, bearing + kDerivativeStep * second) * second.transpose();
  error.by_lens.setZero();
  for (int part = 0; part < kLensParts; ++part) {
    if (error.camera->lens_indices[part]) error.by_lens.col(part) = slope(lenses.stepped[part], bearing);
  }
}

// The point where the track's own pair triangulates it.
AnchoredPoint anchored_point(const Track& track, const std::array<LinearisedCamera, 2>& home) {
  const Pose map_from_left = home[kLeft].camera_from_map.inverse();
  const Pose left_from_right = home[kLeft].camera_from_map * home[kRight].camera_from_map.inverse();
  const Vec3 ahead = map_from_left.rotation * track[kLeft].bearing;
  const Vec3 side = ahead.unitOrthogonal();
  AnchoredPoint point{.map_from_anchor = {.translation = map_from_left.translation},
                      .uvw = {0, 0, inverse_range(track, left_from_right)}};
  point.map_from_anchor.rotation << side, ahead.cross(side), ahead;
  return point;
}

}  // namespace

[[gnu::flatten]] Vec2 Reprojection::residual(const double* uvw, PointJacobian* by_point,
                                             CameraJacobian* by_camera) const {
  const Pose camera_from_anchor = camera->camera_from_map * point->map_from_anchor;
  // The point in the camera's frame, times w.
  const Vec3 ray = camera_from_anchor.rotation * Vec3(uvw[0], uvw[1], 1) + uvw[2] * camera_from_anchor.translation;
  const double inverse_length = 1 / ray.norm();
  // `by_bearing` maps the sighting's own bearing to zero, so that need not be subtracted.
  const Vec2 off_bearing = inverse_length * by_bearing * ray;
  if (by_point != nullptr) {
    const PointJacobian by_ray = inverse_length * (by_bearing - inverse_length * off_bearing * ray.transpose());
    *by_point << by_ray * camera_from_anchor.rotation.leftCols<2>(), by_ray * camera_from_anchor.translation;
    if (by_camera != nullptr) {
      // A camera that turns by θ and shifts by t changes the ray by ray × θ - w t.
      Eigen::Matrix<double, 2, 6> by_motion;
      by_motion << by_ray * cross_matrix(ray), -uvw[2] * by_ray;
      *by_camera = by_motion.lazyProduct(camera->motion);
      for (int part = 0; part < kLensParts; ++part) {
        if (const auto& index = camera->lens_indices[part]) by_camera->col(*index) = by_lens.col(part);
      }
    }
  }
  return off_bearing + by_lens * camera->lens_step;
}

Reprojections::Reprojections(const Bundle& bundle)
    : bundle_(bundle), start_(bundle.values), cameras_(bundle.survey.views.size()), points_(bundle.tracks.size()) {
  update_cameras();
  std::vector<std::array<SteppedLens, 2>> lenses(cameras_.size());
  for (int view = 0; view < std::ssize(lenses); ++view) {
    for (const int eye : {kLeft, kRight}) {
      lenses[view][eye] = stepped_lens(bundle.survey.views[view].cameras[eye].lens,
                                       bundle.model.lens_change(eye, start_(bundle.indices_of(view))));
    }
  }
  std::size_t sightings = 0;
  for (const Track& track : bundle.tracks) {
    first_error_.push_back(sightings);
    sightings += track.size();
  }
  errors_.resize(sightings);
  parallel_for(static_cast<int>(bundle.tracks.size()), [&](int index) {
    const Track& track = bundle.tracks[index];
    points_[index] = anchored_point(track, cameras_[track[kLeft].view]);
    for (std::size_t i = 0; i < track.size(); ++i) {
      const Sighting& sighting = track[i];
      Reprojection& error = errors_[first_error_[index] + i];
      error.camera = &cameras_[sighting.view][sighting.eye];
      error.point = &points_[index];
      linearise_sighting(sighting, lenses[sighting.view][sighting.eye], bundle.noise_scale, error);
    }
  });
}

void Reprojections::fit_points() {
  // A point starts from its own pair, close enough that so many Gauss-Newton steps settle it.
  constexpr int kSteps = 4;
  parallel_for(static_cast<int>(points_.size()), [&](int track) {
    Vec3& uvw = points_[track].uvw;
    for (int step = 0; step < kSteps; ++step) {
      Mat3 information = Mat3::Zero();
      Vec3 gradient = Vec3::Zero();
      for (const Reprojection& error : of(track)) {
        PointJacobian by_point;
        const Vec2 residual = error.residual(uvw.data(), &by_point, nullptr);
        information += robust_weight(residual) * by_point.transpose() * by_point;
        gradient += robust_weight(residual) * by_point.transpose() * residual;
      }
      const Vec3 move = information.inverse() * gradient;
      if (move.allFinite()) uvw -= move;
    }
  });
}

void Reprojections::update_cameras() {
  for (int view = 0; view < std::ssize(cameras_); ++view) cameras_[view] = linearised_cameras(view);
}

std::array<LinearisedCamera, 2> Reprojections::linearised_cameras(int view) const {
  const RigModel& model = bundle_.model;
  const std::vector<Eigen::Index> indices = bundle_.indices_of(view);
  const Eigen::VectorXd values = bundle_.values(indices);
  const std::array<Pose, 2> poses = model.map_from_cameras(view, values);
  std::array<LinearisedCamera, 2> cameras;
  for (const int eye : {kLeft, kRight}) {
    cameras[eye] = {.camera_from_map = poses[eye].inverse(),
                    .motion = Eigen::MatrixXd::Zero(6, values.size()),
                    .lens_step = model.lens_change(eye, values - start_(indices)),
                    .lens_indices = model.lens_indices[eye]};
  }
  Eigen::VectorXd stepped = values;
  for (Eigen::Index i = 0; i < values.size(); ++i) {
    if (model.parameter(i).of_a_lens()) continue;
    stepped[i] = values[i] + kDerivativeStep;
    const std::array<Pose, 2> moved = model.map_from_cameras(view, stepped);
    stepped[i] = values[i];
    for (const int eye : {kLeft, kRight}) {
      const Pose step = cameras[eye].camera_from_map * moved[eye];
      cameras[eye].motion.col(i) << vector_from_rotation(step.rotation) / kDerivativeStep,
          step.translation / kDerivativeStep;
    }
  }
  return cameras;
}

}  // namespace shadowline
