#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "core/types/fix.h"
#include "core/types/ground.h"

// What guidance asks for at each step, and what it is told in return. Places are in the map.
namespace shadowline {

// Make a straight move or a point turn, in which slip and drift are allowed for already. Answered by `MoveDone`.
struct DriveMove {
  DriveCommand move;
};

enum class FixEffort {
  // One exposure of each marker, in a window around the expected pose.
  kQuick,
  // Several exposures of each marker, over the whole frame.
  kPrecise
};

// Point the head at the rover and locate it by its markers. Answered by `FixResult`.
struct TakeFix {
  FixEffort effort = FixEffort::kQuick;
  Pose expected_map_from_rover;
  // Of the expected position, in metres.
  double position_sigma = 0;
};

// Lift the markers by this many metres, and leave them up. Answered by `CabResult`.
struct RaiseCab {
  double lift = 0;
};

// Hold the head on `target` while the rover turns, and locate it by what changed in the frames. Answered by
// `FixResult`, whose fix has no markers.
struct WatchTurn {
  Vec3 target = Vec3::Zero();
  DriveCommand turn;
};

// Measure the ground around `target` by stereo. Answered by `SurveyResult`.
struct SurveyPlace {
  Vec3 target = Vec3::Zero();
};

// The rover is at the end of its route.
struct Arrived {};

// The rover must not go on without the operator. Guidance's last event says why.
struct Stopped {};

using GuidanceCommand = std::variant<DriveMove, TakeFix, RaiseCab, WatchTurn, SurveyPlace, Arrived, Stopped>;

// Whether the route has ended, so that there is nothing to carry out.
inline bool is_final(const GuidanceCommand& command) {
  return std::holds_alternative<Arrived>(command) || std::holds_alternative<Stopped>(command);
}

// There was no command yet, or the last one was not carried out.
struct NoObservation {};

// The wheels stand again.
struct MoveDone {};

struct FixResult {
  // Empty if the rover was not found.
  std::optional<Fix> fix;
};

struct CabResult {
  // False if the rover has no cab to raise.
  bool raised = false;
};

struct SurveyResult {
  std::vector<Vec3> points;
  // Where they were seen from.
  Vec3 eye = Vec3::Zero();
};

using GuidanceObservation = std::variant<NoObservation, MoveDone, FixResult, CabResult, SurveyResult>;

}  // namespace shadowline
