#include "core/call.h"
#include "dem/build_dem.h"
#include "dem/merge/merge_clouds.h"
#include "dem/panorama.h"
#include "io/clouds/cloud_file.h"
#include "io/images/image_file.h"
#include "io/images/panorama_file.h"
#include "pipeline/stages/anchoring.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"

namespace shadowline {
namespace {

constexpr const char* kPointCloudFile = "panorama/points.ply";
constexpr const char* kLasFile = "panorama/points.las";
// A file of 30 MB, which viewers turn smoothly.
constexpr double kCloudPoints = 2e6;

// The point cloud reaches as far as the DEM, and lies where that does.
Json panorama_inputs(const WorkDirectory& work) {
  Json inputs = {{"--radius", work.setting_content("radius")}};
  for (const std::string key : {"crs", "origin", "control"}) {
    if (const Json content = work.setting_content(key); !content.is_null()) inputs["--" + key] = content;
  }
  inputs.update(cloud_inputs(work));
  return inputs;
}

// The panorama's size is empty if no stop has one.
struct Pictures {
  cv::Size panorama;
  std::vector<ColouredPoint> cloud;
};

void store_panorama(const WorkDirectory& work, const Panorama& panorama) {
  store_picture(work, kPanoramaFile, panorama.image, encode_png(panorama.image));
  write_panorama_geometry(work / kPanoramaGeometryFile, panorama);
}

// Both of these store the panorama.
Pictures picture_site(const WorkDirectory& work) {
  const ViewSource source = load_views(work);
  const Radiometry radiometry = load_radiometry(work);
  const double radius = work.settings().radius.value_or(resolvable_radius(source));
  const Panorama panorama = build_panorama(source, radiometry, progress_of("panorama"));
  Pictures pictures{.panorama = panorama.image.size()};
  parallel_invoke({
      [&] { store_panorama(work, panorama); },
      [&] { pictures.cloud = build_point_cloud(source, radiometry, radius, kCloudPoints); },
  });
  return pictures;
}

// The panorama is that of the last stop that has one.
Pictures picture_traverse(const WorkDirectory& work) {
  const std::vector<MappedStop> stops = load_mapped_stops(work);
  Pictures pictures{.cloud = merge_clouds(stops, work.settings().radius, kCloudPoints, progress_of("panorama"))};
  const auto last =
      std::find_if(stops.rbegin(), stops.rend(), [](const MappedStop& stop) { return !stop.source.views.empty(); });
  if (last == stops.rend()) return pictures;
  const Panorama panorama = build_panorama(last->source, estimate_radiometry(last->source));
  store_panorama(work, panorama);
  pictures.panorama = panorama.image.size();
  return pictures;
}

StageReport run_panorama(const WorkDirectory& work) {
  const std::optional<MapAnchor> anchor = anchor_of(work.settings());
  const auto [size, cloud] = work.is_traverse() ? picture_traverse(work) : picture_site(work);
  write_ply(work / kPointCloudFile, cloud);
  if (anchor || work.is_traverse()) {
    write_las(work / kLasFile, cloud, anchor ? anchor->wkt : "", anchor ? anchor->origin.z() : 0);
  }
  const std::string mosaic =
      size.empty() ? "" : fmt::format("a mosaic of {} × {} pixels, and ", size.width, size.height);
  return {.line = fmt::format("{}a cloud of {} points", mosaic, cloud.size())};
}

}  // namespace

const Stage& panorama_stage() {
  static const Stage kStage = {.about = {.name = "panorama",
                                         .summary = "Make the panorama mosaic and the point cloud",
                                         .example = "shadowline panorama out"},
                               .needs = {&calib_stage(), &stereo_stage(), &poses_stage()},
                               .source = StageSource::kSurvey,
                               .products = {kPanoramaFile, kPanoramaGeometryFile, kPointCloudFile, kLasFile},
                               .inputs = panorama_inputs,
                               .run = run_panorama};
  return kStage;
}

}  // namespace shadowline
