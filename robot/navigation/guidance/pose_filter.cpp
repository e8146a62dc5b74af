#include "robot/navigation/guidance/pose_filter.h"

#include <array>

#include "core/error.h"

namespace shadowline {
namespace {

// How well the rover is expected to have been put at its start. Generous, so that the first fix decides.
constexpr double kStartSigmaInRadii = 0.25;
constexpr double kStartHeadingSigma = radians(15);

// Standard deviations of a move's outcome, as shares of the move. They are judgements, and wide, so that a rover which
// slips or sticks is believed when it is seen. A turn and a length are compared at the rover's radius.
constexpr double kSlipShare = 0.4;
constexpr double kShiftShareOfTurn = 0.1;
constexpr double kTurnShareOfLength = 0.2;

// The squared Mahalanobis distance beyond which a fix contradicts the estimate. Chance exceeds it about once in a
// thousand fixes (chi-squared with 3 degrees of freedom).
constexpr double kInnovationGate = 16;

// Where x, y and the heading are in `Fix::pose`.
constexpr std::array kPlanarIndices = {0, 1, 5};

Mat3 planar_covariance(double position_sigma, double heading_sigma) {
  return Vec3(position_sigma, position_sigma, heading_sigma).cwiseAbs2().asDiagonal();
}

}  // namespace

PoseFilter::PoseFilter(const Pose2& start, double rover_radius)
    : rover_radius_(rover_radius),
      pose_(start),
      covariance_(planar_covariance(kStartSigmaInRadii * rover_radius, kStartHeadingSigma)) {
  ensure(rover_radius > 0, "the rover has a size");
}

double PoseFilter::position_sigma() const {
  const Mat2 spread = covariance_.topLeftCorner<2, 2>();
  const double largest_eigenvalue = spread.trace() / 2 + std::hypot((spread(0, 0) - spread(1, 1)) / 2, spread(0, 1));
  return std::sqrt(largest_eigenvalue);
}

double PoseFilter::heading_sigma() const { return std::sqrt(covariance_(2, 2)); }

void PoseFilter::predict(const DriveCommand& wanted) {
  const Pose2 next = pose_.advanced(wanted.delta_position, wanted.delta_heading);
  // An error of the heading swings the move about its start.
  Mat3 jacobian = Mat3::Identity();
  jacobian(0, 2) = pose_.position.y() - next.position.y();
  jacobian(1, 2) = next.position.x() - pose_.position.x();

  const double length = std::abs(wanted.delta_position);
  const double turn = std::abs(wanted.delta_heading);
  const double shift_sigma = kSlipShare * length + kShiftShareOfTurn * rover_radius_ * turn;
  const double turn_sigma = kSlipShare * turn + kTurnShareOfLength * length / rover_radius_;
  covariance_ = jacobian * covariance_ * jacobian.transpose() + planar_covariance(shift_sigma, turn_sigma);
  pose_ = next;
}

void PoseFilter::update(const Fix& fix) {
  const bool by_markers = !fix.markers.empty();
  const Vec3 innovation(fix.pose.x() - pose_.position.x(), fix.pose.y() - pose_.position.y(),
                        by_markers ? wrap_angle(fix.pose[5] - pose_.heading) : 0);
  const Mat3 noise = fix.covariance(kPlanarIndices, kPlanarIndices);
  // A fix by markers has been checked against their layout, so in a contradiction it is the estimate that is wrong.
  // A metre and a radian of doubt make the filter start again from the fix.
  if (by_markers && innovation.dot((covariance_ + noise).inverse() * innovation) > kInnovationGate) {
    covariance_ = Mat3::Identity();
  }
  const Mat3 gain = covariance_ * (covariance_ + noise).inverse();
  const Vec3 change = gain * innovation;
  pose_.position += change.head<2>();
  pose_.heading = wrap_angle(pose_.heading + change.z());
  covariance_ -= gain * covariance_;
}

}  // namespace shadowline
