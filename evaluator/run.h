#pragma once

#include "evaluator/collisions.h"
#include "evaluator/rules.h"
#include "evaluator/steering.h"
#include "evaluator/vehicle.h"

namespace shadowline {

// What stays the same for all runs of all chains.
struct Scenario {
  const Ground& ground;
  const std::vector<Rock>& rocks;
  Rover rover;
  Soil soil;

  Rules rules;
  Pose2 start;
  std::uint64_t seed = 1;
  Steering steering{rover, soil, rules.assumed_slip};
};

// A run at one moment.
struct TrackPoint {
  // From the scenario's start.
  float x = 0, y = 0;
  // The largest weighted index since the point before.
  float risk = 0;
  // The distance from the commanded path as driven from this run's own start, and from the reference run.
  float local_error = 0, global_error = 0;
};

// Plain numbers only, so that workers can hand runs over as bytes.
struct Run {
  static constexpr std::size_t kTrackPoints = 33;

  std::array<double, kRiskIndices> indices{};
  // Where each index was at its worst: x and y from the scenario's start, and the command's number from 1.
  std::array<std::array<float, 3>, kRiskIndices> worst_at{};
  double risk = 0;
  double final_heading = 0, time = 0, energy = 0;
  Collisions collisions{};
  std::int32_t mishap = 0, stalled = 0;
  // At equal shares of the chain's steps, from the start to the end.
  std::array<TrackPoint, kTrackPoints> track{};
};

// A chain with what its wheels are told to do, which is the same in every run.
struct SteeredChain {
  SteeredChain(const Scenario& scenario, const Chain& chain)
      : wanted(chain.commands), given(scenario.steering.corrected(wanted)) {}

  std::vector<DriveCommand> wanted, given;
};

// The number of steps that a run of these commands takes.
double count_steps(const Rover& rover, const std::vector<DriveCommand>& given);

// With the start, soil and terrain as they are believed to be.
Run run_reference(const Scenario& scenario, const SteeredChain& chain);

// With them drawn at random. A draw depends only on the seed and its number, so all chains meet the same ones.
Run run_drawn(const Scenario& scenario, const SteeredChain& chain, const Run& reference, std::uint64_t draw);

}  // namespace shadowline
