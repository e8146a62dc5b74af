#pragma once

#include "core/grid.h"
#include "evaluator/run.h"

namespace shadowline {

// Why a reference run makes further runs pointless; empty if it does not.
std::string reason_to_rule_out(const Run& reference);

// Best first, by mean risk. Between chains that cannot be told apart, clearly fewer collisions of level 3 or 2
// decide, then less energy, then less time.
std::vector<ChainSummary> rank_chains(const Scenario& scenario, const std::vector<ChainRuns>& chains);

// At each cell that tracks cross, the mean over those runs of their highest risk there; NaN elsewhere. `start` is the
// place in the map that the tracks are measured from.
cv::Mat1f risk_raster(const Grid& grid, const Vec2& start, const std::vector<ChainRuns>& chains);

}  // namespace shadowline
