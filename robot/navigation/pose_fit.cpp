#include "robot/navigation/pose_fit.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <set>

#include "core/error.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

// These standard deviations are judgements. One that is too small pulls the pose off the markers, and one that is too
// large wastes the constraint.
constexpr double kInclinometerSigma = radians(0.5);
// The rover sinks, and stands on pebbles that the DEM smooths. The first is in metres.
constexpr double kStanceHeightSigma = 0.015;
constexpr double kStanceTiltSigma = radians(3);
// Of where the calibration puts the cameras, in metres.
constexpr double kCameraPlaceSigma = 0.0005;

// Two markers leave the turn about their line open. Two made-up places above and below their middle settle it. At this
// share of the markers' distance they weigh a hundredth as much, and hardly tilt the line.
constexpr double kUprightLeverShare = 0.05;
// Stands for the pixel of a marker behind the camera: far enough outside any frame to turn the solver back.
constexpr double kPixelBehindCamera = 1e4;
// The covariance grows once the squared residuals are this many times what the noise explains, as chance seldom does.
constexpr double kToleratedMisfit = 2;

// The parameters are the change of `Fix::pose`, and then the head's errors in units of their standard deviations.
constexpr int kPoseParameters = 6;
constexpr int kPanError = 6;
constexpr int kTiltError = 7;
constexpr int kVergenceError = 8;
constexpr int kFitParameters = 9;

// The rows of the residuals, each in units of its standard deviation. Those of a constraint that is not given are zero.
constexpr int kHeadPriorRows = 0;
constexpr int kInclinometerRows = 3;
constexpr int kStanceHeightRow = 5;
constexpr int kStanceTiltRows = 6;
constexpr int kFirstSightingRow = 8;

Eigen::Index row_of_sighting(std::size_t index) { return kFirstSightingRow + 2 * static_cast<Eigen::Index>(index); }

// As in `Fix::pose`.
Vec6 pose_vector(const Pose& pose) {
  Vec6 vector;
  vector << pose.translation, rpy_from_rotation(pose.rotation);
  return vector;
}

// How the map says that the rover should stand.
struct MappedStance {
  double height = 0;
  double height_sigma = 0;
  Vec2 roll_and_pitch = Vec2::Zero();
};

// From the plane under the wheels; empty where the ground is not known.
std::optional<MappedStance> mapped_stance(const Ground& ground, const Rover& rover, const Pose2& pose) {
  const Vec3 plane = plane_under(ground, rover.contacts, pose);
  if (!plane.allFinite()) return std::nullopt;
  return MappedStance{.height = plane.z(),
                      .height_sigma = std::hypot(kStanceHeightSigma, ground.sigma(pose.position)),
                      .roll_and_pitch = {std::atan(plane.y()), -std::atan(plane.x())}};
}

class PoseResiduals {
 public:
  // Keeps references to the sightings, the rover and the viewing.
  PoseResiduals(const Pose& start, const std::vector<MarkerSighting>& sightings, const Rover& rover,
                const Viewing& viewing)
      : start_(pose_vector(start)), sightings_(sightings), rover_(rover), viewing_(viewing) {
    ensure(!sightings.empty(), "a pose is fitted to some sightings");
    if (viewing.on_ground && viewing.ground != nullptr) {
      stance_ = mapped_stance(*viewing.ground, rover, {start_.head<2>(), start_[5]});
    }
  }

  int size() const { return static_cast<int>(row_of_sighting(sightings_.size())); }

  // As in `Fix::pose`.
  Vec6 pose_at(const Eigen::VectorXd& parameters) const { return start_ + parameters.head<kPoseParameters>(); }

  // For core/least_squares.h.
  void operator()(const double* parameters, double* out) const {
    Eigen::VectorXd::Map(out, size()) = at(Eigen::VectorXd::Map(parameters, kFitParameters));
  }

  Eigen::VectorXd at(const Eigen::VectorXd& parameters) const {
    const Fix fix{.pose = pose_at(parameters)};
    const Vec2 roll_and_pitch = fix.pose.segment<2>(3);
    Eigen::VectorXd residuals = Eigen::VectorXd::Zero(size());
    residuals.segment<3>(kHeadPriorRows) = parameters.segment<3>(kPanError);
    if (viewing_.inclinometer) {
      residuals.segment<2>(kInclinometerRows) = (roll_and_pitch - *viewing_.inclinometer) / kInclinometerSigma;
    }
    if (stance_) {
      residuals[kStanceHeightRow] = (fix.pose.z() - stance_->height) / stance_->height_sigma;
      residuals.segment<2>(kStanceTiltRows) = (roll_and_pitch - stance_->roll_and_pitch) / kStanceTiltSigma;
    }
    set_reprojection_errors(fix.map_from_rover(), parameters, residuals);
    return residuals;
  }

 private:
  // An error of pan or tilt turns the scene about the left camera, and one of vergence turns the right camera alone.
  void set_reprojection_errors(const Pose& map_from_rover, const Eigen::VectorXd& parameters,
                               Eigen::VectorXd& residuals) const {
    const Pose& map_from_left = viewing_.cameras[kLeft].map_from_camera;
    const Vec3& pivot = map_from_left.translation;
    const Vec3 tilt_axis = map_from_left.rotation.col(0);
    const Mat3 pointing = rotation_from_vector(
        viewing_.pointing_sigma * (parameters[kPanError] * Vec3::UnitZ() + parameters[kTiltError] * tilt_axis));
    for (std::size_t i = 0; i < sightings_.size(); ++i) {
      const MarkerSighting& sighting = sightings_[i];
      const Camera& camera = viewing_.cameras[sighting.eye];
      const Vec3 marker_in_map = pivot + pointing * (map_from_rover * rover_.markers[sighting.marker] - pivot);
      const double vergence = sighting.eye == kRight ? viewing_.vergence_sigma * parameters[kVergenceError] : 0;
      const Vec3 marker_in_camera = rotation_y(vergence) * (camera.map_from_camera.inverse() * marker_in_map);
      const Vec2 pixel = camera.lens.project(marker_in_camera).value_or(Vec2::Constant(kPixelBehindCamera));
      residuals.segment<2>(row_of_sighting(i)) = (pixel - sighting.blob.pixel) / sighting.blob.sigma;
    }
  }

  Vec6 start_;
  const std::vector<MarkerSighting>& sightings_;
  const Rover& rover_;
  const Viewing& viewing_;
  std::optional<MappedStance> stance_;
};

// The factor, 1 or more, by which sightings that fit worse than their noise explains widen the covariance.
double misfit_factor(const Eigen::VectorXd& residuals, std::size_t sightings) {
  const double degrees_of_freedom = std::max(2.0 * static_cast<double>(sightings) - kPoseParameters, 1.0);
  return std::max(residuals.squaredNorm() / degrees_of_freedom / kToleratedMisfit, 1.0);
}

double rms_pixel_error(const Eigen::VectorXd& residuals, const std::vector<MarkerSighting>& sightings) {
  double mean_square = 0;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    const Vec2 error = sightings[i].blob.sigma * residuals.segment<2>(row_of_sighting(i));
    mean_square += error.squaredNorm() / static_cast<double>(sightings.size());
  }
  return std::sqrt(mean_square);
}

std::vector<int> sighted_markers(const std::vector<MarkerSighting>& sightings) {
  std::set<int> markers;
  for (const MarkerSighting& sighting : sightings) markers.insert(sighting.marker);
  return {markers.begin(), markers.end()};
}

Eigen::Matrix3Xd places_as_columns(const std::vector<Vec3>& places) {
  Eigen::Matrix3Xd columns(3, std::ssize(places));
  for (int i = 0; i < std::ssize(places); ++i) columns.col(i) = places[i];
  return columns;
}

std::vector<Vec3> with_upright_lever(const std::vector<Vec3>& two_places) {
  const Vec3& first = two_places[0];
  const Vec3& second = two_places[1];
  const Vec3 middle = (first + second) / 2;
  const Vec3 lever = kUprightLeverShare * (second - first).norm() * Vec3::UnitZ();
  return {first, second, middle + lever, middle - lever};
}

}  // namespace

Pose pose_from_markers(const std::vector<Vec3>& on_rover, const std::vector<Vec3>& in_map) {
  ensure(on_rover.size() >= 2 && in_map.size() == on_rover.size(), "two or more markers have a place each");
  if (on_rover.size() == 2) return pose_from_markers(with_upright_lever(on_rover), with_upright_lever(in_map));
  const Eigen::Matrix4d map_from_rover =
      Eigen::umeyama(places_as_columns(on_rover), places_as_columns(in_map), /*with_scaling=*/false);
  return {map_from_rover.topLeftCorner<3, 3>(), map_from_rover.topRightCorner<3, 1>()};
}

std::optional<Pose> refine_pose(const Pose& start, const std::vector<MarkerSighting>& sightings, const Rover& rover,
                                const Viewing& viewing) {
  const PoseResiduals residuals(start, sightings, rover, viewing);
  const Minimum minimum = minimise(kFitParameters, residuals.size(), residuals);
  if (!minimum.found) return std::nullopt;
  return Fix{.pose = residuals.pose_at(minimum.parameters)}.map_from_rover();
}

std::optional<Fix> fit_fix(const Pose& start, const std::vector<MarkerSighting>& sightings, const Rover& rover,
                           const Viewing& viewing) {
  const PoseResiduals residuals(start, sightings, rover, viewing);
  const Minimum minimum = minimise(kFitParameters, residuals.size(), residuals);
  if (!minimum.found) return std::nullopt;
  const std::optional<Eigen::MatrixXd> covariance = covariance_at(minimum.parameters, residuals.size(), residuals);
  if (!covariance) return std::nullopt;

  const Eigen::VectorXd left_over = residuals.at(minimum.parameters);
  Fix fix{.pose = residuals.pose_at(minimum.parameters),
          .covariance = misfit_factor(left_over, sightings.size()) *
                        covariance->topLeftCorner<kPoseParameters, kPoseParameters>(),
          .markers = sighted_markers(sightings),
          .residual = rms_pixel_error(left_over, sightings)};
  fix.pose[5] = wrap_angle(fix.pose[5]);
  fix.covariance.diagonal().head<3>().array() += square(kCameraPlaceSigma);
  return fix;
}

}  // namespace shadowline
