#include "core/call.h"
#include "core/error.h"
#include "io/cameras/calibration_file.h"
#include "io/images/image_file.h"
#include "io/maps/geotiff.h"
#include "io/presets.h"
#include "io/simulation/scene_file.h"
#include "pipeline/api/tools.h"
#include "pipeline/support/api_call.h"
#include "pipeline/workspace/record.h"
#include "pipeline/workspace/results.h"
#include "sim/site.h"

namespace shadowline {
namespace {

// Raised whenever the same scene and seed would give other images.
constexpr int kSimulatorVersion = 2;

void write_site(const SceneFile& file, const SimulatedSite& site, const fs::path& folder) {
  const std::vector<View>& views = site.survey().views;
  const auto write_frame = [&](int frame) {
    const int view = frame / 2;
    const int eye = frame % 2;
    write_png(folder / views[view].frames[eye].path, site.render(view, eye));
  };
  parallel_for(2 * static_cast<int>(views.size()), write_frame, progress_of("simulate"));
  const Grid grid = square_grid(file.truth_cell, file.scene.landscape.radius);
  write_geotiff(folder / "truth/dem.tif", site.true_heights(grid), grid, {"true height", "m"});
  write_geotiff(folder / "truth/visibility.tif", site.true_visibility(grid), grid,
                {.description = "0 out of view, 1 occluded, 2 seen by both eyes", .no_data = 255, .categorical = true});
  write_json(folder / "truth/calibration.json", to_json(site.truth()));
  write_bytes(folder / "views.csv", views_table_text(site.survey()));
  write_bytes(folder / "site.yaml", site_file_text(file.scene, site.survey()));
}

void write_simulated_site(const fs::path& scene_file, std::uint64_t seed, const fs::path& folder) {
  const SceneFile file = read_scene(scene_file);
  require_folder(folder, "the site");
  Record record(folder, "truth/record.json");
  const Json inputs = {{"the scene", hash_file(scene_file)}, {"--seed", seed}, {kAlgorithmInput, kSimulatorVersion}};
  if (record.staleness(inputs).empty()) return;
  if (record.inputs().empty() && (fs::exists(folder / "site.yaml") || fs::exists(folder / "views.csv"))) {
    throw InputError("{}: it already holds a site that was not simulated; name another folder", folder.string());
  }
  const SimulatedSite site(file.scene, seed);
  std::vector<std::string> products = {"site.yaml", "views.csv", "truth/dem.tif", "truth/visibility.tif",
                                       "truth/calibration.json"};
  for (const View& view : site.survey().views) {
    products.insert(products.end(), {view.frames[kLeft].path, view.frames[kRight].path});
  }
  record.produce(inputs, products, [&] {
    write_site(file, site, folder);
    return Json::object();
  });
  inform("{:<9} {} pairs of {} × {} pixels", "simulate", site.survey().views.size(), file.scene.size.width,
         file.scene.size.height);
}

}  // namespace

void simulate_site(const SimulateRequest& request, const api::Context& context) {
  run_as_call(context, [&] {
    const fs::path scene = request.scene.empty() ? preset_or_file("scenes", "demo") : to_path(request.scene);
    write_simulated_site(scene, request.seed.value_or(kDefaultSeed), to_path(request.output));
  });
}

}  // namespace shadowline
