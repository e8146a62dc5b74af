#pragma once

#include <array>
#include <optional>
#include <set>

#include "core/types/plan.h"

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
  // Whether the route is driven backward.
  bool backward = false;

  Polyline segments() const { return {route, std::vector<bool>(route.size(), backward)}; }
};

// A drive for each stretch that the rover drives in one direction, and one that goes nowhere if there is no segment.
// A drive also ends at each corner whose index is among the `stops`.
inline std::vector<MissionStep> drives_along(const Polyline& line, const std::set<std::size_t>& stops = {}) {
  std::vector<MissionStep> drives = {{.route = {line.corners.at(0)}, .backward = line.is_backward(0)}};
  for (std::size_t i = 0; i + 1 < line.corners.size(); ++i) {
    if (line.is_backward(i) != drives.back().backward || (i > 0 && stops.contains(i))) {
      drives.push_back({.route = {line.corners[i]}, .backward = line.is_backward(i)});
    }
    drives.back().route.push_back(line.corners[i + 1]);
  }
  return drives;
}

struct Mission {
  Pose2 start;
  std::vector<MissionStep> steps;
  // The metres of tether that are left at the start.
  double tether = kDoubleInfinity;
  // So many of its first segments take the rover out of its margin of a hazard.
  std::size_t departure_segments = 0;

  double length() const {
    double metres = 0;
    for (const MissionStep& step : steps) {
      for (std::size_t i = 1; i < step.route.size(); ++i) metres += (step.route[i] - step.route[i - 1]).norm();
    }
    return metres;
  }
};

struct Margins {
  // In metres from the segment being driven. Within this, the rover is not corrected.
  double on_track = 0;
  // Beyond this, it does not drive on.
  double off_track = 0;
  // How near to the goal counts as there.
  double goal = 0.02;
};

enum class EventKind { kDrift, kSlip, kStuck, kMarkersLost, kObstacle, kOffTrack, kWaypoint, kAction, kStop, kTurn };
constexpr std::array<const char*, 10> kEventNames = {"drift",     "slip",     "stuck",  "markers_lost", "obstacle",
                                                     "off_track", "waypoint", "action", "stop",         "turn"};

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
