#include "core/call.h"
#include "core/error.h"
#include "io/maps/geotiff.h"
#include "pipeline/api/tools.h"
#include "pipeline/stages/products.h"
#include "pipeline/support/api_call.h"
#include "report/comparison.h"

namespace shadowline {
namespace {

ProductChange height_change(const WorkDirectory& before, const WorkDirectory& after, const fs::path& folder) {
  const Dem earlier = load_dem(before);
  const HeightChange heights = compare_heights(earlier, load_dem(after));
  if (!folder.empty()) write_geotiff(folder / "height_change.tif", heights.change, earlier.grid, {"B minus A", "m"});
  if (heights.common_area == 0) {
    throw NoAnswer("{} and {} have no measured ground in common", before.root().string(), after.root().string());
  }
  ProductChange change{"height",
                       "m, m²",
                       {{"common_area", heights.common_area},
                        {"gained_area", heights.gained_area},
                        {"lost_area", heights.lost_area},
                        {"mean", heights.mean},
                        {"median_absolute", heights.median_absolute},
                        {"largest", heights.largest}}};
  if (heights.area_beyond_3_sigma) change.figures["area_beyond_3_sigma"] = *heights.area_beyond_3_sigma;
  return change;
}

ProductChange zone_change(const WorkDirectory& before, const WorkDirectory& after, const fs::path& folder) {
  const CostMap earlier = load_cost_map(before);
  const ZoneChange zones = compare_zones(earlier, load_cost_map(after));
  if (!folder.empty()) {
    write_geotiff(folder / "zone_change.tif", zones.change, earlier.grid,
                  {.description = "ten times A's zone plus B's; 0 for no change", .no_data = 255, .categorical = true});
  }
  ProductChange change{"zones", "m²", {{"changed_area", zones.changed_area}}};
  change.figures.insert(zones.areas.begin(), zones.areas.end());
  return change;
}

ProductChange calibration_change(const WorkDirectory& before, const WorkDirectory& after) {
  const CalibrationChange cameras = compare_calibrations(load_calibration(before), load_calibration(after));
  return {"calibration",
          "degrees, m, px",
          {{"common_views", cameras.common_views},
           {"added_views", cameras.added_views},
           {"removed_views", cameras.removed_views},
           {"largest_pointing", degrees(cameras.largest_pointing)},
           {"largest_stereo_rotation", degrees(cameras.largest_stereo_rotation)},
           {"largest_center", cameras.largest_center},
           {"largest_lens", cameras.largest_lens}}};
}

std::vector<ProductChange> compare_products(const WorkDirectory& before, const WorkDirectory& after,
                                            const fs::path& folder) {
  if (!before.is_from_dem() && !after.is_from_dem() && raster_metadata(before) != raster_metadata(after)) {
    throw InputError("{} and {} are maps of different rover positions, so their cells are not the same ground",
                     before.root().string(), after.root().string());
  }
  for (const char* key : {"crs", "origin", "control"}) {
    if (before.setting_content(key) == after.setting_content(key)) continue;
    warn("the two differ in --{}, so their heights may be counted from different levels", key);
  }
  const auto both_have = [&](const Stage& stage) {
    return stage.record(before).complete() && stage.record(after).complete();
  };
  std::vector<ProductChange> changes;
  if (both_have(dem_stage())) changes.push_back(height_change(before, after, folder));
  if (both_have(costmap_stage())) changes.push_back(zone_change(before, after, folder));
  if (both_have(calib_stage())) changes.push_back(calibration_change(before, after));
  if (changes.empty()) {
    throw NoAnswer("{} and {} have no finished stage in common", before.root().string(), after.root().string());
  }
  return changes;
}

}  // namespace

std::vector<ProductChange> compare_directories(const api::Path& before, const api::Path& after, const api::Path& output,
                                               const api::Context& context) {
  return result_of_call(context, [&] {
    const WorkDirectory earlier(to_path(before), WorkDirectory::Access::kRead);
    const WorkDirectory later(to_path(after), WorkDirectory::Access::kRead);
    return compare_products(earlier, later, to_path(output));
  });
}

}  // namespace shadowline
