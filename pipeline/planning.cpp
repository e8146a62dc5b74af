#include "pipeline/planning.h"

#include <spdlog/spdlog.h>

#include "core/error.h"
#include "costmap/windows.h"
#include "io/text/document.h"
#include "io/maps/geotiff.h"
#include "io/meshes/mesh_file.h"
#include "io/maps/overlay_file.h"
#include "io/driving/rover_file.h"
#include "io/text/strings.h"
#include "pipeline/edits.h"
#include "io/driving/plan_file.h"
#include "io/maps/layer_files.h"
#include "pipeline/results.h"
#include "pipeline/stage.h"
#include "planner/criteria.h"
#include "planner_bridge/ros_map.h"

namespace shadowline {
namespace {

constexpr std::size_t kMostPoints = 60;

// Whatever MAP is, as the planner needs it.
struct PlanningMap {
  std::optional<WorkDirectory> work;
  std::optional<Terrain> terrain;
  Rover rover;
  CostField field;
  MapFrame frame;
};

Vec3 camera_place(const PlanningMap& map) {
  if (!map.work->survey()) {
    throw InputError("--criteria sight needs a work directory made from images, which knows where the cameras are");
  }
  return map.work->survey()->views[0].cameras[kLeft].map_from_camera.translation;
}

// The grid planner is for a point, and so is any planner until a rover is named.
void keep_footprint_clear(const Json& arguments, PlanningMap& map) {
  if (arguments.value("planner", "") == "grid") return;
  if (!arguments.contains("rover")) {
    spdlog::warn("{}: planned for a point; name a --rover to keep its footprint clear",
                 arguments["map"].get<std::string>());
    return;
  }
  const double reach =
      map.rover.radius() + map.rover.safety_margin + map.rover.localisation_error + map.field.grid.finest() / 2;
  const cv::Mat1b free = map.field.cost < 3e38;
  map.field.cost.setTo(kDoubleInfinity, free & (distance_to(~free, map.field.grid) <= reach));
}

void load_raster(const Json& arguments, PlanningMap& map) {
  const fs::path path = path_argument(arguments, "map");
  map.rover = read_rover(arguments.value("rover", "idefix"));
  const std::string extension = lower(path.extension().string());
  if (extension == ".yaml" || extension == ".yml") {
    const CostRaster raster = read_ros_map(path);
    map.field = {raster.grid, raster.cost};
    map.frame.map_from_raster = raster.map_from_raster;
    if (!raster.grown) keep_footprint_clear(arguments, map);
    return;
  }
  const Raster raster = read_raster(path);
  if (cv::countNonZero(raster.values <= 0) > 0) {
    throw InputError(
        "{}: it has costs of 0 or less; a cost raster holds 1 or more for each metre, as costmap/cost.tif does",
        path.string());
  }
  map.field = {raster.grid, raster.values};
}

void load_map(const Json& arguments, PlanningMap& map) {
  const Json weights = arguments.value("criteria", Json::object());
  const Criteria criteria{weights.value("terrain", 1.0),  weights.value("tipping", 0.0), weights.value("sliding", 0.0),
                          weights.value("soil", 0.0),     weights.value("time", 0.0),    weights.value("tether", 0.0),
                          weights.value("snagging", 0.0), weights.value("sight", 0.0)};
  const fs::path path = path_argument(arguments, "map");
  if (fs::is_directory(path)) {
    map.work.emplace(path, WorkDirectory::Access::kRead);
    map.rover = map.work->rover();
    if (arguments.contains("rover") && read_rover(arguments["rover"]).radius() != map.rover.radius()) {
      throw InputError("{}: its cost map is for {}; run `shadowline costmap {} --rover {}` first", path.string(),
                       map.rover.name, path.string(), arguments["rover"].get<std::string>());
    }
    const CostMap& costs = map.terrain.emplace(load_terrain(*map.work, true)).map();
    map.field = {costs.grid,
                 weighted_cost(costs, map.rover, criteria, criteria.sight > 0 ? camera_place(map) : Vec3::Zero())};
  } else {
    if (criteria.needs_layers()) {
      throw InputError(
          "{}: it holds only costs, so only terrain, time and tether can be criteria; plan on a work directory",
          path.string());
    }
    load_raster(arguments, map);
    map.field.cost = weighted_cost({.cost = map.field.cost}, map.rover, criteria, Vec3::Zero());
  }
  map.frame.grid = map.field.grid;
}

Endpoint parse_endpoint(const Json& arguments, const char* key, const MapFrame& frame) {
  const std::string text = arguments.at(key);
  std::vector<double> numbers;
  for (const std::string& word : split(text, ",")) numbers.push_back(parse_number(word).value_or(kNan));
  if (numbers.size() < 2 || numbers.size() > 3 ||
      std::any_of(numbers.begin(), numbers.end(), [](double value) { return !(std::abs(value) < 1e12); })) {
    throw InputError("--{} is \"{}\": write X,Y or X,Y,HEADING, such as 1.5,-2,90", key, text);
  }
  return {frame.to_raster({numbers[0], numbers[1]}),
          numbers.size() == 3 ? std::optional(radians(numbers[2]) - frame.yaw()) : std::nullopt};
}

std::string fault_on(const PlanningMap& map, const Vec2& place) {
  return place_fault(map.field, map.terrain ? &map.terrain->map() : nullptr, map.frame, place);
}

void require_usable(const PlanningMap& map, const char* role, const Vec2& place) {
  const std::string fault = fault_on(map, place);
  if (fault.starts_with("off")) throw InputError("the {} {} is {}", role, map.frame.text(place), fault);
  if (!fault.empty()) throw NoAnswer("the {} {} is {}", role, map.frame.text(place), fault);
}

PlanOptions plan_options(const Json& arguments, const PlanningMap& map) {
  PlanOptions options{arguments.value("planner", "") == "grid" ? PlannerKind::kGrid : PlannerKind::kCorridor,
                      {.widen = arguments.value("widen", 0.0)}};
  options.max_length =
      arguments.value("tether", map.rover.tether_length > 0 ? map.rover.tether_length : options.max_length);
  if (arguments.contains("corridor")) {
    options.corridor.extra = read_polygons(path_argument(arguments, "corridor"), map.field.grid);
  }
  return options;
}

std::vector<PointOfReference> read_points(const fs::path& path, const MapFrame& frame) {
  const bool table = lower(path.extension().string()) == ".csv";
  const Node document = table ? read_table(path, {"x", "y"}) : read_document(path);
  if (!table) document.allow_keys({"format", "points", "start", "criteria"});
  const Node& listed = table ? document : document.at("points");
  if (listed.items().empty() || listed.items().size() > kMostPoints) {
    listed.fail(fmt::format("list 1 to {} points, each with x and y", kMostPoints));
  }
  std::vector<PointOfReference> points;
  for (const Node& item : listed.items()) {
    if (!table) item.allow_keys({"name", "x", "y", "priority", "comment"});
    PointOfReference point{
        item.find("name") != nullptr ? item.at("name").text() : fmt::format("point {}", points.size() + 1),
        frame.to_raster({item.at("x").number(), item.at("y").number()})};
    item.read("priority", point.priority, -1e6, 1e6);
    if (std::any_of(points.begin(), points.end(),
                    [&](const PointOfReference& other) { return other.name == point.name; })) {
      item.fail(fmt::format("two points are named \"{}\"; rename one", point.name));
    }
    points.push_back(point);
  }
  return points;
}

Tour plan_visits(const Json& arguments, const PlanningMap& map, const Endpoint& start) {
  std::vector<PointOfReference> points = read_points(path_argument(arguments, "points"), map.frame);
  std::map<std::string, std::string> unusable;
  std::erase_if(points, [&](const PointOfReference& point) {
    const std::string fault = fault_on(map, point.position);
    return !fault.empty() && unusable.emplace(point.name, "it is " + fault).second;
  });
  Tour tour = plan_tour(map.field, map.rover, map.terrain ? &*map.terrain : nullptr, start, points,
                        plan_options(arguments, map));
  tour.unreached.merge(unusable);
  std::vector<std::string> lines;
  for (const auto& [name, reason] : tour.unreached) lines.push_back(fmt::format("{} is not reached: {}", name, reason));
  if (tour.visits.empty()) throw NoAnswer("{}", fmt::join(lines, "\n  "));
  for (const std::string& line : lines) spdlog::warn("{}", line);
  return tour;
}

}  // namespace

std::string place_fault(const CostField& field, const CostMap* layers, const MapFrame& frame, const Vec2& place) {
  const cv::Point cell = field.grid.cell_at(place);
  if (field.usable(cell)) return "";
  std::string fault = "off the map";
  if (field.grid.contains(cell)) {
    fault = std::isnan(field.cost(cell)) ? "on unknown ground" : "forbidden";
    std::vector<std::string_view> causes;
    for (std::size_t bit = 0; bit < kHazardNames.size() && layers != nullptr && fault == "forbidden"; ++bit) {
      if ((layers->hazards(cell) >> bit & 1U) != 0) causes.push_back(kHazardNames[bit]);
    }
    if (!causes.empty()) fault += fmt::format(", because of {} within the rover's reach", fmt::join(causes, " and "));
  }
  const auto nearest = field.nearest_usable(place);
  if (!nearest) return fault + ", and no place on the map is usable";
  return fmt::format("{}; the nearest usable place is {}, {:.2f} m away", fault, frame.text(*nearest),
                     (*nearest - place).norm());
}

Terrain load_terrain(const WorkDirectory& work, bool with_mesh) {
  if (!stage_record(work, "costmap").complete()) {
    throw InputError("{0}: it has no cost map; make one with `shadowline costmap {0}`", work.root().string());
  }
  Mesh mesh;
  for (const auto& [stage, reasons] : stage_staleness(work)) {
    if (stage == "costmap" && !reasons.empty()) {
      spdlog::warn("the cost map is stale ({}): renew it with `shadowline costmap {}`", reasons[0],
                   work.root().string());
    }
    if (stage == "mesh" && with_mesh && reasons.empty() && fs::exists(work / "mesh/terrain.ply")) {
      mesh = read_ply(work / "mesh/terrain.ply");
    }
  }
  cv::Mat1f sigma;
  if (fs::exists(work / "dem/sigma_local.tif")) sigma = fill_smoothly(read_tiff(work / "dem/sigma_local.tif"));
  CostMap map = read_cost_map(work.root());
  if (!sigma.empty() && sigma.size() != map.grid.size) {
    throw InputError("{0}: its cost map is of an older DEM; renew it with `shadowline costmap {0}`",
                     work.root().string());
  }
  return {std::move(map), sigma, std::move(mesh)};
}

Json make_plan(const Json& given) {
  const Json arguments = with_edits(given);
  if (!arguments.contains("from")) throw InputError("give the start as --from X,Y or --from X,Y,HEADING");
  if (arguments.contains("to") == arguments.contains("points")) {
    throw InputError("give either --to X,Y or --points FILE");
  }
  PlanningMap map;
  load_map(arguments, map);
  const Endpoint start = parse_endpoint(arguments, "from", map.frame);
  const Endpoint goal =
      arguments.contains("to") ? parse_endpoint(arguments, "to", map.frame) : Endpoint{start.position, {}};
  require_usable(map, "start", start.position);
  require_usable(map, "goal", goal.position);
  const Tour tour = arguments.contains("points")
                        ? plan_visits(arguments, map, start)
                        : Tour{plan_path(map.field, map.rover, map.terrain ? &*map.terrain : nullptr, start, goal,
                                         plan_options(arguments, map))};

  const PlanFile file(tour, goal.heading, map.rover, map.frame);
  Json json = file.json();
  json["planner"] = arguments.value("planner", "corridor");
  if (map.work) json["map"] = map_digest(*map.work);
  file.write(path_argument(arguments, "output"), json);
  for (const Json& other : arguments.value("also", Json::array())) file.write(other.get<std::string>(), json);
  if (map.work) store_result(*map.work, "plan", path_argument(arguments, "output"), json);
  return json;
}

Command plan_command() {
  return {
      "plan",
      "Plan a path or a tour",
      "shadowline plan out --from 0,0,90 --to 4,-1.5 -o plan.json --also commands.yaml",
      {{.flag = "MAP",
        .kind = Kind::kPath,
        .help = "A work directory, a cost GeoTIFF or a ROS map's YAML file",
        .required = true},
       {"--from", Kind::kText, "The start: X,Y or X,Y,HEADING (default: as set in `shadowline serve`)"},
       {"--to", Kind::kText, "The goal: X,Y or X,Y,HEADING"},
       {"--points", Kind::kPath, "Instead of --to, a tour of the points of reference in this YAML or CSV file"},
       output_option("The plan, as JSON"),
       {"--also", Kind::kPaths, "Also write it as .geojson, .csv, or drive commands in .yaml; may be repeated"},
       {"--planner",
        Kind::kText,
        "For the rover, or the exact optimum for a point (default corridor)",
        0,
        0,
        {"corridor", "grid"}},
       {"--criteria",
        Kind::kWeights,
        "What to minimise (default terrain=1)",
        0,
        1000,
        {"terrain", "tipping", "sliding", "soil", "time", "tether", "snagging", "sight"}},
       {"--tether", Kind::kNumber, "The metres of tether that are left (default: the rover's whole tether)", 0, 1e9},
       {"--widen", Kind::kNumber, "Widen the corridor by this many metres on each side", 0, 1e6},
       {"--corridor", Kind::kPath, "Add the polygons of this GeoJSON file to the corridor"},
       {"--rover", Kind::kText, "Where MAP is not a work directory, the rover; a ROS map's obstacles grow by it"},
       threads_option()},
      [](const Json& arguments) {
        const Json plan = make_plan(arguments);
        fmt::print("{:.2f} m in {} segments, at a cost of {:.2f}: {}\n", plan["length"].get<double>(),
                   plan["segments"].size(), plan["cost"].get<double>(), path_argument(arguments, "output").string());
        for (const Json& visit : plan.value("visits", Json::array())) {
          fmt::print("  visits {}\n", visit["name"].get<std::string>());
        }
      }};
}

}  // namespace shadowline
