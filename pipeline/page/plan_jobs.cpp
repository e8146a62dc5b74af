#include "pipeline/page/plan_jobs.h"

#include "core/call.h"
#include "core/error.h"
#include "pipeline/page/plan_outcomes.h"
#include "pipeline/support/plan_output.h"
#include "pipeline/support/planning.h"
#include "pipeline/workspace/edits.h"

namespace shadowline {
namespace {

api::PlanRequest request_for(const fs::path& root, const Json& route) {
  const std::optional<api::Place> start = start_of_route(route);
  if (!start || route.at("points").empty()) throw InputError("set the start and place at least one point first");
  return {.map = api::Path(root.string()), .from = start, .criteria = route.at("criteria").get<api::Weights>()};
}

// By way of a file, so that they meet the checks of any other tour's.
PointList points_of(const fs::path& folder, const Json& route, const MapFrame& frame) {
  const fs::path file = folder / "points.json";
  write_json(file, {{"points", route.at("points")}, {"in_order", route.at("in_order")}});
  return read_points(file, frame);
}

Json obstructions_json(const PlanningMap& map, const api::PlanRequest& request, const PlannedVisits& planned) {
  Json obstructions = Json::array();
  for (const auto& [name, none] : planned.obstructed) {
    Json json = {{"point", name}, {"cause", none.cause}, {"suggestion", none.suggestion}, {"blockers", Json::array()}};
    for (const Vec2& blocker : none.blockers) {
      const Vec2 place = map.frame().to_map(blocker);
      json["blockers"].push_back({place.x(), place.y()});
    }
    if (none.nearest) {
      json["nearest"] = plan_json(report_of_plan(map, request, {.plan = *none.nearest}, kDoubleInfinity)).at("path");
    }
    obstructions.push_back(json);
  }
  return obstructions;
}

// Commands are relative, so they hold only for a rover that stands at the plan's start.
void warn_of_start(const PlanningMap& map, const Endpoint& start, const Plan& plan) {
  const std::optional<Pose2>& rover = map.rover_pose();
  const double distance = rover ? (start.position - rover->position).norm() : 0;
  if (distance > map.grid().finest()) warn("it starts {:.2f} m from where the cameras' rover stands", distance);
  if (!start.heading) {
    warn("the start has no heading, so the rover must face {:.1f}°", map.frame().degrees_in_map(plan.start.heading));
  }
}

// Writes the plan and its commands, and returns the outcome without its warnings.
Json plan_into(const fs::path& folder, const api::PlanRequest& request, const Json& route) {
  const PlanningMap map(request);
  const PointList points = points_of(folder, route, map.frame());
  const Endpoint start = start_of(request, map);
  const PlanOptions options = planner_settings(request, map);
  const PlannedVisits planned = plan_visits(map, start, points, options);
  Json outcome = {{"route", route}, {"map", map.digest()}, {"obstructions", obstructions_json(map, request, planned)}};
  if (!planned.failure.empty() || planned.tour.plan.motions.empty()) {
    outcome["failure"] =
        planned.failure.empty() ? "there is nothing to drive: the rover is there already" : planned.failure;
    for (const char* file : {kNamedPlanFile, kNamedCommandsFile}) fs::remove(folder / file);
    return outcome;
  }
  warn_of_start(map, start, planned.tour.plan);
  remark_on(map, start, planned.tour.plan);
  const PlanReport report = report_of_plan(map, request, planned.tour, options.max_length);
  for (const char* file : {kNamedPlanFile, kNamedCommandsFile}) write_plan_or_commands(folder / file, report);
  outcome["plan"] = plan_json(report);
  outcome["commands"] = hash_file(folder / kNamedCommandsFile);
  return outcome;
}

}  // namespace

void plan_named(const fs::path& root, int id, const Json& route) {
  const api::PlanRequest request = request_for(root, route);
  const fs::path folder = folder_of_plan(root, id);
  Json outcome;
  // Those about the map itself are among them.
  const std::vector<std::string> warnings = collect_warnings([&] { outcome = plan_into(folder, request, route); });
  for (const std::string& warning : warnings) warn("{}", warning);
  outcome["warnings"] = warnings;
  write_json(folder / kOutcomeFile, outcome);
  if (outcome.contains("failure")) throw NoAnswer("{}", outcome["failure"].get<std::string>());
}

void evaluate_named(const fs::path& root, int id, const api::Context& context) {
  const api::Path folder = folder_of_plan(root, id).string();
  api::evaluate({.map = api::Path(root.string()),
                 .commands = {folder / kNamedCommandsFile},
                 .output = folder / kNamedEvaluationFolder},
                context);
}

}  // namespace shadowline
