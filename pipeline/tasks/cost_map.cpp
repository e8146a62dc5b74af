#include "core/call.h"
#include "core/error.h"
#include "core/known_values.h"
#include "core/limits.h"
#include "dem/given_heights.h"
#include "io/driving/rover_file.h"
#include "io/maps/dem_file.h"
#include "io/maps/fillers.h"
#include "pipeline/stages/costmap_stage.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/conversions.h"
#include "pipeline/support/map_source.h"

namespace shadowline {
namespace {

Grid grid_of_dem(const api::Dem& dem) {
  const api::Grid& given = dem.grid;
  const auto is_length = [](double value) { return value > 0 && value < limits::kCoordinate; };
  const auto is_coordinate = [](double value) { return std::abs(value) < limits::kCoordinate; };
  if (!is_length(given.cell_x) || !is_length(given.cell_y) || !is_length(dem.metres_per_x) ||
      !is_length(dem.metres_per_y) || !is_coordinate(given.west) || !is_coordinate(given.north)) {
    throw InputError("the DEM's grid must have a finite corner, and cells and units that are larger than zero");
  }
  return {.size = {dem.height.columns(), dem.height.rows()},
          .west = given.west * dem.metres_per_x,
          .north = given.north * dem.metres_per_y,
          .cell_x = given.cell_x * dem.metres_per_x,
          .cell_y = given.cell_y * dem.metres_per_y,
          .georeference = Georeference{.transform = {given.west, given.cell_x, 0, given.north, 0, -given.cell_y}}};
}

template <typename Value>
cv::Mat_<Value> further_layer(const char* name, const api::Layer<Value>& layer, cv::Size size) {
  if (!layer.empty() && cv::Size(layer.columns(), layer.rows()) != size) {
    throw InputError("the DEM's {} has {} × {} cells and its height {} × {}; give layers of one size", name,
                     layer.columns(), layer.rows(), size.width, size.height);
  }
  return from_api(name, layer);
}

cv::Mat1f sigma_layer(const char* name, const api::Layer<float>& layer, cv::Size size) {
  cv::Mat1f sigma = further_layer(name, layer, size);
  if (!sigma.empty() && cv::countNonZero(sigma < 0) > 0) throw InputError("the DEM's {} has values below zero", name);
  return sigma;
}

// A height that the state does not call measured is a guess, and is dropped.
void apply_state(const cv::Mat1b& state, Dem& dem) {
  if (cv::countNonZero(state > kCellUnmatched) > 0) throw InputError("the DEM's state has values above 3");
  const cv::Mat1b not_measured = state != kCellMeasured;
  state.copyTo(dem.state, not_measured);
  dem.height.setTo(kNan, not_measured);
}

// An array that was read from a file has lost that file's no-data value.
void drop_fillers(Dem& dem) {
  for (const Filler& filler : remove_fillers(dem.height, 1, std::max(dem.grid.cell_x, dem.grid.cell_y))) {
    warn("{} cells hold {:g}, which is no height, so they are taken as unknown; mark missing heights with NaN",
         filler.cells, filler.value);
  }
  dem.state.setTo(kCellUnmatched, ~known_mask(dem.height));
}

// One huge value would drown the slopes of all the others in rounding.
void refuse_huge_fillers(const Dem& dem) {
  double lowest = 0;
  double highest = 0;
  cv::minMaxLoc(dem.height, &lowest, &highest, nullptr, nullptr, dem.state == kCellMeasured);
  if (highest - lowest > limits::kRelief) {
    throw InputError("the heights run from {:g} to {:g} m, which no ground does; mark missing ones with NaN", lowest,
                     highest);
  }
}

void refuse_impossible_steepness(const Dem& dem) {
  if (is_impossibly_steep({.grid = dem.grid, .values = dem.height})) {
    throw InputError(
        "the heights are far steeper than any ground: they and the cells of {:.3g} must be in metres, and not in "
        "degrees",
        dem.grid.cell_x);
  }
}

void count_from_origin(const cv::Mat1f& remainder, Dem& dem) {
  dem.grid.height_origin = height_origin_near(median_of_known(dem.height));
  dem.height -= dem.grid.height_origin;
  if (!dem.ceiling.empty()) dem.ceiling = cv::Mat1f(dem.ceiling - dem.grid.height_origin);
  if (!remainder.empty()) cv::add(dem.height, remainder, dem.height, known_mask(remainder));
}

Dem dem_from_api(const api::Dem& given) {
  const Grid grid = grid_of_dem(given);
  Dem dem = dem_of_heights(grid, from_api("height", given.height), "the heights");
  if (!given.state.empty()) apply_state(further_layer("state", given.state, grid.size), dem);
  if (cv::countNonZero(dem.state == kCellMeasured) == 0) throw NoAnswer("the DEM has no heights");
  refuse_huge_fillers(dem);
  if (given.state.empty()) drop_fillers(dem);
  refuse_impossible_steepness(dem);
  dem.sigma = sigma_layer("sigma", given.sigma, grid.size);
  dem.local_sigma = given.sigma_local.empty() ? dem.sigma : sigma_layer("sigma_local", given.sigma_local, grid.size);
  dem.ceiling = further_layer("ceiling", given.ceiling, grid.size);
  count_from_origin(further_layer("height_remainder", given.height_remainder, grid.size), dem);
  return dem;
}

// The heights themselves as floats, and what that rounds away. The second is empty if the grid has no origin.
std::pair<cv::Mat1f, cv::Mat1f> rounded_heights(const cv::Mat1f& heights, const Grid& grid) {
  if (grid.height_origin == 0 || heights.empty()) return {heights, {}};
  const cv::Mat1f rounded = heights + grid.height_origin;
  const cv::Mat1f without_origin = rounded - grid.height_origin;
  return {rounded, heights - without_origin};
}

api::CostMap cost_map_in_memory(const api::CostMapRequest& request) {
  api::Settings settings{
      .rover = request.rover, .weights = request.weights, .zones = request.zones, .soil = request.soil};
  check_options(setting_options(settings));
  const Dem dem = dem_from_api(request.dem);
  MapData data{.rover = read_rover(or_default(settings.rover, kDefaultRover))};
  std::vector<std::string> off_map;
  data.costs = build_cost_map(dem, data.rover, cost_map_options(settings, dem.grid, off_map), progress_of("costmap"));
  for (const std::string& message : off_map) warn("{}", message);
  if (!dem.local_sigma.empty()) data.sigma = fill_smoothly(dem.local_sigma);
  warn_of_coarse_cells(dem.grid, data.rover);
  return api::CostMapAccess::wrap(std::move(data));
}

api::Dem stored_dem(const WorkDirectory& work) {
  const std::string root = work.root().string();
  if (!dem_stage().record(work).complete()) {
    throw InputError("{0}: it has no DEM; make one with `shadowline dem {0}`", root);
  }
  if (const std::vector<std::string> reasons = stage_staleness(work).at(&dem_stage()); !reasons.empty()) {
    warn("the DEM is stale ({}): renew it with `shadowline dem {}`", reasons[0], root);
  }
  repeat_faults(work);
  const Dem dem = load_dem(work);
  const auto [height, remainder] = rounded_heights(dem.height, dem.grid);
  return {.grid = to_api(dem.grid),
          .height = to_api(height),
          .sigma = to_api(dem.sigma),
          .sigma_local = to_api(dem.local_sigma),
          .ceiling = to_api(rounded_heights(dem.ceiling, dem.grid).first),
          .state = to_api(dem.state),
          .metres_per_x = dem.grid.metres_per_unit().x(),
          .metres_per_y = dem.grid.metres_per_unit().y(),
          .height_remainder = to_api(remainder)};
}

}  // namespace

api::Dem api::read_dem(const Path& directory, const Context& context) {
  return result_of_call(context,
                        [&] { return stored_dem(WorkDirectory(to_path(directory), WorkDirectory::Access::kRead)); });
}

api::CostMap api::make_cost_map(const CostMapRequest& request, const Context& context) {
  return result_of_call(context, [&] { return cost_map_in_memory(request); });
}

api::CostMap api::read_cost_map(const Path& directory, const Context& context) {
  return result_of_call(context, [&] {
    const WorkDirectory work(to_path(directory), WorkDirectory::Access::kRead);
    return CostMapAccess::wrap(load_map_data(work, /*with_mesh=*/true));
  });
}

api::Grid api::CostMap::grid() const { return to_api(data_->costs.grid); }
double api::CostMap::metres_per_x() const { return data_->costs.grid.metres_per_unit().x(); }
double api::CostMap::metres_per_y() const { return data_->costs.grid.metres_per_unit().y(); }
api::Layer<float> api::CostMap::cost() const { return to_api(data_->costs.cost); }
api::Layer<std::uint8_t> api::CostMap::zones() const { return to_api(data_->costs.zones); }
api::Layer<std::uint8_t> api::CostMap::reasons() const { return to_api(data_->costs.hazards); }
api::Layer<float> api::CostMap::slope() const { return to_api(data_->costs.slope); }
api::Layer<float> api::CostMap::step() const { return to_api(data_->costs.step); }
api::Layer<float> api::CostMap::roughness() const { return to_api(data_->costs.roughness); }

std::vector<api::Rock> api::CostMap::rocks() const {
  std::vector<Rock> rocks;
  for (const shadowline::Rock& rock : data_->costs.rocks) {
    const Vec2 place = data_->costs.grid.from_metres(rock.centre);
    rocks.push_back({place.x(), place.y(), rock.height, rock.radius, rock.level});
  }
  return rocks;
}

}  // namespace shadowline
