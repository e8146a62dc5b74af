#include "pipeline/workspace/edits.h"

#include "core/error.h"
#include "io/maps/geotiff.h"
#include "pipeline/api/request_options.h"

namespace shadowline {
namespace {

// Only the known keys, each of its type.
Json checked_plan_edits(const Json& edits) {
  Json plan = {{"start", nullptr}, {"criteria", Json::object()}, {"points", Json::array()}};
  if (const Json start = edits.value("start", Json()); !start.is_null()) {
    plan["start"] = {{"x", start.at("x").get<double>()},
                     {"y", start.at("y").get<double>()},
                     {"heading", start.value("heading", 0.0)}};
  }
  api::PlanRequest unused;
  const Options options = plan_options(unused);
  const auto option =
      std::find_if(options.begin(), options.end(), [](const Option& one) { return one.key() == "criteria"; });
  for (const auto& [name, weight] : edits.value("criteria", std::map<std::string, double>())) {
    if (std::count(option->choices.begin(), option->choices.end(), name) == 0 || weight < option->low ||
        weight > option->high) {
      throw std::invalid_argument(fmt::format("the criteria are {}, each from {} to {}",
                                              fmt::join(option->choices, ", "), option->low, option->high));
    }
    plan["criteria"][name] = weight;
  }
  for (const Json& point : edits.value("points", Json::array())) {
    plan["points"].push_back({{"name", point.value("name", fmt::format("point {}", plan["points"].size() + 1))},
                              {"x", point.at("x").get<double>()},
                              {"y", point.at("y").get<double>()},
                              {"priority", point.value("priority", 1.0)},
                              {"comment", point.value("comment", "")}});
  }
  return plan;
}

void check_zone(const Json& feature) {
  const Json& geometry = feature.at("geometry");
  const bool one = geometry.at("type") == "Polygon";
  if (!one && geometry["type"] != "MultiPolygon") throw std::invalid_argument("a zone must be a polygon");
  const auto rings = (one ? geometry.at("coordinates") : geometry.at("coordinates").at(0))
                         .get<std::vector<std::vector<std::array<double, 2>>>>();
  if (rings.empty() || rings[0].size() < 4) throw std::invalid_argument("a zone needs three corners or more");
}

}  // namespace

Json read_edits(const fs::path& root, const std::optional<Pose2>& rover_pose) {
  Json edits;
  reading_json(root / kPlanEdits, [&] {
    edits = checked_plan_edits(fs::exists(root / kPlanEdits) ? read_json(root / kPlanEdits) : Json::object());
  });
  reading_json(root / kDrawnZones, [&] {
    edits["zones"] =
        fs::exists(root / kDrawnZones) ? read_json(root / kDrawnZones).value("features", Json::array()) : Json::array();
  });
  if (edits["start"].is_null() && rover_pose) {
    // To the millimetre and the hundredth of a degree, for people to read.
    edits["start"] = {{"x", std::round(1000 * rover_pose->position.x()) / 1000},
                      {"y", std::round(1000 * rover_pose->position.y()) / 1000},
                      {"heading", std::round(100 * degrees(rover_pose->heading)) / 100}};
  }
  return edits;
}

void write_edits(const fs::path& root, const Grid& grid, const Json& edits) {
  Json plan;
  Json zones;
  reading_json("the edits", [&] {
    plan = checked_plan_edits(edits);
    zones = edits.value("zones", std::vector<Json>());
    for (const Json& feature : zones) check_zone(feature);
  });
  if (zones != read_edits(root)["zones"]) write_json(root / kDrawnZones, geojson_collection(zones, grid));
  write_json(root / kPlanEdits, plan);
}

void fill_from_edits(const fs::path& root, api::PlanRequest& request) {
  // A start and a goal make a plan of its own, which no edit changes.
  if ((request.from && request.to) || !fs::exists(root / kPlanEdits)) return;
  const Json edits = read_edits(root);
  const Json& start = edits["start"];
  if (!request.from && !start.is_null()) {
    request.from = api::Place{start["x"], start["y"], start["heading"].get<double>()};
  }
  if (!request.to && request.points.empty() && !edits["points"].empty()) request.points = (root / kPlanEdits).string();
  if (!request.criteria) request.criteria = edits["criteria"].get<api::Weights>();
}

}  // namespace shadowline
