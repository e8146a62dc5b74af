#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/parallel.h"
#include "io/maps/geotiff.h"
#include "io/images/image_file.h"
#include "io/meshes/mesh_file.h"
#include "io/presets.h"
#include "mesh/triangulate.h"
#include "pipeline/edits.h"
#include "io/maps/layer_files.h"
#include "pipeline/results.h"
#include "pipeline/stage.h"
#include "report/page_data.h"
#include "report/quick_looks.h"

namespace shadowline {
namespace {

constexpr std::array kWebFiles = {"index.html", "app.js", "app.css"};
constexpr std::size_t kPageTriangles = 300'000;

Json verdict_data(const WorkDirectory& work, const CostMap& map) {
  Json verdict = {{"dem", stage_record(work, "dem").details()},
                  {"costmap", stage_record(work, "costmap").details()},
                  {"rover", work.rover().name},
                  {"cell", map.grid.finest()},
                  {"views", work.survey() ? work.survey()->views.size() : 0},
                  {"skipped", work.unusable_views()},
                  {"warnings", all_warnings(work)}};
  for (const char* stage : {"calib", "stereo"}) {
    if (work.survey()) verdict["skipped"].update(stage_record(work, stage).details().value("skipped", Json::object()));
  }
  return verdict;
}

Json pair_data(const WorkDirectory& work) {
  const Json views = stage_record(work, "stereo").details().at("views");
  std::vector<Json> pairs;
  for (const auto& [name, view] : views.items()) pairs.push_back({{"name", name}, {"pixels", view.at("pixels")}});
  const int side = std::clamp(cvRound(std::sqrt(4e6 / static_cast<double>(pairs.size()))), 64, 640);
  parallel_for(static_cast<int>(pairs.size()), [&](int index) {
    Json& pair = pairs[index];
    const auto load = [&](const char* file, bool smooth) {
      return reduced(read_tiff(work / "stereo" / pair["name"].get<std::string>() / file), side, smooth);
    };
    const QuickLook disparity = disparity_look(load("disparity.tif", false)),
                    reasons = reason_look(load("reason.tif", false));
    pair.update({{"picture", data_uri("image/jpeg", encode_jpeg(brightened(load("left.tif", true))))},
                 {"disparity", {{"image", data_uri("image/png", disparity.png)}, {"legend", disparity.legend}}},
                 {"reasons", {{"image", data_uri("image/png", reasons.png)}, {"legend", reasons.legend}}}});
  });
  return pairs;
}

Json result_data(const WorkDirectory& work) {
  Json results = Json::array();
  for (const StoredResult& stored : stored_results(work)) {
    Json result = {
        {"kind", stored.kind},
        {"name", fs::path(stored.name).is_absolute() ? fs::path(stored.name).filename().string() : stored.name},
        {"stale", !stored.staleness.empty()},
        {"content", stored.content}};
    const std::string risk = stored.file_prefix + "-risk.tif", plot = stored.file_prefix + "-local_error.svg";
    if (fs::exists(plot)) result["boxPlot"] = data_uri("image/svg+xml", read_bytes(plot));
    if (fs::exists(risk) && stored.staleness.empty()) {
      const QuickLook look = risk_look(read_tiff(risk));
      result["risk"] = {{"image", data_uri("image/png", look.png)}, {"legend", look.legend}};
    }
    results.push_back(result);
  }
  return results;
}

Json surface_data(const WorkDirectory& work, const Dem& dem) {
  if (!fs::exists(work / "mesh/terrain.ply")) return nullptr;
  Mesh mesh = read_ply(work / "mesh/terrain.ply");
  if (mesh.triangles.size() > kPageTriangles) mesh = triangulate_dem(dem.grid, dem.height, {0, kPageTriangles});
  Json json = mesh_data(mesh, dem.grid);
  json["texture"] =
      data_uri("image/jpeg", encode_jpeg(brightened(reduced(read_image(work / "mesh/texture.png"), 2048, true))));
  json["photographed"] = !dem.ortho.empty();
  return json;
}

Json map_data(const WorkDirectory& work, const Dem& dem, const CostMap& map) {
  const Grid& grid = dem.grid;
  const Vec2 unit = grid.metres_per_unit();
  const cv::Rect known = cv::boundingRect(map.zones);
  const auto corners = [&](const cv::Rect& cells) {
    const Vec2 low = grid.centre(cells.x - 0.5, cells.br().y - 0.5),
               high = grid.centre(cells.br().x - 0.5, cells.y - 0.5);
    return Json{{"west", low.x()}, {"south", low.y()}, {"east", high.x()}, {"north", high.y()}};
  };
  Json json = {{"bounds", corners({{}, grid.size})},     {"known", corners(known)},
               {"metresPerUnit", {unit.x(), unit.y()}},  {"hazards", kHazardNames},
               {"values", value_layers(dem, map)},       {"rocks", Json::array()},
               {"hasVehicle", work.survey().has_value()}};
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
  const cv::Mat image = read_image(work / "panorama/panorama.png");
  write_bytes(work / "report/panorama.jpg", encode_jpeg(brightened(reduced(image, 6000, true))));
  const Json about = read_json(work / "panorama/panorama.json");
  return {{"image", "panorama.jpg"},
          {"firstHeading", about.at("first_heading")},
          {"span", image.cols / about.at("pixels_per_degree").get<double>()}};
}

Json run_report(const WorkDirectory& work) {
  const Dem dem = read_dem(work.root());
  const CostMap map = read_cost_map(work.root());
  const bool images = work.survey().has_value();
  const std::vector<std::pair<const char*, std::function<Json()>>> parts = {
      {"map", [&] { return map_data(work, dem, map); }},
      {"mesh", [&] { return surface_data(work, dem); }},
      {"results", [&] { return result_data(work); }},
      {"panorama", [&] { return images ? panorama_data(work) : Json(); }},
      {"pairs", [&] { return images ? pair_data(work) : Json::array(); }}};
  std::vector<Json> made(parts.size());
  parallel_for(static_cast<int>(parts.size()), [&](int index) { made[index] = parts[index].second(); });
  Json data = {{"name", images ? work.survey()->name : path_argument(work.settings(), "dem").filename().string()},
               {"verdict", verdict_data(work, map)},
               {"edits", read_edits(work.root())},
               {"calibration", images ? read_json(work / "calib/calibration.json") : Json()}};
  for (std::size_t i = 0; i < parts.size(); ++i) data[parts[i].first] = std::move(made[i]);
  write_bytes(work / "report/data.js", data_script(data));
  for (const char* file : kWebFiles) write_bytes(work / "report" / file, read_bytes(data_folder() / "web" / file));
  return {{"line", "report/index.html"}};
}

Json report_inputs(const WorkDirectory& work) {
  Json results = Json::array(), page = Json::array();
  for (const StoredResult& result : stored_results(work)) {
    results.push_back({result.name, result.content, result.staleness});
  }
  for (const char* file : kWebFiles) page.push_back(hash_file(data_folder() / "web" / file));
  return {{"a plan, evaluation or drive", hash_bytes(results.dump())},
          {"the page", page},
          {kPlanEdits, fs::exists(work / kPlanEdits) ? hash_file(work / kPlanEdits) : ""},
          {"the site's name or warnings",
           hash_bytes(Json::array({work.survey() ? work.survey()->name : "", work.input_warnings().size(),
                                   work.unusable_views().size()})
                          .dump())}};
}

}  // namespace

Stage report_stage() {
  std::vector<std::string> products = {"report/data.js", "report/panorama.jpg"};
  for (const char* file : kWebFiles) products.push_back(fmt::format("report/{}", file));
  for (const char* name : kQuickLookNames) products.push_back(fmt::format("report/{}.png", name));
  return {.name = "report",
          .summary = "Make the report, with the latest plans, evaluations and drives",
          .example = "shadowline report out",
          .needs = {"calib", "stereo", "dem", "costmap", "mesh", "panorama"},
          .products = products,
          .inputs = report_inputs,
          .run = run_report};
}

}  // namespace shadowline
