#include "pipeline/support/planning_map.h"

#include "core/call.h"
#include "core/error.h"
#include "costmap/build_cost_map.h"
#include "evaluator/level_drive.h"
#include "io/driving/rover_file.h"
#include "io/driving/soil_file.h"
#include "io/maps/geotiff.h"
#include "io/text/strings.h"
#include "pipeline/support/rover_space.h"
#include "planner_bridge/ros_map.h"

namespace shadowline {
namespace {

struct NamedCriterion {
  const char* name;
  double Criteria::*weight;
};
constexpr std::array kCriteria = {
    NamedCriterion{"terrain", &Criteria::terrain},   NamedCriterion{"tipping", &Criteria::tipping},
    NamedCriterion{"sliding", &Criteria::sliding},   NamedCriterion{"soil", &Criteria::soil},
    NamedCriterion{"time", &Criteria::time},         NamedCriterion{"tether", &Criteria::tether},
    NamedCriterion{"snagging", &Criteria::snagging}, NamedCriterion{"sight", &Criteria::sight},
};

Criteria criteria_of(const api::Weights& weights) {
  Criteria criteria;
  for (const NamedCriterion& criterion : kCriteria) {
    if (weights.contains(criterion.name)) criteria.*criterion.weight = weights.at(criterion.name);
  }
  return criteria;
}

CostRaster read_cost_raster(const fs::path& path) {
  const std::string extension = lower(path.extension().string());
  if (extension == ".yaml" || extension == ".yml") return read_ros_map(path);
  const Raster raster = read_raster(path);
  if (cv::countNonZero(raster.values <= 0) > 0) {
    throw InputError(
        "{}: it has costs of 0 or less; a cost raster holds 1 or more for each metre, as costmap/cost.tif does. For a "
        "DEM, run `shadowline costmap --dem` first",
        path.string());
  }
  // Positive heights would pass for costs, and give a path over any cliff.
  if (cv::countNonZero(raster.values == kDoubleInfinity) == 0) {
    warn(
        "{}: its values are taken as the cost of a metre, and none forbids its cell. If it is a DEM, this path is not "
        "safe: run `shadowline costmap --dem` first",
        path.string());
  }
  return {.grid = raster.grid, .cost = raster.values, .grown = true};
}

}  // namespace

std::vector<std::string> criterion_names() {
  std::vector<std::string> names;
  names.reserve(kCriteria.size());
  for (const NamedCriterion& criterion : kCriteria) names.emplace_back(criterion.name);
  return names;
}

PlanningMap::PlanningMap(const api::PlanRequest& request) {
  const Criteria criteria = criteria_of(request.criteria.value_or(api::Weights()));
  const auto* path = std::get_if<api::Path>(&request.map);
  if (path != nullptr && path->empty()) throw InputError("no map is given; give a path or a cost map");
  if (path == nullptr || fs::is_directory(to_path(*path))) {
    load_layers(request, criteria);
  } else {
    load_raster(request, criteria);
  }
}

void PlanningMap::make_space(const api::PlanRequest& request, const Criteria& criteria, const CostMap& costs,
                             const Vec3& cameras) {
  const Soil soil = read_soil(or_default(request.soil, kDefaultSoil));
  CriteriaInputs inputs{.cameras = cameras};
  if (criteria.time > 0) inputs.climbing_time = climbing_time(rover_, soil);
  // A point has no heading, so the grid planner keeps to where the rover fits at all of them.
  const CostField field =
      request.planner == api::Planner::kGrid ? CostField{costs.grid, costs.cost} : field_with_headings(costs);
  space_.emplace(drive_space_for(weighted_field(field, costs, rover_, criteria, inputs), costs, rover_,
                                 terrain_ ? &*terrain_ : nullptr, soil));
  // Without them there is no departure, which the grid planner would not make.
  if (request.planner == api::Planner::kGrid) space_->obstacles = cv::Mat1b();
  frame_.grid = costs.grid;
}

void PlanningMap::load_layers(const api::PlanRequest& request, const Criteria& criteria) {
  rover_ = source_.emplace(request.map).rover();
  if (!request.rover.empty()) {
    Rover named = read_rover(request.rover);
    if (!fit_same_cost_map(named, rover_)) {
      const std::string cause = fmt::format("cost map is for {}, whose shape or limits differ", rover_.name);
      if (work() == nullptr) throw InputError("the {}; make one for {} first", cause, request.rover);
      throw InputError("{0}: its {1}; run `shadowline costmap {0} --rover {2}` first",
                       std::get<api::Path>(request.map).string(), cause, request.rover);
    }
    rover_ = std::move(named);
  }
  const bool needs_all = criteria.needs_layers() || criteria.time > 0;
  const MapData data = source_->load(/*with_mesh=*/true, needs_all ? CostLayers::kAll : CostLayers::kToDriveOn);
  if (criteria.sight > 0 && !data.cameras) {
    throw InputError("--criteria sight needs a work directory made from images, which knows where the cameras are");
  }
  terrain_ = data.terrain();
  rover_pose_ = data.rover_pose;
  make_space(request, criteria, data.costs, data.cameras.value_or(Vec3::Zero()));
}

void PlanningMap::load_raster(const api::PlanRequest& request, const Criteria& criteria) {
  const fs::path path = to_path(std::get<api::Path>(request.map));
  if (criteria.needs_layers()) {
    throw InputError(
        "{}: it holds only costs, so only terrain, time and tether can be criteria; plan on a work directory",
        path.string());
  }
  rover_ = read_rover(or_default(request.rover, kDefaultRover));
  const CostRaster raster = read_cost_raster(path);
  CostMap costs{.grid = raster.grid, .cost = raster.cost};
  if (raster.grown && !request.rover.empty()) {
    warn(
        "{}: its obstacles are taken as already inflated, so --rover only prices the turns. The path is safe only for "
        "the rover that the map was made for",
        path.string());
  }
  // The grid planner is for a point, and so is any planner until a rover is named.
  if (!raster.grown && request.planner != api::Planner::kGrid) {
    if (request.rover.empty()) {
      warn("{}: planned for a point; name a --rover to keep its footprint clear", path.string());
    } else {
      costs = cost_map_among_walls(raster.grid, raster.cost, rover_);
    }
  }
  make_space(request, criteria, costs, Vec3::Zero());
  frame_.map_from_raster = raster.map_from_raster;
}

}  // namespace shadowline
