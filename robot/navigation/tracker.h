#pragma once

#include "robot/navigation/hardware.h"
#include "robot/navigation/locate.h"

namespace shadowline {

// Keeps the head on the rover, and a Kalman filter of its x, y and heading.
class Tracker {
 public:
  // Keeps references to the hardware, the head and the ground. `start` is where the rover is meant to be.
  Tracker(Hardware& hardware, const StereoHead& head, const Ground& ground, const Rover& rover, const Pose2& start);

  const Pose2& pose() const { return pose_; }
  // Along the direction in which it is largest.
  double position_sigma() const;
  double heading_sigma() const { return std::sqrt(covariance_(2, 2)); }

  // Moves the estimate by what a straight move or a point turn should have done.
  void predict(const DriveCommand& wanted);
  // A quick fix in a window around the estimate, or a precise one from several whole frames. False if the markers
  // were not found.
  bool fix(bool precise);
  // Holds the head still while `move` moves the rover, and uses what changed: the silhouette, or failing that a rough
  // place to look next. False if nothing did.
  bool watch(const std::function<void()>& move);
  // False if the rover has no cab to raise, or it is up already.
  bool raise_cab();
  // Whole frames of a place, binned for speed.
  std::pair<FramePair, StereoCameras> look_at(const Vec2& place);

 private:
  Vec3 above_ground(const Vec2& place, double height) const;
  Viewing viewing(const StereoCameras& cameras) const {
    return {cameras, head_.pointing_sigma, head_.vergence_sigma, &ground_};
  }
  StereoCameras point_at(const Vec3& place);
  void update(const Fix& fix);

  Hardware& hardware_;
  const StereoHead& head_;
  const Ground& ground_;
  // With its markers where they now are.
  Rover rover_;
  bool cab_raised_ = false;
  Pose2 pose_;
  Mat3 covariance_;
  double last_height_ = 0;
};

}  // namespace shadowline
