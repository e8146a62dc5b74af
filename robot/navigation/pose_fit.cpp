#include "robot/navigation/pose_fit.h"

#include <set>

#include "core/least_squares.h"

namespace shadowline {
namespace {

constexpr double kInclinometerSigma = radians(0.5);
// The rover sinks, and stands on pebbles that the DEM smooths.
constexpr double kStanceSigma = 0.015, kStanceTiltSigma = radians(3);
// The pose, then the errors of pan, tilt and vergence in units of their standard deviations.
constexpr int kFitSize = 9;

Vec6 pose_vector(const Pose& pose) {
  const Mat3& turn = pose.rotation;
  Vec6 vector;
  vector << pose.translation, std::atan2(turn(2, 1), turn(2, 2)), -std::asin(std::clamp(turn(2, 0), -1.0, 1.0)),
      std::atan2(turn(1, 0), turn(0, 0));
  return vector;
}

// The height, roll and pitch of the plane under the wheels; NaN where the ground is not known.
Vec3 resting_pose(const Ground& ground, const Rover& rover, const Pose2& pose) {
  const Vec3 plane = plane_under(ground, rover.contacts, pose);
  return {plane.z(), std::atan(plane.y()), -std::atan(plane.x())};
}

class PoseResiduals {
 public:
  PoseResiduals(const Vec6& start, const std::vector<MarkerSighting>& sightings, const Rover& rover,
                const Viewing& viewing)
      : start_(start), sightings_(sightings), rover_(rover), viewing_(viewing) {
    if (viewing.on_ground && viewing.ground != nullptr) {
      resting_ = resting_pose(*viewing.ground, rover, {start.head<2>(), start[5]});
    }
  }

  int size() const { return 2 * static_cast<int>(sightings_.size()) + 8; }

  Eigen::VectorXd operator()(const Eigen::VectorXd& change) const {
    const Fix fix{start_ + change.head<6>()};
    const Pose& left = viewing_.cameras[kLeft].map_from_camera;
    const Mat3 pointing =
        rotation_from_vector(viewing_.pointing_sigma * (change[6] * Vec3::UnitZ() + change[7] * left.rotation.col(0)));
    Eigen::VectorXd residuals = Eigen::VectorXd::Zero(size());
    Eigen::Index row = 8;
    for (const MarkerSighting& sighting : sightings_) {
      const Camera& camera = viewing_.cameras[sighting.eye];
      const Vec3 marker =
          left.translation + pointing * (fix.map_from_rover() * rover_.markers[sighting.marker] - left.translation);
      const Mat3 vergence = rotation_y(sighting.eye == kRight ? viewing_.vergence_sigma * change[8] : 0);
      const Vec2 pixel =
          camera.lens.project(vergence * (camera.map_from_camera.inverse() * marker)).value_or(Vec2::Constant(1e4));
      residuals.segment<2>(row) = (pixel - sighting.blob.pixel) / sighting.blob.sigma;
      row += 2;
    }
    residuals.head<3>() = change.tail<3>();
    if (viewing_.inclinometer) {
      residuals.segment<2>(3) = (fix.pose.segment<2>(3) - *viewing_.inclinometer) / kInclinometerSigma;
    }
    if (resting_.allFinite()) {
      residuals[5] = (fix.pose.z() - resting_.x()) / std::hypot(kStanceSigma, viewing_.ground->sigma(start_.head<2>()));
      residuals.segment<2>(6) = (fix.pose.segment<2>(3) - resting_.tail<2>()) / kStanceTiltSigma;
    }
    return residuals;
  }

 private:
  const Vec6& start_;
  const std::vector<MarkerSighting>& sightings_;
  const Rover& rover_;
  const Viewing& viewing_;
  Vec3 resting_ = Vec3::Constant(kNan);
};

}  // namespace

Pose pose_from_markers(const std::vector<Vec3>& on_rover, const std::vector<Vec3>& in_map) {
  Vec3 rover_mean = Vec3::Zero(), map_mean = Vec3::Zero();
  for (std::size_t i = 0; i < on_rover.size(); ++i) {
    rover_mean += on_rover[i] / static_cast<double>(on_rover.size());
    map_mean += in_map[i] / static_cast<double>(on_rover.size());
  }
  Mat3 correlation = Mat3::Zero();
  for (std::size_t i = 0; i < on_rover.size(); ++i) {
    correlation += (in_map[i] - map_mean) * (on_rover[i] - rover_mean).transpose();
  }
  if (on_rover.size() == 2) correlation(2, 2) += 0.01 * correlation.norm();
  const Mat3 rotation = nearest_rotation(correlation);
  return {rotation, map_mean - rotation * rover_mean};
}

Fix refine_pose(const Pose& start, const std::vector<MarkerSighting>& sightings, const Rover& rover,
                const Viewing& viewing) {
  const Vec6 first = pose_vector(start);
  const PoseResiduals residuals(first, sightings, rover, viewing);
  const Eigen::VectorXd change = minimise(kFitSize, residuals.size(), [&](const double* values, double* out) {
                                   Eigen::VectorXd::Map(out, residuals.size()) =
                                       residuals(Eigen::VectorXd::Map(values, kFitSize));
                                 }).parameters;
  const Eigen::VectorXd left_over = residuals(change);
  Eigen::MatrixXd jacobian(residuals.size(), kFitSize);
  for (int i = 0; i < kFitSize; ++i) {
    jacobian.col(i) = (residuals(change + 1e-6 * Eigen::VectorXd::Unit(kFitSize, i)) - left_over) / 1e-6;
  }
  // Sightings that fit worse than their noise explains widen the covariance.
  const double misfit =
      std::max(left_over.squaredNorm() / std::max(2.0 * static_cast<double>(sightings.size()) - 6, 1.0) / 2, 1.0);
  Fix fix{first + change.head<6>(),
          misfit * Eigen::MatrixXd(jacobian.transpose() * jacobian).inverse().topLeftCorner<6, 6>()};
  fix.pose[5] = wrap_angle(fix.pose[5]);
  fix.covariance.diagonal().head<3>().array() += square(0.0005);  // where the calibration puts the cameras
  std::set<int> markers;
  for (std::size_t i = 0; i < sightings.size(); ++i) {
    markers.insert(sightings[i].marker);
    fix.residual +=
        (sightings[i].blob.sigma * left_over.segment<2>(8 + 2 * static_cast<Eigen::Index>(i))).squaredNorm() /
        static_cast<double>(sightings.size());
  }
  fix.markers.assign(markers.begin(), markers.end());
  fix.residual = std::sqrt(fix.residual);
  return fix;
}

}  // namespace shadowline
