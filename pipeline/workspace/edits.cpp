#include "pipeline/workspace/edits.h"

#include <set>

#include "core/error.h"
#include "io/maps/geotiff.h"
#include "pipeline/api/request_options.h"

namespace shadowline {
namespace {

// Only the known keys, each of its type.
Json checked_route(const Json& edits) {
  Json plan = {{"start", nullptr},
               {"criteria", Json::object()},
               {"points", Json::array()},
               {"in_order", edits.value("in_order", false)}};
  if (const Json start = edits.value("start", Json()); !start.is_null()) {
    const Json heading = start.value("heading", Json(0.0));
    plan["start"] = {{"x", start.at("x").get<double>()},
                     {"y", start.at("y").get<double>()},
                     {"heading", heading.is_null() ? heading : Json(heading.get<double>())}};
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

Json checked_label(const Json& plan) {
  const Json& id = plan.at("id");
  if (!id.is_number_integer() || id < 1 || id > std::numeric_limits<int>::max()) {
    throw std::invalid_argument("a plan's id is a whole number from 1");
  }
  const auto colour = plan.at("colour").get<std::string>();
  const bool is_hexadecimal = colour.find_first_not_of("0123456789abcdefABCDEF", 1) == std::string::npos;
  if (colour.size() != std::string_view("#rrggbb").size() || colour[0] != '#' || !is_hexadecimal) {
    throw std::invalid_argument("a plan's colour is written as #rrggbb");
  }
  return {{"id", id}, {"name", plan.at("name").get<std::string>()}, {"colour", colour}};
}

// The id of the plan whose route stands at the top. If someone changes only `selected`, that is still the plan that was
// selected before, which is the one without a route of its own.
Json owner_of_top_route(const std::vector<Json>& plans, const Json& selected) {
  const auto lacks_route = [](const Json& plan) { return !plan.contains("points"); };
  const auto is_selected_with_route = [&](const Json& plan) { return plan.at("id") == selected && !lacks_route(plan); };
  if (std::ranges::none_of(plans, is_selected_with_route)) return selected;
  const auto earlier = std::ranges::find_if(plans, lacks_route);
  return earlier == plans.end() ? Json() : earlier->at("id");
}

Json checked_plan_edits(const Json& edits) {
  const Json only_plan = {{"id", 1}, {"name", "Plan A"}, {"colour", "#22d3ee"}};
  const auto plans = edits.value("plans", std::vector<Json>{only_plan});
  if (plans.empty()) throw std::invalid_argument("plans must list at least one plan");
  Json checked = {{"selected", edits.value("selected", plans[0].at("id"))}};
  const Json owner_of_top = owner_of_top_route(plans, checked["selected"]);
  std::set<Json> ids;
  for (const Json& plan : plans) {
    Json entry = checked_label(plan);
    if (!ids.insert(entry["id"]).second) throw std::invalid_argument("two plans have the same id");
    const Json route = checked_route(entry["id"] == owner_of_top ? edits : plan);
    (entry["id"] == checked["selected"] ? checked : entry).update(route);
    checked["plans"].push_back(entry);
  }
  if (!ids.contains(checked["selected"])) throw std::invalid_argument("selected is not the id of any plan");
  return checked;
}

// To the millimetre and the hundredth of a degree, for people to read.
Json start_at(const Pose2& pose) {
  return {{"x", std::round(1000 * pose.position.x()) / 1000},
          {"y", std::round(1000 * pose.position.y()) / 1000},
          {"heading", std::round(100 * degrees(pose.heading)) / 100}};
}

void replace_starts(const Json& old_start, const Json& new_start, Json& edits) {
  if (edits["start"] == old_start) edits["start"] = new_start;
  for (Json& plan : edits["plans"]) {
    if (plan.contains("start") && plan["start"] == old_start) plan["start"] = new_start;
  }
}

void check_zone(const Json& feature) {
  const Json& geometry = feature.at("geometry");
  const bool one = geometry.at("type") == "Polygon";
  if (!one && geometry["type"] != "MultiPolygon") throw std::invalid_argument("a zone must be a polygon");
  const auto rings = (one ? geometry.at("coordinates") : geometry.at("coordinates").at(0))
                         .get<std::vector<std::vector<std::array<double, 2>>>>();
  if (rings.empty() || rings[0].size() < 4) throw std::invalid_argument("a zone needs three corners or more");
}

// No file and an empty one would be different inputs, and undoing the first zone would leave the map stale.
void write_zones(const fs::path& file, const Json& zones, const Grid& grid) {
  if (zones.empty()) {
    fs::remove(file);
  } else {
    write_json(file, geojson_collection(zones, grid));
  }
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
  if (rover_pose) replace_starts(nullptr, start_at(*rover_pose), edits);
  return edits;
}

void write_edits(const fs::path& root, const Grid& grid, const Json& edits, const std::optional<Pose2>& rover_pose) {
  const Json stored = read_edits(root);
  Json plan;
  Json zones;
  reading_json("the edits", [&] {
    if (!edits.is_object()) throw std::invalid_argument("send them as a JSON object");
    Json whole = edits;
    if (!edits.contains("plans")) whole.update({{"plans", stored["plans"]}, {"selected", stored["selected"]}});
    plan = checked_plan_edits(whole);
    zones = edits.value("zones", std::vector<Json>());
    for (const Json& feature : zones) check_zone(feature);
  });
  if (rover_pose) replace_starts(start_at(*rover_pose), nullptr, plan);
  if (zones != stored["zones"]) write_zones(root / kDrawnZones, zones, grid);
  write_json(root / kPlanEdits, plan);
}

Json route_of(const Json& edits, int id) {
  for (const Json& plan : edits.at("plans")) {
    if (plan.at("id") != id) continue;
    Json route = checked_route(edits.at("selected") == id ? edits : plan);
    route["zones"] = edits.at("zones");
    return route;
  }
  throw InputError("there is no plan with the id {}", id);
}

std::optional<api::Place> start_of_route(const Json& route) {
  const Json& start = route.at("start");
  if (start.is_null()) return std::nullopt;
  api::Place place{start.at("x"), start.at("y")};
  if (!start.at("heading").is_null()) place.heading = start["heading"].get<double>();
  return place;
}

void fill_from_edits(const fs::path& root, api::PlanRequest& request) {
  // A start and a goal make a plan of its own, which no edit changes.
  if ((request.from && request.to) || !fs::exists(root / kPlanEdits)) return;
  const Json edits = read_edits(root);
  if (!request.from) request.from = start_of_route(edits);
  if (!request.to && request.points.empty() && !edits["points"].empty()) request.points = (root / kPlanEdits).string();
  if (!request.criteria) request.criteria = edits["criteria"].get<api::Weights>();
}

}  // namespace shadowline
