#pragma once

#include "core/types/fix.h"
#include "core/types/ground.h"

namespace shadowline {

// An extended Kalman filter of the rover's x, y and heading.
class PoseFilter {
 public:
  // `start` is where the rover is meant to be. The filter's noise scales with the rover's radius.
  PoseFilter(const Pose2& start, double rover_radius);

  const Pose2& pose() const { return pose_; }
  // Along the direction in which it is largest.
  double position_sigma() const;
  double heading_sigma() const;

  // Moves the estimate by what a straight move or a point turn should have done.
  void predict(const DriveCommand& wanted);
  // A fix without markers says nothing of the heading.
  void update(const Fix& fix);

 private:
  double rover_radius_;
  Pose2 pose_;
  Mat3 covariance_;
};

}  // namespace shadowline
