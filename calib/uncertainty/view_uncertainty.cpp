#include "calib/uncertainty/view_uncertainty.h"

namespace shadowline {
namespace {

// So many of a view's points stand for its frame. The derivatives vary smoothly over it, so a few are enough.
constexpr std::size_t kProbes = 12;

// Each is a pair of sightings of one point. A view without matches is probed at the middle of its frames.
std::vector<Track> probes_of(const std::vector<Track>& tracks, const StereoCameras& cameras) {
  if (tracks.empty()) {
    Track middle;
    for (const int eye : {kLeft, kRight}) {
      middle.push_back(
          {.eye = eye, .pixel = cameras[eye].lens.centre(), .covariance = Mat2::Zero(), .bearing = Vec3::UnitZ()});
    }
    return {middle};
  }
  std::vector<Track> probes;
  for (std::size_t i = 0; i < kProbes; ++i) {
    // Tracks run row by row and view by view. Steps of the golden ratio keep time with neither, so they spread.
    const double place = std::fmod((static_cast<double>(i) + 0.5) * std::numbers::phi, 1.0);
    const Track& track = tracks[static_cast<std::size_t>(place * static_cast<double>(tracks.size()))];
    probes.push_back({track[kLeft], track[kRight]});
  }
  return probes;
}

// In radians, for each probe.
struct ProbeAngles {
  // Of the left line of sight.
  Eigen::VectorXd elevations;
  Eigen::VectorXd parallaxes;
};

// As these cameras have them. It updates the probes' bearings.
ProbeAngles probe_angles(std::vector<Track>& probes, const StereoCameras& cameras) {
  const Pose rig = cameras.left_from_right();
  ProbeAngles angles{Eigen::VectorXd(probes.size()), Eigen::VectorXd(probes.size())};
  for (Eigen::Index i = 0; i < std::ssize(probes); ++i) {
    Track& track = probes[i];
    for (Sighting& sighting : track) {
      if (const auto ray = cameras[sighting.eye].lens.unproject(sighting.pixel)) sighting.bearing = ray->direction;
    }
    const Vec3 ray_in_map = cameras[kLeft].map_from_camera.rotation * track[kLeft].bearing;
    angles.elevations[i] = std::atan2(ray_in_map.z(), ray_in_map.head<2>().norm());
    angles.parallaxes[i] = inverse_range(track, rig) * rig.translation.norm();
  }
  return angles;
}

}  // namespace

ViewSensitivity::ViewSensitivity(const Bundle& bundle, int view, const std::vector<Track>& tracks)
    : indices_(bundle.indices_of(view)) {
  // The derivatives are taken over this share of each parameter's prior, which suits any unit.
  constexpr double kStepShare = 0.01;
  const Eigen::VectorXd values = bundle.values(indices_);
  const StereoCameras cameras = bundle.cameras(view);
  const Pose& left = cameras[kLeft].map_from_camera;
  std::vector<Track> probes = probes_of(tracks, cameras);
  const ProbeAngles angles = probe_angles(probes, cameras);
  axis_tips_.resize(2, values.size());
  heading_.resize(1, values.size());
  vergence_.resize(1, values.size());
  height_.resize(1, values.size());
  elevations_.resize(std::ssize(probes), values.size());
  parallaxes_.resize(std::ssize(probes), values.size());
  for (Eigen::Index i = 0; i < values.size(); ++i) {
    const double step = kStepShare * bundle.model.parameter(i).prior_sigma;
    const StereoCameras moved =
        bundle.model.cameras(bundle.survey, view, values + step * Eigen::VectorXd::Unit(values.size(), i));
    const Pose& moved_left = moved[kLeft].map_from_camera;
    const Mat3 rig_turn = cameras.left_from_right().rotation.transpose() * moved.left_from_right().rotation;
    const ProbeAngles moved_angles = probe_angles(probes, moved);
    const Vec3 turn = vector_from_rotation(moved_left.rotation * left.rotation.transpose());
    axis_tips_.col(i) = turn.head<2>() / step;
    heading_(0, i) = turn.z() / step;
    vergence_(0, i) = vector_from_rotation(rig_turn).y() / step;
    height_(0, i) = (moved_left.translation.z() - left.translation.z()) / step;
    elevations_.col(i) = (moved_angles.elevations - angles.elevations) / step;
    parallaxes_.col(i) = (moved_angles.parallaxes - angles.parallaxes) / step;
  }
}

double ViewSensitivity::sigma(const Eigen::MatrixXd& slopes, const Eigen::MatrixXd& covariance) const {
  return std::sqrt((slopes * covariance(indices_, indices_)).cwiseProduct(slopes).rowwise().sum().mean());
}

ViewUncertainty ViewSensitivity::uncertainty(const Eigen::MatrixXd& covariance) const {
  return {.ray = sigma(elevations_, covariance),
          .parallax = sigma(parallaxes_, covariance),
          .height = sigma(height_, covariance)};
}

std::vector<ViewSensitivity> view_sensitivities(const Bundle& bundle) {
  std::vector<std::vector<Track>> tracks(bundle.view_count());
  for (const Track& track : bundle.tracks) tracks[track[kLeft].view].push_back({track[kLeft], track[kRight]});
  std::vector<ViewSensitivity> sensitivities;
  sensitivities.reserve(tracks.size());
  for (int view = 0; view < bundle.view_count(); ++view) sensitivities.emplace_back(bundle, view, tracks[view]);
  return sensitivities;
}

}  // namespace shadowline
