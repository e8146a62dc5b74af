#include "costmap/build_cost_map.h"

#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "costmap/relief.h"
#include "costmap/windows.h"

namespace shadowline {
namespace {

cv::Mat1f as_share(const cv::Mat1b& mask) {
  cv::Mat1f share;
  mask.convertTo(share, CV_32F, 1.0 / 255);
  return share;
}

// Each measure as a share of the rover's limit, for the cell itself.
struct Shares {
  cv::Mat1f slope, step, roughness, belly, uncertainty;
};

Shares shares_of(const Dem& dem, const AssumedGround& ground, const Relief& relief, const Rover& rover) {
  cv::Mat1f sigma = dem.local_sigma.empty() ? cv::Mat1f::zeros(dem.grid.size) : dem.local_sigma.clone();
  cv::patchNaNs(sigma);
  // Matching lowers a small rock, so a step counts with three standard deviations added: the least nearby, because
  // sigma peaks beside every gap. That is limited by the step's own size, so that noise alone forbids nothing.
  cv::Mat1f measured_sigma = sigma.clone();
  measured_sigma.setTo(1e3, sigma <= 0);
  measured_sigma = window_minimum(measured_sigma, {2, 2});
  measured_sigma.setTo(0, measured_sigma >= 1e3);
  const cv::Mat1f allowance = cv::min(cv::Mat(3 * measured_sigma), cv::Mat(1.5 * relief.step));
  // Roughness at the scale of cells larger than the rover is the landscape's, and is judged against their size.
  const double roughness_limit = std::max(rover.max_step / 2, 0.25 * std::max(dem.grid.cell_x, dem.grid.cell_y));
  Shares shares{relief.slope / degrees(rover.max_slope), (relief.step + allowance) / rover.max_step,
                relief.roughness / roughness_limit, cv::max(relief.belly, 0) / rover.clearance,
                cv::min(2 * sigma / rover.max_step, 1) + as_share(ground.bridged)};
  // What was filled in for unknown or declared ground is no evidence.
  for (cv::Mat1f* layer : {&shares.slope, &shares.step, &shares.roughness, &shares.belly}) {
    layer->setTo(0, ground.unknown | ground.declared_safe);
  }
  shares.uncertainty.setTo(1, ground.declared_safe);
  return shares;
}

cv::Mat1b grown_hazards(const Grid& grid, const Shares& shares, const AssumedGround& ground, const Rover& rover,
                        const Overlay& overlay) {
  const double margin = rover.margin();
  const double reach = rover.keep_out_radius();
  struct Source {
    Hazard hazard;
    cv::Mat1b cells;
    double reach;
  };
  std::vector<Source> sources = {{kTooSteep, shares.slope > 1, reach},
                                 {kTooHighStep, shares.step > 1, reach},
                                 // Roughness is already over the footprint.
                                 {kTooRough, shares.roughness > 1, margin},
                                 {kHitsBelly, shares.belly > 1, reach},
                                 {kNearUnknown, ground.unknown, reach}};
  if (!overlay.zones.empty()) sources.push_back({kKeptOut, overlay.zones == kZoneRed, reach});
  parallel_for(static_cast<int>(sources.size()), [&](int index) {
    Source& source = sources[index];
    // To the hazardous cell's edge, not its centre.
    const cv::Mat1b grown = (distance_to(source.cells, grid) <= source.reach + grid.finest() / 2) & source.hazard;
    source.cells = grown;  // an expression assigned here would be written into the caller's mask
  });
  // Past the map's edge is unknown too.
  cv::Mat1b hazards(grid.size, kNearUnknown);
  const cv::Point edge(cvFloor(reach / grid.cell_x + 0.5), cvFloor(reach / grid.cell_y + 0.5));
  hazards(cv::Rect(edge, grid.size - cv::Size(2 * edge)) & cv::Rect({}, grid.size)) = 0;
  for (const Source& source : sources) hazards |= source.cells;
  return hazards;
}

}  // namespace

CostMap build_cost_map(const Dem& dem, const Rover& rover, const CostMapOptions& options) {
  const Grid& grid = dem.grid;
  const AssumedGround ground = assume_ground(dem, rover, options.blind_patch);
  const Relief relief = measure_relief(grid, ground.heights, rover);
  const Shares shares = shares_of(dem, ground, relief, rover);
  const Overlay& overlay = options.overlay;

  CostMap map{.grid = grid,
              .hazards = grown_hazards(grid, shares, ground, rover, overlay),
              .slope = relief.slope,
              .step = relief.step,
              .roughness = relief.roughness,
              .looseness = overlay.looseness.empty() ? cv::Mat1f::zeros(grid.size) : overlay.looseness,
              .surface = ground.heights,
              .rocks = find_rocks(grid, ground.heights, known_mask(dem.height), relief, rover)};
  const bool resolved = std::max(grid.cell_x, grid.cell_y) < rover.length;
  const cv::Size footprint = resolved ? window_reach(grid, std::max(rover.length, rover.width) / 2) : cv::Size();
  const cv::Mat1f step = window_maximum(shares.step, footprint), belly = window_maximum(shares.belly, footprint);
  const cv::Mat1f uncertainty = window_average(shares.uncertainty, footprint),
                  looseness = window_average(map.looseness, footprint);
  const cv::Mat1b marked =
      overlay.zones.empty() ? cv::Mat1b::zeros(grid.size) : cv::Mat1b(overlay.zones == kZoneOrange);
  const CostWeights& weights = options.weights;
  map.cost.create(grid.size);
  map.zones.create(grid.size);
  parallel_for(grid.size.height, [&](int y) {
    for (int x = 0; x < grid.size.width; ++x) {
      const float slope = shares.slope(y, x), roughness = shares.roughness(y, x),
                  doubt = std::clamp(uncertainty(y, x), 0.0F, 1.0F);
      map.cost(y, x) =
          static_cast<float>(1 + weights.slope * square(slope) + weights.step * square(step(y, x)) +
                             weights.roughness * square(roughness) + weights.clearance * square(belly(y, x)) +
                             weights.uncertainty * doubt + weights.soil * std::max(looseness(y, x), 0.0F) +
                             (marked(y, x) != 0 ? weights.orange : 0));
      const bool risky =
          std::max({slope, step(y, x), roughness, belly(y, x), 1.5F * doubt, looseness(y, x)}) >= options.orange_share;
      map.zones(y, x) =
          risky || (marked(y, x) | ground.bridged(y, x) | ground.declared_safe(y, x)) != 0 ? kZoneOrange : kZoneGreen;
    }
  });
  map.cost.setTo(kDoubleInfinity, map.hazards);
  map.zones.setTo(kZoneRed, map.hazards);
  map.zones.setTo(kZoneUnknown, ground.unknown);
  for (cv::Mat1f* layer : {&map.cost, &map.surface}) layer->setTo(kNan, ground.unknown);
  for (cv::Mat1f* layer : {&map.slope, &map.step, &map.roughness}) {
    layer->setTo(kNan, ground.unknown | ground.declared_safe);
  }
  return map;
}

}  // namespace shadowline
