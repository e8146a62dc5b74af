#include "costmap/build_cost_map.h"

#include <opencv2/imgproc.hpp>

#include "core/call.h"
#include "core/error.h"
#include "costmap/cost_terms.h"
#include "costmap/fitting_headings.h"
#include "costmap/hazards.h"
#include "costmap/noise.h"
#include "costmap/relief.h"
#include "costmap/rocks.h"

namespace shadowline {
namespace {

bool is_absent_or_fills(const cv::Mat& layer, const Grid& grid) { return layer.empty() || layer.size() == grid.size; }

// Each zone overrides those before it. Ground that was not seen is never green.
cv::Mat1b classify_zones(const cv::Mat1b& orange, const cv::Mat1b& hazards, const AssumedGround& ground) {
  cv::Mat1b zones(orange.size(), kZoneGreen);
  zones.setTo(kZoneOrange, orange | ground.bridged | ground.declared_safe);
  zones.setTo(kZoneRed, hazards);
  zones.setTo(kZoneUnknown, ground.unknown);
  return zones;
}

// The rover keeps a whole number of cells from a wall, so large cells would close gaps that it fits through. Returns
// into how many parts each side of a cell is cut.
int parts_of_cell(const Grid& grid, const RoverShape& rover) {
  // Each side of a gap then loses at most a fifth of the rover's keep-out radius.
  constexpr double kCellsPerRadius = 5;
  // Bounds the time and the memory that cutting adds.
  constexpr double kMostCells = 16e6;
  const int wanted = cvCeil(kCellsPerRadius * grid.finest() / rover.keep_out_radius());
  const int affordable = cvFloor(std::sqrt(kMostCells / grid.size.area()));
  return std::max(std::min(wanted, affordable), 1);
}

}  // namespace

CostMap build_cost_map(const Dem& dem, const Rover& rover, const CostMapOptions& options, const Progress& progress) {
  const Grid& grid = dem.grid;
  const Overlay& overlay = options.overlay;
  ensure(is_absent_or_fills(dem.local_sigma, grid), "a DEM's sigma fills its grid");
  ensure(is_absent_or_fills(overlay.zones, grid) && is_absent_or_fills(overlay.looseness, grid),
         "an overlay fills the DEM's grid");
  ensure(rover.max_slope > 0 && rover.max_step > 0 && rover.clearance > 0, "a rover's limits are positive");

  constexpr std::size_t kSteps = 6;
  auto finish_step = [&progress, done = std::size_t{0}]() mutable {
    stop_if_cancelled();
    if (progress) progress(++done, kSteps);
  };

  const AssumedGround ground = assume_ground(dem, rover, options.blind_patch);
  finish_step();
  Relief relief;
  cv::Mat1f noise;
  parallel_invoke(
      {[&] { relief = measure_relief(grid, ground.heights, rover); }, [&] { noise = noise_ceiling(dem, rover); }});
  finish_step();
  std::vector<Rock> rocks;
  TermShares shares;
  parallel_invoke({[&] { rocks = find_rocks(grid, ground.heights, known_mask(dem.height), relief, noise, rover); },
                   [&] { shares = measure_terms(dem, ground, relief, noise, rover, overlay); }});
  noise.release();
  finish_step();
  Obstacles obstacles;
  PricedGround priced;
  cv::Mat1b hazards;
  const auto price = [&] {
    priced = price_ground(grid, shares, rover, options);
    hazards = grow_stance_hazards(grid, shares, rover);
  };
  parallel_invoke({[&] { obstacles = find_obstacles(dem, ground, relief, shares, rover, options); }, price});
  finish_step();
  hazards |= grow_obstacles(grid, obstacles, rover);
  finish_step();
  CostMap map{.grid = grid,
              .cost = priced.cost,
              .zones = classify_zones(priced.orange, hazards, ground),
              .hazards = hazards,
              .slope = relief.slope,
              .step = relief.step,
              .roughness = relief.roughness,
              .looseness = shares.looseness,
              .surface = ground.heights,
              .rocks = std::move(rocks),
              .uncertain = (priced.uncertain | ((hazards & kTooUncertain) != 0)) & 1,
              .headings = fitting_headings(grid, obstacles, hazards, rover),
              .obstacles = obstacles.as_layer(),
              .assumed = (ground.bridged & kBridged) | (ground.declared_safe & kUnseen)};
  map.tight_cost = price_tight_places(priced.cost, hazards, map.headings);

  // These layers were all made above, so none shares its memory with the DEM or the overlay.
  map.cost.setTo(kDoubleInfinity, hazards);
  map.cost.setTo(kNan, ground.unknown);
  map.surface.setTo(kNan, ground.unknown);
  const cv::Mat1b filled_in = ground.unknown | ground.declared_safe;
  for (cv::Mat1f* layer : {&map.slope, &map.step, &map.roughness}) layer->setTo(kNan, filled_in);
  map.uncertain.setTo(0, filled_in);
  finish_step();
  return map;
}

CostMap cost_map_among_walls(const Grid& given_grid, const cv::Mat1f& given_cost, const RoverShape& rover) {
  const int parts = parts_of_cell(given_grid, rover);
  Grid grid = given_grid;
  grid.size *= parts;
  grid.cell_x /= parts;
  grid.cell_y /= parts;
  cv::Mat1f point_cost;
  cv::resize(given_cost, point_cost, grid.size, 0, 0, cv::INTER_NEAREST_EXACT);

  const cv::Mat1b usable = point_cost < std::numeric_limits<float>::max();
  const Obstacles obstacles = walls_at(~usable, rover);
  const cv::Mat1b hazards = grow_obstacles(grid, obstacles, rover);
  CostMap map{.grid = grid,
              .cost = point_cost.clone(),
              .headings = fitting_headings(grid, obstacles, hazards, rover),
              .obstacles = obstacles.as_layer() | (~known_mask(point_cost) & kNearUnknown)};
  map.tight_cost = price_tight_places(point_cost, hazards, map.headings);
  map.cost.setTo(kDoubleInfinity, usable & hazards);
  return map;
}

}  // namespace shadowline
