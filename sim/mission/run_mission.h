#pragma once

#include "core/types/mission_log.h"
#include "core/types/soil.h"
#include "robot/mission/rover_system.h"
#include "sim/mission/mission_site.h"

namespace shadowline {

// What the rover and its operator bring to a mission.
struct MissionPlan {
  MissionSpec mission;
  OperatorScript script;
  RoverSystem system;
};

// Checks the wiring, the operator's commands and the faults without a site, and throws `InputError` for a fault of any.
NetworkDiagram check_mission(const MissionPlan& plan, const MissionFaults& faults);

// Runs the rover's software on the simulated hardware. An accident ends the run.
MissionLog run_mission(const MissionPlan& plan, const MissionSite& site, const Soil& soil, std::uint64_t seed);

}  // namespace shadowline
