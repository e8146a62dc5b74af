#include "core/call.h"
#include "dem/build_dem.h"
#include "dem/panorama.h"
#include "io/images/image_file.h"
#include "io/images/panorama_file.h"
#include "pipeline/stages/products.h"

namespace shadowline {
namespace {

constexpr const char* kPointCloudFile = "panorama/points.ply";

// The point cloud reaches as far as the DEM.
Json panorama_inputs(const WorkDirectory& work) { return {{"--radius", work.setting_content("radius")}}; }

StageReport run_panorama(const WorkDirectory& work) {
  // A file of 30 MB, which viewers turn smoothly.
  constexpr double kCloudPoints = 2e6;
  const ViewSource source = load_views(work);
  const Radiometry radiometry = load_radiometry(work);
  const double radius = work.settings().radius.value_or(resolvable_radius(source));
  const Panorama panorama = build_panorama(source, radiometry, progress_of("panorama"));
  std::vector<ColouredPoint> cloud;
  parallel_invoke({
      [&] { store_picture(work, kPanoramaFile, panorama.image, encode_png(panorama.image)); },
      [&] { cloud = build_point_cloud(source, radiometry, radius, kCloudPoints); },
  });
  write_ply(work / kPointCloudFile, cloud);
  write_panorama_geometry(work / kPanoramaGeometryFile, panorama);
  return {.line = fmt::format("{} × {} pixels, and a cloud of {} points", panorama.image.cols, panorama.image.rows,
                              cloud.size())};
}

}  // namespace

const Stage& panorama_stage() {
  static const Stage kStage = {.about = {.name = "panorama",
                                         .summary = "Make the panorama mosaic and the point cloud",
                                         .example = "shadowline panorama out"},
                               .needs = {&calib_stage(), &stereo_stage()},
                               .needs_images = true,
                               .products = {kPanoramaFile, kPanoramaGeometryFile, kPointCloudFile},
                               .inputs = panorama_inputs,
                               .run = run_panorama};
  return kStage;
}

}  // namespace shadowline
