#pragma once

#include "core/types/evaluation.h"
#include "core/types/mission.h"

// What goes into a rehearsed drive beside its mission, and what comes out.
namespace shadowline {

// The faults that a rehearsal injects. Guidance is not told of them.
struct Faults {
  struct Patch {
    Vec2 centre = Vec2::Zero();
    double radius = 0;
    double amount = 0;

    bool holds(const Vec2& place) const { return (place - centre).norm() < radius; }
  };
  // Everything within half its width of the line; a negative height is a trench.
  struct Obstacle {
    Vec2 from = Vec2::Zero();
    Vec2 to = Vec2::Zero();
    double width = 0;
    double height = 0;
  };

  // The share by which the left wheels run slow.
  double slow_left = 0;
  // Where the wheels lose the share `amount` of their way.
  std::vector<Patch> loose_soil;
  // Where the rover is held for `amount` moves forward.
  std::vector<Patch> snags;
  // Where its markers are hidden unless they are raised by `amount`.
  std::vector<Patch> blind_spots;
  // Where it is pushed `amount` to its left, once.
  std::vector<Patch> slides;
  std::vector<Obstacle> obstacles;
};

// What happened when guidance drove the simulated rover through a mission. Distances are in metres.
struct DriveLog {
  // If not, the last event says why.
  bool arrived = false;
  std::uint64_t seed = 1;
  // Seconds of driving and of the payload's actions.
  double time = 0;
  // From the goal: where the guided rover ended, and where the same rover ends when it drives blind.
  double final_error = 0;
  double dead_reckoning_error = 0;
  // The furthest that the rover really was from the segment that it drove.
  double largest_offset = 0;
  // Whether it passed the off-track margin and drove on.
  bool left_margin_unnoticed = false;
  Mishap mishap = Mishap::kNone;
  // Where the rover first met something critical, or a step past its limit.
  std::optional<Vec2> collision;
  Margins margins;
  std::vector<Pose2> planned_track;
  // At the start and after each move.
  std::vector<Pose2> estimated_track;
  std::vector<Pose2> true_track;
  // In seconds, of each pose of those two. It is empty for the rover's own cameras, whose mission has its own log.
  std::vector<double> track_times;
  std::vector<Pose2> dead_reckoning_track;
  std::vector<DriveEvent> events;
  // Those that the map lacked.
  std::vector<Vec2> obstacles;
};

}  // namespace shadowline
