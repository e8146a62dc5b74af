#include "core/parallel.h"
#include "io/maps/geotiff.h"
#include "io/presets.h"
#include "pipeline/page/map_data.h"
#include "pipeline/page/photo_data.h"
#include "pipeline/page/plan_outcomes.h"
#include "pipeline/page/served_copies.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/results.h"
#include "pipeline/workspace/standing_vehicle.h"
#include "report/page_data.h"

namespace shadowline {
namespace {

constexpr std::array kWebFiles = {"index.html", "app.js", "app.css"};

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

std::string page_title(const WorkDirectory& work) {
  if (!work.is_from_dem()) return survey_name(work);
  const bool is_of_mission = work.ready_dem().parent_path() == work / "mission";
  return is_of_mission ? "The map that the rover made" : work.ready_dem().filename().string();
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

// Without those of the named plans, which the page shows with their plans.
std::vector<StoredResult> results_of_commands(const WorkDirectory& work) {
  std::vector<StoredResult> results = stored_results(work, map_digest(work), cameras_digest(work));
  std::erase_if(results, [&](const StoredResult& result) { return is_of_named_plan(work.root(), result.name); });
  return results;
}

Json result_data(const WorkDirectory& work) {
  Json results = Json::array();
  for (const StoredResult& stored : results_of_commands(work)) {
    Json result = {
        {"kind", stored.kind},
        {"name", fs::path(stored.name).is_absolute() ? fs::path(stored.name).filename().string() : stored.name},
        {"stale", stored.staleness.empty() ? Json() : Json(stored.staleness[0])},
        {"content", stored.content}};
    const std::string risk = stored.file_prefix + "-risk.tif";
    const std::string plot = stored.file_prefix + "-local_error.svg";
    const std::string tracks = stored.file_prefix + "-tracks.json";
    if (fs::exists(tracks) && stored.staleness.empty()) result["tracks"] = read_json(tracks).at("chains");
    if (fs::exists(plot)) result["boxPlot"] = data_uri("image/svg+xml", read_bytes(plot));
    if (fs::exists(risk) && stored.staleness.empty()) result["risk"] = look_data(risk_look(read_tiff(risk)));
    results.push_back(result);
  }
  return results;
}

Json plans_data(const WorkDirectory& work) {
  const Json edits = read_edits(work.root(), labelled_pose(load_standing_vehicle(work)));
  // The stage runs only on a current cost map.
  return {{"edits", edits}, {"outcomes", plan_outcomes(work.root(), edits, map_digest(work))}};
}

StageReport run_report(const WorkDirectory& work) {
  const Dem dem = load_dem(work);
  const CostMap map = load_cost_map(work);
  const bool images = !work.views().empty();
  const std::vector<std::pair<const char*, std::function<Json()>>> parts = {
      {"map", [&] { return map_data(work, dem, map); }},
      {"mesh", [&] { return surface_data(work, dem); }},
      {"results", [&] { return result_data(work); }},
      {"plans", [&] { return plans_data(work); }},
      {"panorama", [&] { return images ? panorama_data(work) : Json(); }},
      {"pairs", [&] { return images ? pair_data(work) : Json::array(); }}};
  std::vector<Json> made(parts.size());
  parallel_for(static_cast<int>(parts.size()), [&](int index) { made[index] = parts[index].second(); });
  Json data = {{"name", page_title(work)},
               {"verdict", verdict_data(work, map)},
               {"rover", rover_data(work.rover())},
               {"calibration", images ? read_json(work / kCalibrationFile) : Json()}};
  if (work.is_traverse()) data["traverse"] = read_json(work / kPosesFile);
  for (std::size_t i = 0; i < parts.size(); ++i) data[parts[i].first] = std::move(made[i]);
  write_bytes(work / "report/data.js", data_script(data));
  for (const char* file : kWebFiles) write_bytes(work / "report" / file, read_bytes(data_folder() / "web" / file));
  return {.line = "open report/index.html in a browser"};
}

Json report_inputs(const WorkDirectory& work) {
  Json results = Json::array();
  for (const StoredResult& result : results_of_commands(work)) {
    results.push_back({result.name, result.content, result.staleness});
  }
  // Older records hold the number of warnings, so none is still written as 0.
  const std::vector<std::string> about_input = warnings_about_input(work);
  const Json warnings = about_input.empty() ? Json(0) : Json(about_input);
  Json page = Json::array();
  for (const char* file : kWebFiles) page.push_back(hash_file(data_folder() / "web" / file));
  for (const fs::path& file : outcome_files(work.root())) results.push_back(hash_file(file));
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
  static const Stage kStage = {
      .about = {.name = "report",
                .summary = "Write the HTML report, including the latest plans and other results",
                .example = "shadowline report out"},
      .needs = {&calib_stage(), &stereo_stage(), &poses_stage(), &dem_stage(), &costmap_stage(), &mesh_stage(),
                &panorama_stage()},
      .products = report_products(),
      .inputs = report_inputs,
      .run = run_report};
  return kStage;
}

}  // namespace shadowline
