#pragma once

#include "evaluator/collisions.h"
#include "evaluator/level_drive.h"
#include "evaluator/rules.h"
#include "evaluator/steering.h"

namespace shadowline {

// What stays the same for all runs of all chains.
struct Scenario {
  const Ground& ground;
  Rover rover;
  Soil soil;
  Rules rules;
  Pose2 start;
  std::uint64_t seed = 1;
  Steering steering{rover, soil, rules.assumed_slip};
  WheelStrain straight_strain = strain_going_straight(rover, soil);
};

// A chain with what its wheels are told to do, which is the same in every run.
struct SteeredChain {
  SteeredChain(const Scenario& scenario, const Chain& chain)
      : wanted(chain.commands),
        given(scenario.steering.corrected(wanted)),
        usual(strain_on_level(scenario.rover, scenario.soil, given)) {}

  // The arcs that the operator asked for.
  std::vector<DriveCommand> wanted;
  // The same, corrected for the slip that is expected.
  std::vector<DriveCommand> given;
  // After each step of those on level ground of the nominal soil.
  std::vector<WheelStrain> usual;
};

// The number of steps that a run of these commands takes.
double count_steps(const Rover& rover, const std::vector<DriveCommand>& given);

// Drives a chain with the start, soil and terrain as they are believed to be.
Run run_reference(const Scenario& scenario, const SteeredChain& chain);

// Drives it with the start, soil and terrain drawn at random. A draw depends only on the seed and its number, so all
// chains meet the same ones.
Run run_drawn(const Scenario& scenario, const SteeredChain& chain, const Run& reference, std::uint64_t draw);

}  // namespace shadowline
