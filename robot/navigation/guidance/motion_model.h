#pragma once

#include <deque>
#include <optional>

#include "core/types/ground.h"
#include "core/types/mission.h"

namespace shadowline {

// A move as the pose estimates on either side of it show it.
struct MeasuredMove {
  Pose2 before;
  Pose2 after;
  // Standard deviations of their difference.
  double position_sigma = 0;
  double heading_sigma = 0;
};

struct MoveVerdict {
  // Drift, slip or stuck; empty for an ordinary move.
  std::optional<EventKind> kind;
  // The share of the wanted move that was made.
  double progress = 1;
};

// Learns how the rover answers its commands, and classes a move by how it differs from what was predicted (the lander
// paper, section 6.2).
class MotionModel {
 public:
  // `lever` is how far the wheels go for each radian of a point turn.
  explicit MotionModel(double lever);

  // The command that should give this straight move or point turn.
  DriveCommand command_for(const DriveCommand& wanted) const;
  // A move that is too small against the noise of its measurement is not judged, and teaches nothing.
  MoveVerdict learn(const DriveCommand& wanted, const MeasuredMove& measured);

  // The turn that straight driving adds, in radians a metre, as far as it is compensated.
  double drift() const { return drift_; }
  // On a slope, wheels that scrub in a point turn let the rover slide downhill: how far, going by the last turns.
  Vec2 shift_in_turn(double turn) const { return std::abs(turn) * shift_per_radian_; }

 private:
  struct ForwardMove {
    double length = 0;
    double unwanted_turn = 0;
  };

  MoveVerdict learn_from_drive(double length, const MeasuredMove& measured);
  MoveVerdict learn_from_turn(double turn, const MeasuredMove& measured);
  // True if the last moves show a drift, which is then compensated.
  bool learn_drift(const ForwardMove& latest, double heading_sigma);

  double lever_;
  // What is made of a commanded metre, and of a commanded radian.
  double drive_gain_;
  double turn_gain_;
  double drift_ = 0;
  // In the map.
  Vec2 shift_per_radian_ = Vec2::Zero();
  std::deque<ForwardMove> recent_;
};

}  // namespace shadowline
