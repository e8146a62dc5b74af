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

// From a measure to an index: 0 at zero, 0.5 at `nominal`, 1 at `critical` and beyond.
struct IndexScale {
  double nominal = 0.5, critical = 1, weight = 1;

  double index(double measure) const {
    return measure < nominal ? measure / nominal / 2
                             : std::min(0.5 + (measure - nominal) / (critical - nominal) / 2, 1.0);
  }
};

// data/rules/default.yaml explains each, and holds the defaults.
struct Rules {
  double max_speed = 0, max_acceleration = 0, ramp_time = 1, max_turn = 0, smallest_move = 0;
  double position_sigma = 0, heading_sigma = 0, soil_sigma = 0, terrain_sigma = 0, correlation_length = 1;
  std::array<IndexScale, kRiskIndices> scales;
  std::array<double, 3> impact_factors{};
  double tolerance_per_radian = 0, tolerance_per_metre = 0;
  std::optional<double> assumed_slip;
};

}  // namespace shadowline
