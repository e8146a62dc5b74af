#include "pipeline/stages/traverse_dem.h"

#include "core/call.h"
#include "dem/ground_check.h"
#include "io/maps/geotiff.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"

namespace shadowline {
namespace {

void write_stop_places(const fs::path& path, const std::vector<MappedStop>& stops, const Grid& grid) {
  Json features = Json::array();
  for (const MappedStop& stop : stops) {
    const PlacedStop& placed = stop.placed;
    if (!placed.is_located) continue;
    const Vec3 place = placed.solved.translation + Vec3(0, 0, grid.height_origin);
    features.push_back(
        {{"type", "Feature"},
         {"geometry", {{"type", "Point"}, {"coordinates", to_json(place)}}},
         {"properties",
          {{"name", placed.name}, {"sigma", horizontal_sigma(placed.covariance)}, {"tied", placed.group == 0}}}});
  }
  write_json(path, geojson_collection(features, grid));
}

}  // namespace

TiledDem merge_and_store_stops(const WorkDirectory& work, const std::optional<MapAnchor>& anchor, StageReport& report) {
  const std::vector<MappedStop> stops = load_mapped_stops(work);
  // A wrong head is wrong at every stop, so the first doubt speaks for all.
  std::optional<std::string> first_doubt;
  std::vector<std::string> doubted;
  // A stop that saw nothing has no ground of its own to stand on.
  bool is_last_stop_lost = !stops.back().has_ground();
  const auto question_stop = [&](int index, const Dem& dem, bool is_on_other_ground) {
    const Survey& stop = work.stops()[index];
    if (is_on_other_ground && &stop == &work.stops().back()) is_last_stop_lost = true;
    if (stop.views.empty()) return;
    const auto doubt = question_ground(dem, standing_at(stop, stops[index].placed.solved));
    if (!doubt) return;
    doubted.push_back(stop.name);
    if (!first_doubt) first_doubt = doubt;
  };
  TiledDem dem;
  report.warnings = collect_warnings([&] {
    dem = merge_stops(stops, {work.settings().cell, work.settings().radius, question_stop}, progress_of("dem"));
  });
  if (first_doubt) report.add_fault(fmt::format("at {}, {}", fmt::join(doubted, ", "), *first_doubt));
  if (is_last_stop_lost) {
    report.figures[kLastStopIsLost] = true;
    report.add_fault(
        fmt::format("the last stop, {}, is not tied to the ground that it stands on, so plans cannot start from it",
                    work.stops().back().name));
  }
  if (dem.tiles.empty()) return dem;
  if (anchor) dem.grid = anchor->applied_to(dem.grid);
  store_dem(work, dem);
  write_stop_places(work / kStopsFile, stops, dem.grid);
  return dem;
}

}  // namespace shadowline
