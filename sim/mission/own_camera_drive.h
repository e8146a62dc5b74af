#pragma once

#include "core/types/mission_log.h"
#include "sim/mission/mission_site.h"

// A drive on a map that was made beforehand, as a supervised mission.
namespace shadowline {

struct OwnCameraDrive {
  // The ground as it was mapped, and its costs.
  const Ground& map;
  const CostField& field;
  const Rover& rover;
  Soil soil;
  Margins margins;
  // What was planned on the ground. It is empty where the mission's file leaves the ways to the rover.
  std::optional<Mission> route;
};

// The standard mission, with steps that go to each corner of the route within the on-track margin.
MissionSpec mission_along_route(MissionSpec standard, const OwnCameraDrive& drive);

// All that the rover may need to map.
Box2 area_of_drive(const OwnCameraDrive& drive, const MissionSpec& mission, const OperatorScript& script);

// Why the run does not vouch for the plan, whatever its log of the drive says; empty if there is no such reason.
std::string objection_to_uplink(const OwnCameraDrive& drive, const MissionLog& run);

// The run as a rehearsal of the route. Without a route, the plan is the rover's own estimate of its way, and from there
// to the mission's last place.
DriveLog drive_log_of(const OwnCameraDrive& drive, const MissionSpec& mission, const MissionSite& site,
                      const MissionLog& run);

}  // namespace shadowline
