#include "pipeline/stages/placed_stops.h"

#include "calib/traverse_calibration.h"
#include "core/error.h"
#include "io/cameras/calibration_file.h"
#include "io/clouds/cloud_file.h"
#include "io/results/poses_file.h"
#include "pipeline/stages/products.h"

namespace shadowline {
namespace {

std::vector<PlacedStop> load_placed_stops(const WorkDirectory& work) {
  return placed_stops_from_json(read_json(work / kPosesFile), work / kPosesFile);
}

}  // namespace

void store_placing(const WorkDirectory& work, const Placing& placing) {
  write_json(work / kPosesFile, to_json(placing));
  if (work.views().empty()) return;
  std::vector<Pose> corrections(placing.stops.size());
  std::ranges::transform(placing.stops, corrections.begin(), &PlacedStop::correction);
  write_json(work / kPlacedCamerasFile,
             to_json(corrected_calibration(load_calibration(work), work.stops(), corrections)));
}

std::vector<MappedStop> load_mapped_stops(const WorkDirectory& work) {
  const std::vector<PlacedStop> placed = load_placed_stops(work);
  ensure(placed.size() == work.stops().size(), "the poses are those of the directory's stops");
  std::vector<Survey> stops;
  stops.reserve(placed.size());
  for (std::size_t index = 0; index < placed.size(); ++index) {
    stops.push_back(standing_at(work.stops()[index], placed[index].solved));
  }
  const std::vector<ViewSource> sources =
      load_views(work, stops, work.views().empty() ? Calibration() : load_placed_calibration(work));
  std::vector<MappedStop> mapped;
  for (std::size_t index = 0; index < placed.size(); ++index) {
    MappedStop& stop = mapped.emplace_back(MappedStop{placed[index], sources[index]});
    if (stops[index].cloud.empty()) continue;
    stop.load_cloud = [file = stops[index].cloud, map_from_vehicle = stop.placed.solved] {
      std::vector<Vec3> points = read_cloud(file);
      for (Vec3& point : points) point = map_from_vehicle * point;
      return points;
    };
  }
  return mapped;
}

Json cloud_inputs(const WorkDirectory& work) {
  Json inputs = Json::object();
  for (const Survey& stop : work.stops()) {
    if (!stop.cloud.empty()) inputs["the cloud of " + stop.name] = work.content(stop.cloud);
  }
  return inputs;
}

Calibration load_placed_calibration(const WorkDirectory& work) {
  if (!work.is_traverse()) return load_calibration(work);
  if (!fs::exists(work / kPlacedCamerasFile)) {
    throw InputError("{0}: its stops are not placed yet; do that with `shadowline poses {0}`", work.root().string());
  }
  return read_calibration(work / kPlacedCamerasFile);
}

std::optional<Survey> load_standing_vehicle(const WorkDirectory& work) {
  if (work.is_from_dem()) return {};
  if (!work.is_traverse()) return work.stops()[0];
  if (!fs::exists(work / kPosesFile)) return {};
  if (const Record dem = dem_stage().record(work); dem.complete() && dem.details().contains(kLastStopIsLost)) return {};
  const Survey& last = work.stops().back();
  // A stop may have been added since they were placed.
  for (const PlacedStop& placed : load_placed_stops(work)) {
    if (placed.name == last.name && placed.is_located) return standing_at(last, placed.solved);
  }
  return {};
}

}  // namespace shadowline
