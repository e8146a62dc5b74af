#pragma once

#include "sim/simulated_chassis.h"

// How a rehearsed drive is judged, whichever cameras guided it.
namespace shadowline {

std::vector<Pose2> planned_track(const Mission& mission);

// The true track under the planned commands, with the slip of level ground allowed for, and no look at the rover.
std::vector<Pose2> dead_reckoning(SimulatedChassis& chassis, const Rover& rover, const Soil& soil,
                                  const Mission& mission, const Margins& margins);

// From the log's tracks, fills in its final errors, and any trespass on what the map forbids or does not know.
void judge_drive(const Ground& map, const Rover& rover, DriveLog& log);

// Why the rehearsal does not show the mission to be safe; empty if it does.
std::string reason_against_uplink(const DriveLog& log);

}  // namespace shadowline
