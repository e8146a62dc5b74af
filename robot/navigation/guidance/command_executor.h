#pragma once

#include "core/types/rover.h"
#include "robot/navigation/guidance/commands.h"
#include "robot/navigation/hardware.h"
#include "robot/navigation/pose_fit.h"

namespace shadowline {

// Carries guidance's commands out on the hardware, and turns the images into observations. It decides nothing, and
// remembers only how high the markers are.
class CommandExecutor {
 public:
  // Keeps references to the hardware, the head and the mapped ground.
  CommandExecutor(Hardware& hardware, const StereoHead& head, const Ground& ground, Rover rover,
                  RangeFinder range_finder);

  // Returns the answer for `Guidance::step`, once the rover stands again. A final command has `NoObservation`.
  GuidanceObservation carry_out(const GuidanceCommand& command);

 private:
  // Whole frames, binned for speed, with the cameras that fit them.
  struct Overview {
    FramePair frames;
    StereoCameras cameras;
  };

  FixResult take_fix(const TakeFix& command);
  CabResult raise_cab(const RaiseCab& command);
  FixResult watch_turn(const WatchTurn& command);
  SurveyResult survey(const SurveyPlace& command);

  StereoCameras point_at(const Vec3& target);
  Overview take_overview(const StereoCameras& cameras);
  MarkerFrames expose_markers(const std::array<cv::Rect, 2>& windows, int exposures);
  Viewing viewing(const StereoCameras& cameras) const;

  Hardware& hardware_;
  const StereoHead& head_;
  const Ground& ground_;
  // A copy, whose markers rise with the cab.
  Rover rover_;
  RangeFinder range_finder_;
};

}  // namespace shadowline
