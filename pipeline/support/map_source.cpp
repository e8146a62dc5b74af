#include "pipeline/support/map_source.h"

#include "core/call.h"
#include "core/error.h"
#include "io/maps/geotiff.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/workspace/standing_vehicle.h"

namespace shadowline {
namespace {

// The sigma of ground that is taken as safe unseen, as a share of the rover's highest step. Stones and hollows of half
// that step are then rare, and higher ones were ruled out by whoever took the ground as safe.
constexpr double kUnseenSigmaPerMaxStep = 1.0 / 8;

void require_cost_map(const WorkDirectory& work) {
  if (costmap_stage().record(work).complete()) return;
  throw InputError("{0}: it has no cost map; make one with `shadowline costmap {0}`", work.root().string());
}

[[noreturn]] void refuse_older_cost_map(const WorkDirectory& work) {
  throw InputError("{0}: its cost map is of an older DEM; renew it with `shadowline costmap {0}`",
                   work.root().string());
}

}  // namespace

void doubt_unseen_ground(MapData& data) {
  if (data.sigma.empty()) return;
  const cv::Mat1f doubted = cv::max(data.sigma, kUnseenSigmaPerMaxStep * data.rover.max_step);
  doubted.copyTo(data.sigma, data.costs.assumed == kUnseen);
}

void repeat_faults(const WorkDirectory& work) {
  for (const Stage* stage : {&poses_stage(), &dem_stage(), &costmap_stage()}) {
    const Record record = stage->record(work);
    if (!stage->applies_to(work) || !record.complete()) continue;
    for (const std::string& fault : report_of(record).faults) warn_once(fault);
  }
}

Staleness check_cost_map(const WorkDirectory& work) {
  require_cost_map(work);
  const std::string root = work.root().string();
  Staleness staleness = stage_staleness(work);
  const std::vector<std::string>& reasons = staleness.at(&costmap_stage());
  if (!reasons.empty()) {
    warn_once(fmt::format("the cost map is stale ({}): renew it with `shadowline costmap {}`", reasons[0], root));
  }
  repeat_faults(work);
  return staleness;
}

MapData load_map_data(const WorkDirectory& work, bool with_mesh, CostLayers layers) {
  require_cost_map(work);
  MapData data{.rover = work.rover(), .digest = map_digest(work)};
  // The mesh and the DEM have the tops of overhangs, where the cost map has the ground under them.
  const bool passes_under = costmap_stage().record(work).details().contains("overhang_area");
  const fs::path sigma = work / "dem/sigma_local.tif";
  const auto load_costs = [&] { data.costs = read_cost_map(work.root(), {}, layers); };
  const auto check_and_load_mesh = [&] {
    const Staleness staleness = check_cost_map(work);
    data.is_stale = !staleness.at(&costmap_stage()).empty();
    if (with_mesh && !passes_under && staleness.at(&mesh_stage()).empty() && fs::exists(work / kMeshFile)) {
      data.mesh = load_mesh(work);
    }
  };
  const auto load_sigma = [&] {
    if (layers != CostLayers::kAll || !fs::exists(sigma)) return;
    data.sigma =
        fill_smoothly(passes_under ? load_ground(work, data.rover).dem.local_sigma : cv::Mat1f(read_tiff(sigma)));
  };
  parallel_invoke({check_and_load_mesh, load_costs, load_sigma});
  // The DEM can only differ from the one that the cost map was made of if that is stale.
  if (data.is_stale && fs::exists(sigma) && read_grid(sigma).size != data.costs.grid.size) refuse_older_cost_map(work);
  const std::optional<Survey> standing = load_standing_vehicle(work);
  if (standing && !standing->views.empty()) {
    data.cameras = standing->views[0].cameras[kLeft].map_from_camera.translation;
  }
  data.rover_pose = labelled_pose(standing);
  doubt_unseen_ground(data);
  return data;
}

MapPatch load_map_patch(const WorkDirectory& work, const cv::Rect& cells) {
  const Grid of_dem = read_grid(work / "dem/dem.tif");
  const Grid of_costs = read_grid(work / kCostFile);
  if (of_dem.size != of_costs.size || of_dem.centre(0, 0) != of_costs.centre(0, 0)) refuse_older_cost_map(work);
  MapPatch patch{.data = {.costs = read_cost_map(work.root(), cells), .rover = work.rover()},
                 .dem = read_dem(work.root(), cells)};
  if (!patch.dem.local_sigma.empty()) patch.data.sigma = fill_smoothly(patch.dem.local_sigma);
  doubt_unseen_ground(patch.data);
  return patch;
}

MapSource::MapSource(const api::Map& map) {
  if (const auto* path = std::get_if<api::Path>(&map)) {
    work_.emplace(to_path(*path), WorkDirectory::Access::kRead);
  } else {
    in_memory_ = api::CostMapAccess::data_of(std::get<api::CostMap>(map));
  }
}

Rover MapSource::rover() const { return work_ ? work_->rover() : in_memory_->rover; }

std::string MapSource::digest() const { return work_ ? map_digest(*work_) : in_memory_->digest; }

MapData MapSource::load(bool with_mesh, CostLayers layers) const {
  if (work_) return load_map_data(*work_, with_mesh, layers);
  MapData data = *in_memory_;
  if (!with_mesh) data.mesh = {};
  return data;
}

}  // namespace shadowline
