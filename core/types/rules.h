#pragma once

#include <algorithm>
#include <array>
#include <optional>

namespace shadowline {

enum RiskIndex : std::size_t {
  kPositionIndex,
  kHeadingIndex,
  kRollIndex,
  kPitchIndex,
  kSlipIndex,
  kSlipAngleIndex,
  kSinkageIndex,
  kObstacleIndex,
  kRiskIndices
};
constexpr std::array<const char*, kRiskIndices> kRiskIndexNames = {"position", "heading",    "roll",    "pitch",
                                                                   "slip",     "slip_angle", "sinkage", "obstacles"};

// What sets a run's risk is an index, or that the rover left the ground that is known.
constexpr std::size_t kUnknownGroundCause = kRiskIndices;
constexpr std::size_t kRiskCauses = kRiskIndices + 1;
inline const char* name_of_cause(std::size_t cause) {
  return cause == kUnknownGroundCause ? "unknown_ground" : kRiskIndexNames.at(cause);
}

// From a measure to an index: 0 at zero, 0.5 at `nominal`, 1 at `critical` and beyond.
struct IndexScale {
  double nominal = 0.5;
  double critical = 1;
  double weight = 1;

  double index(double measure) const {
    if (measure < nominal) return measure / nominal / 2;
    return std::min(0.5 + (measure - nominal) / (critical - nominal) / 2, 1.0);
  }
};

// data/rules/default.yaml explains each, and holds the defaults.
struct Rules {
  // Limits that a command must keep.
  double max_speed = 0;
  double max_acceleration = 0;
  double ramp_time = 1;
  double max_turn = 0;
  double smallest_move = 0;

  // What the Monte Carlo runs draw from.
  double position_sigma = 0;
  double heading_sigma = 0;
  double soil_sigma = 0;
  double terrain_sigma = 0;
  double correlation_length = 1;

  // How a run is scored.
  std::array<IndexScale, kRiskIndices> scales;
  std::array<double, 3> impact_factors{};
  // How the tolerance radius grows with turning and with driving, in metres.
  double tolerance_per_radian = 0;
  double tolerance_per_metre = 0;
  // How the heading that is tolerated grows, for each radian of turning.
  double heading_tolerance_per_radian = 0;
  // Empty to work it out for level ground.
  std::optional<double> assumed_slip;
};

}  // namespace shadowline
