#include "pipeline/support/planning_map.h"

#include "core/call.h"
#include "core/error.h"
#include "costmap/grow_obstacles.h"
#include "io/driving/rover_file.h"
#include "io/maps/geotiff.h"
#include "io/text/strings.h"
#include "planner/place_fault.h"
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
        "{}: it has costs of 0 or less; a cost raster holds 1 or more for each metre, as costmap/cost.tif does",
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
  frame_.grid = field_.grid;
}

std::string PlanningMap::fault_at(const Vec2& place) const {
  return place_fault(field_, terrain_ ? &terrain_->map() : nullptr, frame_, place);
}

void PlanningMap::load_layers(const api::PlanRequest& request, const Criteria& criteria) {
  rover_ = source_.emplace(request.map).rover();
  if (!request.rover.empty() && read_rover(request.rover).radius() != rover_.radius()) {
    if (work() == nullptr) {
      throw InputError("the cost map is for {}; make one for {} first", rover_.name, request.rover);
    }
    throw InputError("{0}: its cost map is for {1}; run `shadowline costmap {0} --rover {2}` first",
                     std::get<api::Path>(request.map).string(), rover_.name, request.rover);
  }
  const MapData data = source_->load(/*with_mesh=*/true);
  if (criteria.sight > 0 && !data.cameras) {
    throw InputError("--criteria sight needs a work directory made from images, which knows where the cameras are");
  }
  terrain_ = data.terrain();
  field_ = {data.costs.grid, weighted_cost(data.costs, rover_, criteria, data.cameras.value_or(Vec3::Zero()))};
}

void PlanningMap::load_raster(const api::PlanRequest& request, const Criteria& criteria) {
  const fs::path path = to_path(std::get<api::Path>(request.map));
  if (criteria.needs_layers()) {
    throw InputError(
        "{}: it holds only costs, so only terrain, time and tether can be criteria; plan on a work directory",
        path.string());
  }
  rover_ = read_rover(or_default(request.rover, kDefaultRover));
  CostRaster raster = read_cost_raster(path);
  // The grid planner is for a point, and so is any planner until a rover is named.
  if (!raster.grown && request.planner != api::Planner::kGrid) {
    if (request.rover.empty()) {
      warn("{}: planned for a point; name a --rover to keep its footprint clear", path.string());
    } else {
      grow_obstacles(raster.grid, rover_, raster.cost);
    }
  }
  field_ = {raster.grid, weighted_cost({.cost = raster.cost}, rover_, criteria, Vec3::Zero())};
  frame_.map_from_raster = raster.map_from_raster;
}

}  // namespace shadowline
