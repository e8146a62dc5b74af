#pragma once

#include <array>
#include <optional>

#include "core/types/ground.h"

namespace shadowline {

// One entry of a mission: a drive along a route, or something that the payload does.
struct MissionStep {
  // The tasks that it belongs to, outermost first.
  std::vector<std::string> tasks;
  // From where the rover is; empty for an action.
  std::vector<Vec2> route;
  std::optional<double> heading;
  std::string action;
  double seconds = 0;
};

struct Mission {
  Pose2 start;
  std::vector<MissionStep> steps;
};

struct Margins {
  // In metres from the segment being driven. Within this, the rover is not corrected.
  double on_track = 0;
  // Beyond this, it does not drive on.
  double off_track = 0;
  // How near to the goal counts as there.
  double goal = 0.02;
};

enum class EventKind { kDrift, kSlip, kStuck, kMarkersLost, kObstacle, kOffTrack, kWaypoint, kAction, kStop };
constexpr std::array<const char*, 9> kEventNames = {"drift",     "slip",     "stuck",  "markers_lost", "obstacle",
                                                    "off_track", "waypoint", "action", "stop"};

struct DriveEvent {
  EventKind kind = EventKind::kWaypoint;
  // Seconds of driving so far.
  double time = 0;
  // Where the rover was believed to be.
  Vec2 place = Vec2::Zero();
  // What was seen.
  std::string detail;
  // What was done about it.
  std::string recovery;
};

}  // namespace shadowline
