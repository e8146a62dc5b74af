#include "pipeline/stages/costmap_stage.h"

#include <malloc.h>

#include "core/call.h"
#include "costmap/in_bands.h"
#include "io/cameras/survey_json.h"
#include "io/maps/overlay_file.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/standing_vehicle.h"
#include "planner_bridge/ros_map.h"

namespace shadowline {
namespace {

struct NamedTerm {
  const char* name;
  double CostWeights::*weight;
};
// The names that --weights takes.
constexpr std::array kCostTerms = {
    NamedTerm{"slope", &CostWeights::slope},
    NamedTerm{"step", &CostWeights::step},
    NamedTerm{"roughness", &CostWeights::roughness},
    NamedTerm{"clearance", &CostWeights::clearance},
    NamedTerm{"uncertainty", &CostWeights::uncertainty},
    NamedTerm{"soil", &CostWeights::soil},
    NamedTerm{"orange", &CostWeights::orange},
};

Options costmap_options(api::Settings& settings) {
  std::vector<std::string> terms;
  terms.reserve(kCostTerms.size());
  for (const NamedTerm& term : kCostTerms) terms.emplace_back(term.name);
  return {
      text_option("--rover", "A rover file, or idefix (the default), nanokhod, artemis, perseverance, curiosity or mer",
                  settings.rover),
      weights_option("--weights", "The weight of each term in the cost of driving a metre, such as slope=8",
                     settings.weights, terms),
      paths_option("--zones",
                   "A GeoJSON or raster file of keep-out and caution zones; may be repeated, and none removes them",
                   settings.zones),
      paths_option("--soil", "A GeoJSON or raster file of soil classes; may be repeated, and none removes them",
                   settings.soil),
      number_option("--safe-radius",
                    "Assume that ground outside the images is safe within this many metres of the vehicle",
                    settings.safe_radius, 0, 50),
      choice_option("--ros-mode", "The mode of the Nav2 map, planner/map.yaml (default trinary)", settings.ros_mode,
                    {"trinary", "scale", "raw"})};
}

Json costmap_inputs(const WorkDirectory& work) {
  const Survey* survey = work.is_from_dem() ? nullptr : &work.stops().back();
  Json inputs = {{kDrawnZones, fs::exists(work / kDrawnZones) ? hash_file(work / kDrawnZones) : ""},
                 {"the vehicle's safe radius", survey != nullptr ? declared_safe_radius(*survey) : 0}};
  // Only if so, since older records lack it and are not stale for that.
  if (survey != nullptr && survey->is_rover) inputs["whether the vehicle is the rover"] = true;
  // For images, the earlier stages have these among their inputs.
  if (survey != nullptr && !survey->cloud.empty()) {
    inputs["the last stop's vehicle"] =
        hash_bytes(to_json(*survey).at("vehicle_boxes").dump() + std::to_string(survey->ground_height));
  }
  return inputs;
}

RosMode ros_mode_of(const api::Settings& settings) {
  if (settings.ros_mode == api::RosMode::kScale) return RosMode::kScale;
  return settings.ros_mode == api::RosMode::kRaw ? RosMode::kRaw : RosMode::kTrinary;
}

// What the report says of a cost map, in square metres.
struct CostMapAreas {
  double green = 0;
  double orange = 0;
  double red = 0;
  double taken_as_safe = 0;
  // The part of that which is orange.
  double unseen = 0;
  double uncertain = 0;
  std::size_t rocks = 0;

  void add(const CostMap& map, const Grid& grid) {
    const auto area = [&](const cv::Mat& cells) { return cv::countNonZero(cells) * grid.cell_x * grid.cell_y; };
    green += area(map.zones == kZoneGreen);
    orange += area(map.zones == kZoneOrange);
    red += area(map.zones == kZoneRed);
    taken_as_safe += area(map.assumed == kUnseen);
    unseen += area((map.zones == kZoneOrange) & (map.assumed == kUnseen));
    uncertain += area(map.uncertain);
    rocks += map.rocks.size();
  }
};

CostMapAreas make_and_store_cost_map(const WorkDirectory& work, const Dem& dem, const Rover& rover,
                                     const CostMapOptions& options) {
  CostMapAreas areas;
  const Progress progress = progress_of("costmap");
  const auto write_for_ros = [&](const cv::Mat1f& cost) {
    write_ros_map(work / "planner/map.yaml", dem.grid, cost, ros_mode_of(work.settings()));
  };
  if (dem.grid.size.area() <= kMostCellsOfWholeCostMap) {
    const CostMap map = build_cost_map(dem, rover, options, progress);
    parallel_invoke(
        {[&] { store_cost_map(work, map); }, [&] { write_for_ros(map.cost); }, [&] { areas.add(map, dem.grid); }});
    return areas;
  }
  CostMapWriter writer(work.root(), dem.grid, cost_map_metadata(work));
  std::size_t rows_done = 0;
  const auto take = [&](const CostMap& band) {
    writer.add(band);
    areas.add(band, dem.grid);
    rows_done += band.cost.rows;
    if (progress) progress(rows_done, dem.grid.size.height);
  };
  build_cost_map_in_bands(dem, rover, options, take);
  writer.finish();
  write_for_ros(read_tiff(work / kCostFile));
  return areas;
}

StageReport run_costmap(const WorkDirectory& work) {
  const Rover rover = work.rover();
  RoverGround ground = load_ground(work, rover);
  // No cost depends on these, and a large map needs the memory.
  ground.dem.sigma.release();
  ground.dem.ortho.release();
  const Dem& dem = ground.dem;
  // The heap still holds what the earlier stages freed. Above this many cells a layer is too large to come from the
  // heap, so that memory would only add to the peak.
  constexpr int kMostCellsFromHeap = 8'000'000;
  if (dem.grid.size.area() > kMostCellsFromHeap) malloc_trim(0);
  CostMapOptions options;
  std::vector<std::string> off_map;
  StageReport report;
  report.warnings = collect_warnings([&] {
    options = cost_map_options(work.settings(), dem.grid, off_map);
    if (fs::exists(work / kDrawnZones)) {
      add_overlay(work / kDrawnZones, /*soil=*/false, dem.grid, options.overlay, off_map);
    }
    warn_of_coarse_cells(dem.grid, rover);
  });
  for (const std::string& message : off_map) report.add_fault(message);
  if (const std::optional<Survey> survey = load_standing_vehicle(work)) {
    options.blind_patch = blind_patch_of(*survey, rover, work.settings().safe_radius, dem.grid.finest());
    options.vehicle_boxes = boxes_in_the_way(*survey, rover);
  }
  const CostMapAreas areas = make_and_store_cost_map(work, dem, rover, options);
  report.figures = {{"green_area", areas.green},
                    {"orange_area", areas.orange},
                    {"red_area", areas.red},
                    {"unseen_area", areas.unseen},
                    {"taken_as_safe_area", areas.taken_as_safe},
                    {"uncertain_area", areas.uncertain},
                    {"safe_radius", options.blind_patch.radius},
                    {"warnings", Json::array()}};
  report.line = fmt::format(
      "for the rover \"{}\", {:.1f} m² is safe (green), {:.1f} m² needs care (orange) and {:.1f} m² is forbidden "
      "(red); rocks listed: {}",
      rover.name, areas.green, areas.orange, areas.red, areas.rocks);
  // Less would be printed as 0.0.
  constexpr double kSmallestShownArea = 0.05;
  if (areas.taken_as_safe >= kSmallestShownArea) {
    report.line += fmt::format("; {:.1f} m² is unseen and taken as safe", areas.taken_as_safe);
  }
  if (ground.overhang_area > 0) report.figures["overhang_area"] = ground.overhang_area;
  if (ground.overhang_area >= kSmallestShownArea) {
    report.line += fmt::format("; {:.1f} m² lies under overhangs that the rover fits beneath", ground.overhang_area);
  }
  if (areas.uncertain >= kSmallestShownArea) {
    report.line += fmt::format("; the heights of {:.1f} m² are too uncertain for green", areas.uncertain);
  }
  if (const std::string preset = work.is_from_dem() ? "" : fitting_preset(work.stops().back());
      !preset.empty() && work.settings().rover.empty()) {
    report.line += fmt::format("; for the rover that took these images, give --rover {}", preset);
  }
  return report;
}

std::vector<std::string> costmap_stage_products() {
  std::vector<std::string> products = cost_map_products();
  products.insert(products.end(), {"planner/map.yaml", "planner/map.pgm", "planner/map.png"});
  return products;
}

}  // namespace

CostMapOptions cost_map_options(const api::Settings& settings, const Grid& grid, std::vector<std::string>& off_map) {
  CostMapOptions options;
  for (const NamedTerm& term : kCostTerms) {
    if (settings.weights && settings.weights->contains(term.name)) {
      options.weights.*term.weight = settings.weights->at(term.name);
    }
  }
  const std::vector<api::Path> none;
  for (const api::Path& file : settings.zones.value_or(none)) {
    add_overlay(to_path(file), /*soil=*/false, grid, options.overlay, off_map);
  }
  for (const api::Path& file : settings.soil.value_or(none)) {
    add_overlay(to_path(file), /*soil=*/true, grid, options.overlay, off_map);
  }
  return options;
}

void warn_of_coarse_cells(const Grid& grid, const Rover& rover) {
  const double cell = std::max(grid.cell_x, grid.cell_y);
  if (cell <= 2 * rover.wheel_radius) return;
  warn("cells of {:.3g} m cannot show the rocks and steps that stop {}: green only means that the slope is safe", cell,
       rover.name);
}

const Stage& costmap_stage() {
  static const Stage kStage = {
      .about = {.name = "costmap",
                .summary = "Map where a rover can drive and at what cost, from a work directory or a DEM file",
                .example = "shadowline costmap --dem crater.tif -o out --rover artemis",
                .options = costmap_options,
                .starts_from_dem = true},
      .version = 5,
      .needs = {&poses_stage(), &dem_stage()},
      .products = costmap_stage_products(),
      .inputs = costmap_inputs,
      // An archive without its frames keeps the map that its plans were made on.
      .can_be_redone = [](const WorkDirectory& work) { return work.is_from_dem() || work.has_frames(); },
      .run = run_costmap};
  return kStage;
}

}  // namespace shadowline
