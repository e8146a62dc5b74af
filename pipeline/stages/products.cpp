#include "pipeline/stages/products.h"

#include "core/parallel.h"
#include "dem/merge/ground_under.h"
#include "io/cameras/calibration_file.h"
#include "io/cameras/survey_json.h"
#include "io/images/frame_file.h"
#include "io/images/image_file.h"
#include "io/maps/geotiff.h"
#include "io/maps/levels_file.h"

namespace shadowline {
namespace {

constexpr const char* kDemProduct = "dem/layers";
constexpr const char* kCostMapProduct = "costmap/layers";
constexpr const char* kRadiometryProduct = "stereo/radiometry";
constexpr const char* kFramesFolder = "frames";

std::string frame_product(const View& view, int eye) {
  return fmt::format("{}/{}/{}/{}", kFramesFolder, view.name, kEyeNames[eye], view.frames[eye].path);
}

std::string view_file(const std::string& view, ViewRaster raster) {
  constexpr std::array kFiles = {"disparity.tif", "sigma.tif", "reason.tif", "left.tif"};
  return fmt::format("stereo/{}/{}", view, kFiles.at(static_cast<std::size_t>(raster)));
}

std::size_t matrix_bytes(const cv::Mat& pixels) { return pixels.total() * pixels.elemSize(); }

std::size_t frame_bytes(const Frame& frame) {
  return matrix_bytes(frame.grey) + matrix_bytes(frame.picture) + matrix_bytes(frame.unusable);
}

std::size_t mesh_bytes(const Mesh& mesh) {
  return mesh.vertices.size() * sizeof(mesh.vertices[0]) + mesh.triangles.size() * sizeof(mesh.triangles[0]);
}

}  // namespace

Frame load_frame(const WorkDirectory& work, const View& view, int eye) {
  return work.cache().fetch<Frame>(
      frame_product(view, eye), [&] { return read_frame_of(view, eye); }, frame_bytes);
}

Frame take_frame(const WorkDirectory& work, const View& view, int eye) {
  std::optional<Frame> kept = work.cache().take<Frame>(frame_product(view, eye));
  return kept ? std::move(*kept) : read_frame_of(view, eye);
}

void forget_frames(const WorkDirectory& work) { work.cache().forget(kFramesFolder); }

void store_calibration(const WorkDirectory& work, const Calibration& calibration) {
  const Json json = to_json(calibration);
  write_json(work / kCalibrationFile, json);
  // The file's degrees change the last digits, so later stages get what it holds.
  work.cache().keep(kCalibrationFile, calibration_from_json(json, work / kCalibrationFile), 0);
}

Calibration load_calibration(const WorkDirectory& work) {
  return work.cache().fetch<Calibration>(kCalibrationFile, [&] { return read_calibration(work / kCalibrationFile); });
}

std::vector<std::string> view_products(const std::string& view) {
  return {view_file(view, ViewRaster::kDisparity), view_file(view, ViewRaster::kSigma),
          view_file(view, ViewRaster::kReason), view_file(view, ViewRaster::kPicture)};
}

Record view_record(const WorkDirectory& work, const std::string& view) {
  return {work.root(), fmt::format("stereo/{}/record.json", view)};
}

void store_view(const WorkDirectory& work, const std::string& view, const DisparityView& matched) {
  const auto store = [&](ViewRaster raster, const cv::Mat& pixels, RasterInfo info) {
    info.quick = true;
    write_tiff(work / view_file(view, raster), pixels, info);
    work.cache().keep(view_file(view, raster), pixels, matrix_bytes(pixels));
  };
  const DisparityMap& map = matched.map;
  parallel_invoke({
      [&] {
        store(ViewRaster::kDisparity, map.disparity, {"left column minus right column", "pixel"});
      },
      [&] {
        store(ViewRaster::kSigma, map.sigma, {"standard deviation of the disparity", "pixel"});
      },
      [&] { store(ViewRaster::kPicture, matched.picture, {.description = "rectified left frame", .no_data = 0}); },
      [&] { store(ViewRaster::kReason, map.reason, {fmt::format("from 0: {}", fmt::join(kReasonNames, ", "))}); },
  });
}

cv::Mat load_view_raster(const WorkDirectory& work, const std::string& view, ViewRaster raster) {
  const std::string file = view_file(view, raster);
  return work.cache().fetch<cv::Mat>(
      file, [&] { return read_tiff(work / file); }, matrix_bytes);
}

std::vector<ViewSource> load_views(const WorkDirectory& work, const std::vector<Survey>& stops,
                                   const Calibration& calibration) {
  const Json matched = work.views().empty() ? Json::object() : stereo_stage().record(work).details().at("views");
  std::vector<ViewSource> sources;
  for (const Survey& stop : stops) {
    std::vector<std::string> names;
    for (const View& view : stop.views) {
      if (matched.contains(view.name)) names.push_back(view.name);
    }
    std::ranges::sort(names);
    ViewSource& source = sources.emplace_back(ViewSource{
        .ground_in_map = stop.ground_in_map(), .vehicle_in_map = stop.map_from_vehicle.translation.head<2>()});
    for (const std::string& name : names) {
      const Rectification rectification =
          rectification_from_json(view_record(work, name).details().at("rectification"));
      source.views.emplace_back(rectification, calibration.views.at(name));
    }
    const auto load = [&work, names](int view, ViewRaster raster) {
      return load_view_raster(work, names[view], raster);
    };
    source.load_map = [load](int view) {
      return DisparityMap{load(view, ViewRaster::kDisparity), load(view, ViewRaster::kSigma),
                          load(view, ViewRaster::kReason)};
    };
    source.names = names;
    source.load_picture = [load](int view) { return load(view, ViewRaster::kPicture); };
  }
  return sources;
}

ViewSource load_views(const WorkDirectory& work) {
  return load_views(work, work.stops(), load_calibration(work)).at(0);
}

Radiometry load_radiometry(const WorkDirectory& work) {
  return work.cache().fetch<Radiometry>(kRadiometryProduct, [&] { return estimate_radiometry(load_views(work)); });
}

Metadata raster_metadata(const WorkDirectory& work) {
  return work.is_from_dem() ? Metadata() : work.stops()[0].metadata;
}

void store_dem(const WorkDirectory& work, const Dem& dem) {
  write_dem(work.root(), dem, raster_metadata(work));
  work.cache().keep(kDemProduct, as_stored(work.root(), dem), bytes_of(dem));
}

void store_dem(const WorkDirectory& work, const TiledDem& dem) {
  write_dem(work.root(), dem, raster_metadata(work));
  std::vector<SurfaceLevel> on_grid;
  std::ranges::copy_if(dem.levels, std::back_inserter(on_grid),
                       [&](const SurfaceLevel& level) { return dem.grid.contains(level.cell); });
  write_levels(work / kLevelsFile, on_grid, dem.grid);
}

Dem load_dem(const WorkDirectory& work) {
  return work.cache().fetch<Dem>(
      kDemProduct, [&] { return read_dem(work.root()); }, [](const Dem& dem) { return bytes_of(dem); });
}

bool has_large_dem(const WorkDirectory& work) {
  constexpr int kMostDefaultCells = 2000 * 2000;
  return fs::exists(work / "dem/dem.tif") && read_grid(work / "dem/dem.tif").size.area() > kMostDefaultCells;
}

RoverGround load_ground(const WorkDirectory& work, const Rover& rover) {
  Dem dem = load_dem(work);
  if (!work.is_traverse()) return {dem};
  const int cells =
      lower_to_ground_under(read_levels(work / kLevelsFile, dem.grid), rover.height() + rover.safety_margin, dem);
  return {dem, cells * dem.grid.cell_x * dem.grid.cell_y};
}

Metadata cost_map_metadata(const WorkDirectory& work) {
  Metadata metadata = raster_metadata(work);
  metadata["ROVER"] = work.rover().name;
  return metadata;
}

void store_cost_map(const WorkDirectory& work, const CostMap& map) {
  write_cost_map(work.root(), map, cost_map_metadata(work));
  work.cache().keep(kCostMapProduct, as_stored(work.root(), map), bytes_of(map));
}

CostMap load_cost_map(const WorkDirectory& work) {
  return work.cache().fetch<CostMap>(
      kCostMapProduct, [&] { return read_cost_map(work.root()); }, [](const CostMap& map) { return bytes_of(map); });
}

std::string map_digest(const WorkDirectory& work) {
  const Json parts = Json::array(
      {dem_stage().record(work).digest(), costmap_stage().record(work).digest(), work.setting_content("rover")});
  return hash_bytes(parts.dump());
}

std::string cameras_digest(const WorkDirectory& work) {
  return hash_bytes(Json::array({calib_stage().record(work).digest(), stereo_stage().record(work).digest(),
                                 poses_stage().record(work).digest()})
                        .dump());
}

void store_mesh(const WorkDirectory& work, const TexturedMesh& model) {
  write_ply(work / kMeshFile, model);
  Mesh stored = as_stored(model);
  const std::size_t bytes = mesh_bytes(stored);
  work.cache().keep(kMeshFile, std::move(stored), bytes);
}

Mesh load_mesh(const WorkDirectory& work) {
  return work.cache().fetch<Mesh>(
      kMeshFile, [&] { return read_ply(work / kMeshFile, read_grid(work / "dem/dem.tif")); }, mesh_bytes);
}

void store_picture(const WorkDirectory& work, const std::string& file, const cv::Mat& picture, const std::string& png) {
  write_bytes(work / file, png);
  work.cache().keep(file, picture, matrix_bytes(picture));
}

cv::Mat load_picture(const WorkDirectory& work, const std::string& file) {
  return work.cache().fetch<cv::Mat>(
      file, [&] { return read_image(work / file); }, matrix_bytes);
}

}  // namespace shadowline
