#include "core/call.h"
#include "core/error.h"
#include "core/types/tiled_dem.h"
#include "io/cameras/calibration_file.h"
#include "io/images/image_file.h"
#include "io/maps/geotiff.h"
#include "io/objects/objects_file.h"
#include "io/presets.h"
#include "io/results/poses_file.h"
#include "io/simulation/scene_file.h"
#include "pipeline/api/tools.h"
#include "pipeline/support/api_call.h"
#include "pipeline/workspace/record.h"
#include "pipeline/workspace/results.h"
#include "sim/traverse.h"

namespace shadowline {
namespace {

// Raised whenever the same scene and seed would give other images.
constexpr int kSimulatorVersion = 2;

constexpr const char* kTrueDemFile = "truth/dem.tif";
constexpr const char* kTrueVisibilityFile = "truth/visibility.tif";
constexpr const char* kTrueCamerasFile = "truth/calibration.json";
constexpr const char* kTruePosesFile = "truth/poses.json";
constexpr const char* kTrueObjectsFile = "truth/features.json";
constexpr const char* kObjectsFile = "objects.yaml";

// What `write_site` writes, within a folder that is empty or ends in a slash.
void add_files_of_site(const Survey& survey, const std::string& folder, std::vector<std::string>& files) {
  files.insert(files.end(), {folder + "site.yaml", folder + "views.csv", folder + kTrueCamerasFile});
  for (const View& view : survey.views) {
    files.insert(files.end(), {folder + view.frames[kLeft].path, folder + view.frames[kRight].path});
  }
}

void write_site(const Scene& scene, const SimulatedSite& site, const fs::path& folder, const Progress& progress) {
  const std::vector<View>& views = site.survey().views;
  const auto write_frame = [&](int frame) {
    const int view = frame / 2;
    const int eye = frame % 2;
    write_png(folder / views[view].frames[eye].path, site.render(view, eye));
  };
  parallel_for(2 * static_cast<int>(views.size()), write_frame, progress);
  write_json(folder / kTrueCamerasFile, to_json(site.truth()));
  write_bytes(folder / "views.csv", views_table_text(site.survey()));
  write_bytes(folder / "site.yaml", site_file_text(scene, site.survey()));
}

void write_true_terrain(const cv::Mat1f& heights, const cv::Mat1b& visibility, const Grid& grid,
                        const fs::path& folder) {
  write_geotiff(folder / kTrueDemFile, heights, grid, {"true height", "m"});
  write_geotiff(folder / kTrueVisibilityFile, visibility, grid,
                {.description = "0 out of view, 1 occluded, 2 seen by both eyes", .no_data = 255, .categorical = true});
}

// What to look for, and where it is. The decoys are in neither file.
void write_objects(const Scene& scene, const SimulatedSite& site, const fs::path& folder) {
  std::vector<ObjectModel> models;
  Json truth;
  for (std::size_t index = 0; index < scene.objects.size(); ++index) {
    const PlacedObject& object = site.objects()[index];
    models.push_back(object.model);
    truth["objects"][object.model.name] = {{"position", to_json(object.map_from_object.translation)},
                                           {"rotation", to_json(object.map_from_object.rotation)}};
  }
  write_bytes(folder / kObjectsFile, objects_file_text(models));
  write_json(folder / kTrueObjectsFile, truth);
}

std::string simulated_stop_name(const SimulatedStop& stop) { return fmt::format("stop{}", stop.index); }

// A folder for each stop, beside the truth of the whole traverse.
void write_traverse(const SceneFile& file, const SimulatedSite& first, const std::vector<SimulatedStop>& stops,
                    std::uint64_t seed, const fs::path& folder) {
  // In the cameras' heights: as far as a stop's ground counts as seen, which is as far as its map reaches.
  constexpr double kSightInHeights = 7;
  const Grid grid = square_grid(file.truth_cell, file.scene.landscape.radius);
  cv::Mat1b visibility = cv::Mat1b::zeros(grid.size);
  Json poses;
  for (const SimulatedStop& stop : stops) {
    const SimulatedSite site = simulate_stop(file.scene, first.landscape(), seed, stop);
    write_site(file.scene, site, folder / simulated_stop_name(stop), {});
    const Pose& pose = stop.map_from_vehicle;
    const Vec2 reach = Vec2::Constant(kSightInHeights * file.scene.height);
    const cv::Rect near = grid.cells_in({pose.translation.head<2>() - reach, pose.translation.head<2>() + reach});
    cv::Mat1b of_near = visibility(near);
    const cv::Mat1b seen = site.true_visibility(grid_of_cells(near + cells_of(grid).tl(), grid.cell_x));
    seen.copyTo(of_near, seen > of_near);
    poses["stops"][simulated_stop_name(stop)] = vehicle_pose_json(pose);
    progress_of("simulate")(stop.index + 1, stops.size());
  }
  write_true_terrain(first.true_heights(grid), visibility, grid, folder);
  write_json(folder / kTruePosesFile, poses);
}

void write_simulated_site(const fs::path& scene_file, std::uint64_t seed, const fs::path& folder) {
  const SceneFile file = read_scene(scene_file);
  const Scene& scene = file.scene;
  if (scene.traverse && traverse_radius(*scene.traverse) > scene.landscape.radius) {
    throw InputError(
        "{}: the traverse goes {:.1f} m from the middle, which is past terrain.radius; raise that, or turn more",
        scene_file.string(), traverse_radius(*scene.traverse));
  }
  require_folder(folder, "the site");
  Record record(folder, "truth/record.json");
  const Json inputs = {{"the scene", hash_file(scene_file)}, {"--seed", seed}, {kAlgorithmInput, kSimulatorVersion}};
  if (record.staleness(inputs).empty()) return;
  if (record.inputs().empty() &&
      (fs::exists(folder / "site.yaml") || fs::exists(folder / "views.csv") || fs::exists(folder / "stop0"))) {
    throw InputError("{}: it already holds a site that was not simulated; name another folder", folder.string());
  }
  const SimulatedSite site(scene, seed);
  const std::vector<SimulatedStop> stops =
      scene.traverse ? simulate_stops(scene, site.landscape(), seed) : std::vector<SimulatedStop>();
  std::vector<std::string> products = {kTrueDemFile, kTrueVisibilityFile, kTruePosesFile};
  if (!scene.objects.empty()) products.insert(products.end(), {kObjectsFile, kTrueObjectsFile});
  for (const SimulatedStop& stop : stops) add_files_of_site(site.survey(), simulated_stop_name(stop) + "/", products);
  if (stops.empty()) add_files_of_site(site.survey(), "", products);
  // An earlier scene's site file or further stops would pass for a part of this one.
  record.discard();
  record = Record(folder, "truth/record.json");
  record.produce(inputs, products, [&] {
    if (scene.traverse) {
      write_traverse(file, site, stops, seed, folder);
    } else {
      write_site(scene, site, folder, progress_of("simulate"));
      const Grid grid = square_grid(file.truth_cell, scene.landscape.radius);
      write_true_terrain(site.true_heights(grid), site.true_visibility(grid), grid, folder);
    }
    if (!scene.objects.empty()) write_objects(scene, site, folder);
    return Json::object();
  });
  const std::size_t pairs = site.survey().views.size();
  inform("{:<9} {}{} {} of {} × {} pixels", "simulate",
         scene.traverse ? fmt::format("{} stops, each with ", stops.size()) : "", pairs, pairs == 1 ? "pair" : "pairs",
         scene.size.width, scene.size.height);
}

}  // namespace

Options simulate_options(SimulateRequest& request) {
  return {text_option("SCENE", "A scene file, or demo (the default), rig, traverse or objects", request.scene),
          output_option("The folder for the site", request.output), seed_option(request.seed)};
}

void simulate_site(const SimulateRequest& request, const api::Context& context) {
  run_as_call(context, [&] {
    if (request.output.empty()) throw InputError("give the output folder");
    const bool is_file = fs::is_regular_file(request.scene);
    const fs::path scene =
        is_file ? fs::path(request.scene) : preset_or_file("scenes", or_default(request.scene, "demo"));
    write_simulated_site(scene, request.seed.value_or(kDefaultSeed), to_path(request.output));
  });
}

}  // namespace shadowline
