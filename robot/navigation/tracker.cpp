#include "robot/navigation/tracker.h"

namespace shadowline {
namespace {

// About 256 pixels across show the ground's shape well enough.
Shot overview_shot(const StereoCameras& cameras) {
  return {whole_frames(cameras), std::max(cameras[kLeft].lens.size.width / 256, 1), 0};
}

}  // namespace

Tracker::Tracker(Hardware& hardware, const StereoHead& head, const Ground& ground, const Rover& rover,
                 const Pose2& start)
    : hardware_(hardware),
      head_(head),
      ground_(ground),
      rover_(rover),
      pose_(start),
      covariance_(Vec3(rover.radius() / 4, rover.radius() / 4, radians(15)).cwiseAbs2().asDiagonal()) {}

double Tracker::position_sigma() const {
  const Mat2 spread = covariance_.topLeftCorner<2, 2>();
  return std::sqrt(spread.trace() / 2 + std::hypot((spread(0, 0) - spread(1, 1)) / 2, spread(0, 1)));
}

Vec3 Tracker::above_ground(const Vec2& place, double height) const {
  const double ground = ground_.height(place);
  return {place.x(), place.y(), (std::isnan(ground) ? last_height_ : ground) + height};
}

StereoCameras Tracker::point_at(const Vec3& place) {
  const HeadAngles angles = head_.aim(place);
  hardware_.point_head(angles);
  return head_.cameras(angles);
}

void Tracker::predict(const DriveCommand& wanted) {
  const Pose2 next = pose_.advanced(wanted.delta_position, wanted.delta_heading);
  Mat3 jacobian = Mat3::Identity();
  jacobian.topRightCorner<2, 1>() << pose_.position.y() - next.position.y(), next.position.x() - pose_.position.x();
  // Wide, so that a rover which slips or sticks is believed when it is seen.
  const double shift = 0.4 * std::abs(wanted.delta_position) + 0.1 * rover_.radius() * std::abs(wanted.delta_heading);
  const double turn = 0.4 * std::abs(wanted.delta_heading) + 0.2 * std::abs(wanted.delta_position) / rover_.radius();
  covariance_ = jacobian * covariance_ * jacobian.transpose() + Mat3(Vec3(shift, shift, turn).cwiseAbs2().asDiagonal());
  pose_ = next;
}

void Tracker::update(const Fix& fix) {
  const std::array parts = {0, 1, 5};
  const Vec3 surprise(fix.pose.x() - pose_.position.x(), fix.pose.y() - pose_.position.y(),
                      fix.markers.empty() ? 0 : wrap_angle(fix.pose[5] - pose_.heading));
  const Mat3 noise = fix.covariance(parts, parts);
  // Markers do not lie: if they are far from the estimate, it is the estimate that was wrong.
  if (!fix.markers.empty() && surprise.dot((covariance_ + noise).inverse() * surprise) > 16) {
    covariance_ = Mat3::Identity();
  }
  const Mat3 gain = covariance_ * (covariance_ + noise).inverse();
  const Vec3 change = gain * surprise;
  pose_ = {pose_.position + change.head<2>(), wrap_angle(pose_.heading + change.z())};
  covariance_ -= gain * covariance_;
  last_height_ = fix.pose.z();
}

bool Tracker::fix(bool precise) {
  const Pose expected{rotation_z(pose_.heading), above_ground(pose_.position, 0)};
  const StereoCameras cameras = point_at(expected * Vec3(0, 0, rover_.markers[0].z()));
  const auto windows = precise ? whole_frames(cameras)
                               : marker_windows(cameras, rover_, expected, 2 * position_sigma() + rover_.radius() / 4);
  const int exposures = precise ? 4 : 1;
  MarkerFrames frames;
  for (int lit = 0; lit <= std::ssize(rover_.markers); ++lit) {
    for (int exposure = 0; exposure < exposures; ++exposure) {
      const FramePair pair = hardware_.expose({windows, 1, lit});
      for (const int eye : {kLeft, kRight}) {
        if (exposure == 0) frames[eye].emplace_back(cv::Mat1f::zeros(pair[eye].size()));
        cv::add(frames[eye].back(), pair[eye], frames[eye].back(), cv::noArray(), CV_32F);
      }
    }
  }
  const auto found = locate_by_markers(frames, rover_, viewing(read_out_as(cameras, windows, 1)));
  if (found) update(*found);
  return found.has_value();
}

bool Tracker::watch(const std::function<void()>& move) {
  const auto [before, cameras] = look_at(pose_.position);
  move();
  const FramePair after = hardware_.expose(overview_shot(head_.cameras({})));
  std::optional<Fix> found = locate_by_silhouette(before, after, rover_, viewing(cameras));
  if (const auto place = found ? std::nullopt : find_motion(before, after, viewing(cameras))) {
    found = Fix{};
    found->pose.head<3>() = *place;
    found->covariance.diagonal() << Vec3::Constant(square(rover_.radius())), Vec3::Constant(square(kPi));
  }
  if (found) update(*found);
  return found.has_value();
}

bool Tracker::raise_cab() {
  const double lift = rover_.markers[0].z() / 3;
  if (cab_raised_ || !hardware_.raise_cab(lift)) return false;
  for (Vec3& marker : rover_.markers) marker.z() += lift;
  return cab_raised_ = true;
}

std::pair<FramePair, StereoCameras> Tracker::look_at(const Vec2& place) {
  const StereoCameras cameras = point_at(above_ground(place, 0));
  const Shot shot = overview_shot(cameras);
  return {hardware_.expose(shot), read_out_as(cameras, shot.windows, shot.binning)};
}

}  // namespace shadowline
