#pragma once

#include "robot/navigation/guidance/guidance.h"
#include "sim/drive_verdict.h"
#include "sim/simulated_rover.h"

namespace shadowline {

// The setting of a rehearsed drive. Guidance is told nothing of the world, the soil and the faults.
struct Rehearsal {
  // The ground as it really is.
  const World& world;
  const StereoHead& head;
  // The ground as it was mapped, and its costs.
  const Ground& map;
  const CostField& field;
  const Rover& rover;
  Soil soil;
  Margins margins;
  Faults faults;
  RangeFinder range_finder;
};

// Guides the simulated rover through the mission, and drives the same seed blind beside it.
DriveLog rehearse(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed);

}  // namespace shadowline
