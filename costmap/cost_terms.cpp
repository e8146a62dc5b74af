// The terms of the cost map. A metre costs 1, plus each term times its weight: see `cost_of_a_metre`.
//
// To add a term:
//  1. Give it a raster in `TermShares`, and fill that in `measure_terms`, scaled so that 1 is the rover's limit.
//  2. If the whole footprint feels it, take its worst or its mean in `under_footprint`.
//  3. Give it a weight in `CostWeights`, and a line in `cost_of_a_metre`.
//  4. If it should turn ground orange, add it to `nearness_to_a_limit`. If it should forbid ground, give it a `Hazard`
//     and a line in obstacles.cpp, or in hazards.cpp if it is measured over the footprint.
//  5. Name the weight in pipeline/stages/costmap_stage.cpp and in docs/planning.md, and raise that stage's `version`.
#include "costmap/cost_terms.h"

#include <algorithm>

#include "core/parallel.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

// Stereo matching lowers a small rock, so a step counts with so many standard deviations added.
constexpr double kStepSigmas = 3;
// But with no more than this many times its own height, so that level ground is not forbidden for its sigma alone.
constexpr double kLargestStepAllowance = 1.5;
// Sigma peaks beside every gap, which says little about the step. So the least within so many cells is taken.
constexpr int kSigmaReach = 2;
// The limit of the RMS roughness, in highest steps: that of ground which goes up and down by the highest step.
constexpr double kRoughnessLimitInSteps = 0.5;
// Roughness at the scale of cells larger than the rover is the landscape's, so the limit is at least this many cell
// widths. A judgement: with less, ordinary hills on an orbital DEM are forbidden.
constexpr double kRoughnessLimitInCells = 0.25;
// The uncertainty is 1 where so many standard deviations could hide the highest step.
constexpr double kUncertaintySigmas = 2;
// Sigma alone never forbids ground, so it warns earlier than the other terms, by this factor. A judgement.
constexpr float kUncertaintyWarning = 1.5F;

// Squares make ground well within a limit nearly free, and ground near it dear. What is past a limit can only be passed
// or straddled, and costs no more for being higher.
float squared_share(float share) { return square(std::min(share, 1.0F)); }

float cost_of_a_metre(const TermShares& shares, const CostWeights& weights, cv::Point cell) {
  double cost = 1;
  cost += weights.slope * squared_share(shares.slope(cell));
  cost += weights.step * squared_share(std::max(shares.step(cell), shares.doubtful_step(cell)));
  cost += weights.roughness * squared_share(shares.roughness(cell));
  cost += weights.clearance * squared_share(shares.belly(cell));
  cost += weights.uncertainty * std::clamp(shares.uncertainty(cell), 0.0F, 1.0F);
  cost += weights.soil * std::max(shares.looseness(cell), 0.0F);
  if (shares.marked_orange(cell) != 0) cost += weights.orange;
  return static_cast<float>(cost);
}

float doubt_about(const TermShares& shares, cv::Point cell) {
  return std::max(kUncertaintyWarning * std::clamp(shares.uncertainty(cell), 0.0F, 1.0F), shares.doubtful_step(cell));
}

// Ground is orange where this reaches `CostMapOptions::orange_share`.
float nearness_to_a_limit(const TermShares& shares, cv::Point cell) {
  return std::max({shares.slope(cell), shares.step(cell), shares.roughness(cell), shares.belly(cell),
                   doubt_about(shares, cell), shares.looseness(cell)});
}

// What a rover meets with its centre on each cell. Slope and roughness are measured over the footprint already.
TermShares under_footprint(const Grid& grid, const TermShares& of_cells, const Rover& rover) {
  const bool rover_spans_cells = std::max(grid.cell_x, grid.cell_y) < rover.length;
  const cv::Size reach = rover_spans_cells ? window_reach(grid, std::max(rover.length, rover.width) / 2) : cv::Size();
  return {.slope = of_cells.slope,
          .step = window_maximum(of_cells.step, reach),
          .doubtful_step = window_maximum(of_cells.doubtful_step, reach),
          .roughness = of_cells.roughness,
          .belly = window_maximum(of_cells.belly, reach),
          .uncertainty = window_average(of_cells.uncertainty, reach),
          .looseness = window_average(of_cells.looseness, reach),
          .marked_orange = of_cells.marked_orange};
}

// In metres, and zero where the DEM gives none.
cv::Mat1f sigma_or_zero(const Dem& dem) {
  if (dem.local_sigma.empty()) return cv::Mat1f::zeros(dem.grid.size);
  cv::Mat1f sigma = dem.local_sigma.clone();
  cv::patchNaNs(sigma);
  return sigma;
}

// In metres: how much higher than measured each step may be.
cv::Mat1f step_allowance(const cv::Mat1f& step, const cv::Mat1f& sigma) {
  // In metres, above any real sigma: keeps cells without one out of the minimum.
  constexpr double kNoSigma = 1e3;
  cv::Mat1f measured = sigma.clone();
  measured.setTo(kNoSigma, sigma <= 0);
  cv::Mat1f least = window_minimum(measured, {kSigmaReach, kSigmaReach});
  least.setTo(0, least >= kNoSigma);
  return cv::min(cv::Mat(kStepSigmas * least), cv::Mat(kLargestStepAllowance * step));
}

// In metres: how far a bridged cell may lie above the height that is assumed for it. Zero elsewhere.
cv::Mat1f room_under_ceiling(const Dem& dem, const AssumedGround& ground) {
  cv::Mat1f room = cv::Mat1f::zeros(dem.grid.size);
  if (!dem.ceiling.empty()) cv::subtract(dem.ceiling, ground.heights, room, ground.bridged & known_mask(dem.ceiling));
  return room;
}

// Noise changes what a step is called, and never makes it count less.
void measure_steps(const cv::Mat1f& step, const cv::Mat1f& allowance, const cv::Mat1f& noise, const Rover& rover,
                   TermShares& shares) {
  const cv::Mat1b stands_out = step > noise;
  shares.step = (step + allowance) / rover.max_step;
  shares.doubtful_step = shares.step.clone();
  shares.step.setTo(0, ~stands_out);
  shares.doubtful_step.setTo(0, stands_out);
}

// Ground that was not seen is wholly uncertain.
cv::Mat1f uncertainty_share(const cv::Mat1f& sigma, const AssumedGround& ground, const Rover& rover) {
  cv::Mat1f bridged;
  ground.bridged.convertTo(bridged, CV_32F, 1.0 / 255);
  cv::Mat1f share = cv::min(kUncertaintySigmas * sigma / rover.max_step, 1) + bridged;
  share.setTo(1, ground.declared_safe);
  return share;
}

}  // namespace

double roughness_limit(const Grid& grid, const Rover& rover) {
  return std::max(kRoughnessLimitInSteps * rover.max_step, kRoughnessLimitInCells * std::max(grid.cell_x, grid.cell_y));
}

TermShares measure_terms(const Dem& dem, const AssumedGround& ground, const Relief& relief, const cv::Mat1f& noise,
                         const Rover& rover, const Overlay& overlay) {
  const cv::Mat1f sigma = sigma_or_zero(dem);
  TermShares shares;
  shares.slope = relief.slope / degrees(rover.max_slope);
  shares.allowance = cv::max(cv::Mat(step_allowance(relief.step, sigma)), cv::Mat(room_under_ceiling(dem, ground)));
  measure_steps(relief.step, shares.allowance, noise, rover, shares);
  shares.roughness = relief.roughness / roughness_limit(dem.grid, rover);
  shares.belly = cv::max(relief.belly, 0) / rover.clearance;
  shares.uncertainty = uncertainty_share(sigma, ground, rover);
  shares.looseness = overlay.looseness.empty() ? cv::Mat1f(dem.grid.size, 0.0F) : overlay.looseness;
  shares.marked_orange = cv::Mat1b::zeros(dem.grid.size);
  if (!overlay.zones.empty()) shares.marked_orange.setTo(255, overlay.zones == kZoneOrange);

  // The shape of what was filled in for unknown or declared ground is no evidence.
  const cv::Mat1b filled_in = ground.unknown | ground.declared_safe;
  for (cv::Mat1f* layer : {&shares.slope, &shares.step, &shares.doubtful_step, &shares.roughness, &shares.belly}) {
    layer->setTo(0, filled_in);
  }
  return shares;
}

PricedGround price_ground(const Grid& grid, const TermShares& of_cells, const Rover& rover,
                          const CostMapOptions& options) {
  const TermShares shares = under_footprint(grid, of_cells, rover);
  PricedGround priced{.cost = cv::Mat1f(grid.size), .orange = cv::Mat1b(grid.size), .uncertain = cv::Mat1b(grid.size)};
  parallel_for(grid.size.height, [&](int y) {
    for (int x = 0; x < grid.size.width; ++x) {
      const cv::Point cell(x, y);
      const float cost = cost_of_a_metre(shares, options.weights, cell);
      const bool orange = nearness_to_a_limit(shares, cell) >= options.orange_share || shares.marked_orange(cell) != 0;
      priced.cost(cell) = cost;
      priced.orange(cell) = orange ? 255 : 0;
      priced.uncertain(cell) = doubt_about(shares, cell) >= options.orange_share ? 255 : 0;
    }
  });
  return priced;
}

}  // namespace shadowline
