#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "io/images/image_file.h"
#include "io/images/panorama_file.h"
#include "io/maps/geotiff.h"
#include "io/presets.h"
#include "mesh/triangulate.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/results.h"
#include "pipeline/workspace/standing_vehicle.h"
#include "report/page_data.h"
#include "report/quick_looks.h"

namespace shadowline {
namespace {

constexpr std::array kWebFiles = {"index.html", "app.js", "app.css"};

// These keep the page to some megabytes, whatever the size of the site. The sides are in pixels.
constexpr std::size_t kPageTriangles = 300'000;
constexpr int kPageTextureSide = 2048;
constexpr int kPagePanoramaSide = 6000;
// All the pairs' pictures of one kind share so many pixels.
constexpr double kPairPixels = 4e6;
constexpr int kSmallestPairSide = 64;
constexpr int kLargestPairSide = 640;

std::vector<std::string> warnings_about_input(const WorkDirectory& work) {
  std::vector<std::string> warnings = work.input_warnings();
  std::ranges::copy(work.absence_warnings(), std::back_inserter(warnings));
  return warnings;
}

// Empty for a ready DEM.
std::string survey_name(const WorkDirectory& work) {
  if (work.is_from_dem()) return "";
  const std::string& first = work.stops()[0].name;
  return work.stops().size() == 1 ? first : fmt::format("{} to {}", first, work.stops().back().name);
}

Json verdict_data(const WorkDirectory& work, const CostMap& map) {
  std::vector<std::string> warnings = warnings_about_input(work);
  std::map<std::string, std::string> skipped = work.unusable_views();
  for (const Stage* stage : stages_until(work)) {
    const Record record = stage->record(work);
    if (!record.complete()) continue;
    const StageReport report = report_of(record);
    warnings.insert(warnings.end(), report.warnings.begin(), report.warnings.end());
    for (const auto& [view, reason] : report.skipped) skipped[view] = reason;
  }
  return {{"dem", dem_stage().record(work).details()},
          {"costmap", costmap_stage().record(work).details()},
          {"rover", work.rover().name},
          {"cell", map.grid.finest()},
          {"views", work.views().size()},
          {"skipped", skipped},
          {"warnings", warnings}};
}

Json look_data(const QuickLook& look) { return {{"image", data_uri("image/png", look.png)}, {"legend", look.legend}}; }

Json pair_data(const WorkDirectory& work) {
  const Json views = stereo_stage().record(work).details().at("views");
  std::vector<Json> pairs;
  for (const auto& [name, view] : views.items()) pairs.push_back({{"name", name}, {"pixels", view.at("pixels")}});
  const int side = std::clamp(cvRound(std::sqrt(kPairPixels / static_cast<double>(pairs.size()))), kSmallestPairSide,
                              kLargestPairSide);
  parallel_for(static_cast<int>(pairs.size()), [&](int index) {
    Json& pair = pairs[index];
    const auto load = [&](ViewRaster raster) {
      // Averaging would make up disparities and reasons that no pixel has.
      const bool smooth = raster == ViewRaster::kPicture;
      return reduced(load_view_raster(work, pair["name"], raster), side, smooth);
    };
    pair["picture"] = data_uri("image/jpeg", encode_jpeg(brightened(load(ViewRaster::kPicture))));
    pair["disparity"] = look_data(disparity_look(load(ViewRaster::kDisparity)));
    pair["reasons"] = look_data(reason_look(load(ViewRaster::kReason)));
  });
  return pairs;
}

Json result_data(const WorkDirectory& work) {
  Json results = Json::array();
  for (const StoredResult& stored : stored_results(work, map_digest(work), cameras_digest(work))) {
    Json result = {
        {"kind", stored.kind},
        {"name", fs::path(stored.name).is_absolute() ? fs::path(stored.name).filename().string() : stored.name},
        {"stale", !stored.staleness.empty()},
        {"content", stored.content}};
    const std::string risk = stored.file_prefix + "-risk.tif";
    const std::string plot = stored.file_prefix + "-local_error.svg";
    if (fs::exists(plot)) result["boxPlot"] = data_uri("image/svg+xml", read_bytes(plot));
    if (fs::exists(risk) && stored.staleness.empty()) result["risk"] = look_data(risk_look(read_tiff(risk)));
    results.push_back(result);
  }
  return results;
}

Json surface_data(const WorkDirectory& work, const Dem& dem) {
  if (!fs::exists(work / kMeshFile)) return nullptr;
  Mesh mesh = load_mesh(work);
  if (mesh.triangles.size() > kPageTriangles) {
    mesh = triangulate_dem(dem.grid, dem.height, {.max_error = 0, .max_triangles = kPageTriangles});
  }
  Json json = mesh_data(mesh, dem.grid);
  const cv::Mat texture = reduced(load_picture(work, kMeshTextureFile), kPageTextureSide, true);
  json["texture"] = data_uri("image/jpeg", encode_jpeg(brightened(texture)));
  json["photographed"] = !dem.ortho.empty();
  return json;
}

Json map_data(const WorkDirectory& work, const Dem& dem, const CostMap& map) {
  const std::optional<Survey> standing = load_standing_vehicle(work);
  const Grid& grid = dem.grid;
  const Vec2 unit = grid.metres_per_unit();
  const cv::Rect known = cv::boundingRect(map.zones);
  Json json = {{"bounds", bounds_data(grid, {{}, grid.size})},
               {"known", bounds_data(grid, known)},
               {"metresPerUnit", {unit.x(), unit.y()}},
               {"hazards", kHazardNames},
               {"values", value_layers(dem, map)},
               {"rocks", Json::array()},
               {"hasVehicle", standing.has_value()}};
  // The page takes the origin unless it is told otherwise.
  if (const Vec3 vehicle = standing ? standing->map_from_vehicle.translation : Vec3::Zero(); !vehicle.isZero()) {
    json["vehicle"] = {vehicle.x(), vehicle.y()};
  }
  for (const Rock& rock : map.rocks) {
    json["rocks"].push_back({{"x", rock.centre.x() / unit.x()},
                             {"y", rock.centre.y() / unit.y()},
                             {"height", rock.height},
                             {"radius", rock.radius},
                             {"level", rock.level}});
  }
  for (const QuickLook& look : quick_looks(dem, map)) {
    write_bytes(work / fmt::format("report/{}.png", look.name), look.png);
    json["layers"].push_back(
        {{"name", look.name}, {"title", look.title}, {"image", look.name + ".png"}, {"legend", look.legend}});
  }
  return json;
}

Json panorama_data(const WorkDirectory& work) {
  const cv::Mat image = load_picture(work, kPanoramaFile);
  write_bytes(work / "report/panorama.jpg", encode_jpeg(brightened(reduced(image, kPagePanoramaSide, true))));
  const PanoramaHeadings headings = read_panorama_headings(work / kPanoramaGeometryFile);
  return {{"image", "panorama.jpg"},
          {"firstHeading", headings.first_heading},
          {"span", image.cols / headings.pixels_per_degree}};
}

StageReport run_report(const WorkDirectory& work) {
  const Dem dem = load_dem(work);
  const CostMap map = load_cost_map(work);
  const bool images = !work.views().empty();
  const std::vector<std::pair<const char*, std::function<Json()>>> parts = {
      {"map", [&] { return map_data(work, dem, map); }},
      {"mesh", [&] { return surface_data(work, dem); }},
      {"results", [&] { return result_data(work); }},
      {"panorama", [&] { return images ? panorama_data(work) : Json(); }},
      {"pairs", [&] { return images ? pair_data(work) : Json::array(); }}};
  std::vector<Json> made(parts.size());
  parallel_for(static_cast<int>(parts.size()), [&](int index) { made[index] = parts[index].second(); });
  Json data = {{"name", work.is_from_dem() ? work.ready_dem().filename().string() : survey_name(work)},
               {"verdict", verdict_data(work, map)},
               {"edits", read_edits(work.root(), labelled_pose(load_standing_vehicle(work)))},
               {"calibration", images ? read_json(work / kCalibrationFile) : Json()}};
  if (work.is_traverse()) data["traverse"] = read_json(work / kPosesFile);
  for (std::size_t i = 0; i < parts.size(); ++i) data[parts[i].first] = std::move(made[i]);
  write_bytes(work / "report/data.js", data_script(data));
  for (const char* file : kWebFiles) write_bytes(work / "report" / file, read_bytes(data_folder() / "web" / file));
  return {.line = "report/index.html"};
}

Json report_inputs(const WorkDirectory& work) {
  Json results = Json::array();
  for (const StoredResult& result : stored_results(work, map_digest(work), cameras_digest(work))) {
    results.push_back({result.name, result.content, result.staleness});
  }
  // Older records hold the number of warnings, so none is still written as 0.
  const std::vector<std::string> about_input = warnings_about_input(work);
  const Json warnings = about_input.empty() ? Json(0) : Json(about_input);
  Json page = Json::array();
  for (const char* file : kWebFiles) page.push_back(hash_file(data_folder() / "web" / file));
  return {{"a plan, evaluation or drive", hash_bytes(results.dump())},
          {"the page", page},
          {kPlanEdits, fs::exists(work / kPlanEdits) ? hash_file(work / kPlanEdits) : ""},
          {"the site's name or warnings",
           hash_bytes(Json::array({survey_name(work), warnings, work.unusable_views().size()}).dump())}};
}

std::vector<std::string> report_products() {
  std::vector<std::string> products = {"report/data.js", "report/panorama.jpg"};
  for (const char* file : kWebFiles) products.push_back(fmt::format("report/{}", file));
  for (const char* name : kQuickLookNames) products.push_back(fmt::format("report/{}.png", name));
  return products;
}

}  // namespace

const Stage& report_stage() {
  static const Stage kStage = {.about = {.name = "report",
                                         .summary = "Make the report, with the latest plans and other results",
                                         .example = "shadowline report out"},
                               .needs = {&calib_stage(), &stereo_stage(), &poses_stage(), &dem_stage(),
                                         &costmap_stage(), &mesh_stage(), &panorama_stage()},
                               .products = report_products(),
                               .inputs = report_inputs,
                               .run = run_report};
  return kStage;
}

}  // namespace shadowline
