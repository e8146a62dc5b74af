#include "core/statistics.h"
#include "costmap/build_cost_map.h"
#include "io/maps/overlay_file.h"
#include "pipeline/edits.h"
#include "io/maps/layer_files.h"
#include "pipeline/stage.h"
#include "planner_bridge/ros_map.h"

namespace shadowline {
namespace {

// For mission images the patch reaches a little past the nearest measured ground, so that the rover can get onto it.
BlindPatch blind_patch(const WorkDirectory& work, const Dem& dem, const Rover& rover) {
  if (!work.survey()) return {};
  const Survey& survey = *work.survey();
  BlindPatch patch{work.settings().value("safe-radius", survey.safe_radius), survey.ground_in_map()};
  if (survey.head || work.settings().contains("safe-radius")) return patch;
  std::vector<double> distances;
  for (cv::Point cell; cell.y < dem.state.rows; cell.y += 2) {
    for (cell.x = 0; cell.x < dem.state.cols; cell.x += 2) {
      if (dem.state(cell) == kCellMeasured) distances.push_back(dem.grid.centre(cell).norm());
    }
  }
  patch.radius = std::min(patch.radius, quantile(distances, 0.001) + 2 * (rover.radius() + rover.safety_margin));
  return patch;
}

CostMapOptions cost_map_options(const WorkDirectory& work, const Dem& dem, const Rover& rover) {
  CostMapOptions options{.blind_patch = blind_patch(work, dem, rover)};
  const Json weights = work.settings().value("weights", Json::object());
  CostWeights& into = options.weights;
  into = {weights.value("slope", into.slope),
          weights.value("step", into.step),
          weights.value("roughness", into.roughness),
          weights.value("clearance", into.clearance),
          weights.value("uncertainty", into.uncertainty),
          weights.value("soil", into.soil),
          weights.value("orange", into.orange)};
  for (const std::string key : {"zones", "soil"}) {
    for (const Json& file : work.settings().value(key, Json::array())) {
      add_overlay(file.get<std::string>(), key == "soil", dem.grid, options.overlay);
    }
  }
  if (fs::exists(work / kDrawnZones)) add_overlay(work / kDrawnZones, false, dem.grid, options.overlay);
  return options;
}

Json run_costmap(const WorkDirectory& work) {
  const Dem dem = read_dem(work.root());
  const Rover rover = work.rover();
  const CostMapOptions options = cost_map_options(work, dem, rover);
  const CostMap map = build_cost_map(dem, rover, options);
  Metadata metadata = work.survey() ? work.survey()->metadata : Metadata();
  metadata["ROVER"] = rover.name;
  write_cost_map(work.root(), map, metadata);
  const std::map<std::string, RosMode> modes = {
      {"trinary", RosMode::kTrinary}, {"scale", RosMode::kScale}, {"raw", RosMode::kRaw}};
  write_ros_map(work / "planner/map.yaml", map.grid, map.cost, modes.at(work.settings().value("ros-mode", "trinary")));

  const auto area = [&](Zone zone) { return cv::countNonZero(map.zones == zone) * map.grid.cell_x * map.grid.cell_y; };
  Json details = {{"green_area", area(kZoneGreen)},
                  {"orange_area", area(kZoneOrange)},
                  {"red_area", area(kZoneRed)},
                  {"safe_radius", options.blind_patch.radius},
                  {"unseen_area", cv::countNonZero((map.zones == kZoneOrange) & (dem.state == kCellOutOfView)) *
                                      map.grid.cell_x * map.grid.cell_y},
                  {"warnings", Json::array()},
                  {"line", fmt::format("for {}: {:.1f} m² green, {:.1f} orange, {:.1f} red; {} rocks", rover.name,
                                       area(kZoneGreen), area(kZoneOrange), area(kZoneRed), map.rocks.size())}};
  if (details["unseen_area"] >= 0.05) {
    details["line"] = fmt::format("{}; {:.1f} m² of the orange is unseen and taken as safe",
                                  details["line"].get<std::string>(), details["unseen_area"].get<double>());
  }
  if (const double cell = std::max(map.grid.cell_x, map.grid.cell_y); cell > 2 * rover.wheel_radius) {
    details["warnings"].push_back(fmt::format(
        "cells of {:.3g} m cannot show the rocks and steps that stop {}: green only means that the slope is safe", cell,
        rover.name));
  }
  return details;
}

Json costmap_inputs(const WorkDirectory& work) {
  return {{kDrawnZones, fs::exists(work / kDrawnZones) ? hash_file(work / kDrawnZones) : ""},
          {"the vehicle's safe radius", work.survey() ? work.survey()->safe_radius : 0}};
}

}  // namespace

Stage costmap_stage() {
  std::vector<std::string> products = cost_map_products();
  products.insert(products.end(), {"planner/map.yaml", "planner/map.pgm", "planner/map.png"});
  return {
      .name = "costmap",
      .summary = "Make a rover's travel-cost maps, from a work directory or from anyone's DEM",
      .example = "shadowline costmap --dem crater.tif -o out --rover artemis",
      .needs = {"dem"},
      .options = {{"--rover", Kind::kText, "A rover file, or idefix, nanokhod or artemis (default idefix)"},
                  {"--weights",
                   Kind::kWeights,
                   "What each term adds to the cost of a metre at the rover's limit",
                   0,
                   1000,
                   {"slope", "step", "roughness", "clearance", "uncertainty", "soil", "orange"}},
                  {"--zones", Kind::kPaths, "The operator's zones, as GeoJSON or a raster, or none; may be repeated"},
                  {"--soil", Kind::kPaths, "Soil classes, as GeoJSON or a raster, or none; may be repeated"},
                  {"--safe-radius", Kind::kNumber,
                   "Take ground that is out of view within this many metres of the origin as safe", 0, 50},
                  {"--ros-mode",
                   Kind::kText,
                   "The mode of planner/map.yaml (default trinary)",
                   0,
                   0,
                   {"trinary", "scale", "raw"}}},
      .products = products,
      .inputs = costmap_inputs,
      .run = run_costmap};
}

}  // namespace shadowline
