#pragma once

#include <span>

#include "evaluator/run.h"

namespace shadowline {

struct ChainRuns {
  std::string name;
  Run reference;
  // Empty for a chain that its reference run rules out.
  std::vector<Run> drawn;

  std::span<const Run> runs() const { return drawn.empty() ? std::span(&reference, 1) : std::span(drawn); }
};

// Why a reference run makes further runs pointless; empty if it does not.
std::string reason_to_rule_out(const Run& reference);

// A mean with its 95% confidence interval.
struct Estimate {
  double mean = 0, low = 0, high = 0;
};

// The smallest value, the quartiles and the largest.
using BoxPlot = std::array<double, 5>;

struct ChainSummary {
  std::string name, ruled_out;
  Estimate risk, time, energy;
  std::array<double, kRiskIndices> indices{};
  // The share of runs with a collision at each level, in any part and for each part.
  std::array<Estimate, 3> collisions;
  std::array<std::array<double, 3>, kRoverParts> collisions_by_part{};
  double stall_probability = 0, mishap_probability = 0;
  BoxPlot local_error{}, global_error{};
  // The index that most often sets a run's risk, and where it typically does so.
  RiskIndex main_risk = kPositionIndex;
  Vec2 main_risk_place = Vec2::Zero();
  int main_risk_command = 0;
  // The chains whose risk cannot be told from this one's with so many runs.
  std::vector<std::string> tied_with;
};

// Best first, by mean risk. Between chains that cannot be told apart, clearly fewer collisions of level 3 or 2
// decide, then less energy, then less time.
std::vector<ChainSummary> rank_chains(const Scenario& scenario, const std::vector<ChainRuns>& chains);

// At each cell that tracks cross, the mean over those runs of their highest risk there; NaN elsewhere.
cv::Mat1f risk_raster(const Grid& grid, const Vec2& start, const std::vector<ChainRuns>& chains);

}  // namespace shadowline
