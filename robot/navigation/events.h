#pragma once

#include <deque>
#include <optional>

#include "core/types/ground.h"
#include "core/types/mission.h"

namespace shadowline {

// Learns how the rover answers its commands, and classes a move by how it differs from what was predicted.
class MotionModel {
 public:
  // `lever` is how far the wheels go for each radian of a point turn.
  explicit MotionModel(double lever) : lever_(lever) {}

  // The command that should give this straight move or point turn.
  DriveCommand command_for(const DriveCommand& wanted) const;

  struct Verdict {
    // Drift, slip or stuck; empty for an ordinary move.
    std::optional<EventKind> kind;
    // The share of the wanted move that was made.
    double progress = 1;
  };
  // `noise` is the standard deviation of the measured move: position, then heading. A move that is too small against
  // that is not judged.
  Verdict learn(const DriveCommand& wanted, const Pose2& before, const Pose2& after, const Vec2& noise);

  // The turn that straight driving adds, in radians a metre, as far as it is compensated.
  double drift() const { return drift_; }

  // On a slope, wheels that scrub in a point turn let the rover slide downhill: how far, going by the last turns.
  Vec2 shift_in_turn(double turn) const { return std::abs(turn) * shift_per_radian_; }

 private:
  bool learn_drift(double length, double turn, double noise);

  double lever_;
  // What is made of a commanded metre, and of a commanded radian.
  std::array<double, 2> gains_ = {0.85, 0.75};
  double drift_ = 0;
  Vec2 shift_per_radian_ = Vec2::Zero();
  // The length and the unwanted turn of the last straight moves.
  std::deque<Vec2> recent_;
};

}  // namespace shadowline
