#pragma once

#include "robot/navigation/guidance.h"
#include "sim/simulated_rover.h"

namespace shadowline {

struct Rehearsal {
  const World& world;
  const StereoHead& head;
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
