#pragma once

#include "io/json.h"
#include "navigation/guidance.h"
#include "pipeline/simulated_rover.h"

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

struct Rehearsal {
  const World& world;
  const StereoHead& head;
  const Ground& map;
  const CostField& field;
  const Rover& rover;
  Soil soil;
  Margins margins;
  Faults faults;
};

// Guides the simulated rover through the mission, and drives the same seed blind beside it. Returns drive.json.
Json rehearse(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed);

}  // namespace shadowline
