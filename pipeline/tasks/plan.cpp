#include "core/call.h"
#include "core/error.h"
#include "io/driving/points_file.h"
#include "io/text/strings.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/plan_output.h"
#include "pipeline/support/planning.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/results.h"
#include "planner/place_fault.h"

namespace shadowline {
namespace {

Tour plan_listed_points(const api::PlanRequest& request, const PlanningMap& map, const Endpoint& start,
                        const PlanOptions& options) {
  PlannedVisits planned = plan_visits(map, start, read_points(to_path(request.points), map.frame()), options);
  if (!is_on_map(map, start)) throw InputError("{}", planned.failure);
  if (!planned.failure.empty()) throw NoAnswer("{}", planned.failure);
  for (const auto& [name, reason] : planned.tour.unreached) warn("{} is not reached: {}", name, reason);
  return std::move(planned.tour);
}

// A place off the map is bad input, and any other that cannot be reached has no answer. The path that gets nearest has
// a file of its own, so that nobody takes it for the one that was asked for.
[[noreturn]] void fail_without_path(const api::PlanRequest& request, const PlanningMap& map, const Endpoint& start,
                                    const Endpoint& goal, const PlanOptions& options) {
  const NoPath none = explain_no_path(map.space(), map.frame(), start, goal, options);
  const bool is_bad_input = !is_on_map(map, start) || !is_on_map(map, goal);
  std::string message = none.cause;
  if (none.nearest && !request.output.empty() && !is_bad_input) {
    fs::path file = to_path(request.output);
    file = file.parent_path() / (file.stem().string() + "-nearest" + file.extension().string());
    const PlanReport report = report_of_plan(map, request, {.plan = *none.nearest}, options.max_length);
    write_plan_or_commands(file, report);
    message +=
        fmt::format("; the safe path that gets nearest, of {:.2f} m, is in {}", report.tour.plan.length, file.string());
  }
  if (!none.suggestion.empty()) message += "; " + none.suggestion;
  if (map.rover_pose() && contains(none.cause, kHazardNames.back())) {
    message += fmt::format("; the cost map is for {}, so if the vehicle itself is to drive, make one with its --rover",
                           map.rover().name);
  }
  if (is_bad_input) throw InputError("{}", message);
  throw NoAnswer("{}", message);
}

Plan plan_to_goal(const api::PlanRequest& request, const PlanningMap& map, const Endpoint& start,
                  const PlanOptions& options) {
  const Endpoint goal = endpoint_at(map, *request.to);
  std::optional<Plan> plan;
  if (is_on_map(map, start) && place_fault(map.space(), map.frame(), goal).empty()) {
    plan = find_path(map.space(), start, goal, options);
  }
  if (!plan) fail_without_path(request, map, start, goal, options);
  return std::move(*plan);
}

PlanReport plan_on(const PlanningMap& map, const api::PlanRequest& request) {
  const Endpoint start = start_of(request, map);
  const PlanOptions options = planner_settings(request, map);
  Tour tour = request.to ? Tour{.plan = plan_to_goal(request, map, start, options)}
                         : plan_listed_points(request, map, start, options);
  remark_on(map, start, tour.plan);
  return report_of_plan(map, request, std::move(tour), options.max_length);
}

api::PlanResult make_plan(api::PlanRequest request) {
  if (const auto* path = std::get_if<api::Path>(&request.map); path != nullptr && fs::is_directory(to_path(*path))) {
    fill_from_edits(to_path(*path), request);
  }
  const bool is_tour = !request.points.empty();
  if (request.to.has_value() == is_tour) throw InputError("give either --to X,Y or --points FILE");
  const PlanningMap map(request);
  const PlanReport report = plan_on(map, request);
  if (!request.output.empty()) write_plan_or_commands(to_path(request.output), report);
  for (const api::Path& other : request.also) write_plan_or_commands(to_path(other), report);
  if (map.work() != nullptr && !request.output.empty()) {
    store_result(*map.work(), "plan", to_path(request.output), plan_json(report));
  }
  return plan_result(report);
}

}  // namespace

Options plan_options(api::PlanRequest& request) {
  return {required(source_option("MAP", "A work directory, a cost GeoTIFF or a ROS map's YAML file", request.map)),
          place_option("--from",
                       "The start: X,Y or X,Y,HEADING, in degrees counter-clockwise from +x (default: as set in "
                       "`shadowline serve`, or the rover's own pose)",
                       request.from),
          place_option("--to", "The goal: X,Y or X,Y,HEADING", request.to),
          path_option("--points", "Instead of --to, visit the points that this YAML or CSV file lists", request.points),
          output_option("The JSON file to write the plan to", request.output),
          paths_option(
              "--also",
              "Also write the path to a .geojson or .csv file, or its drive commands to a .yaml file; may be repeated",
              request.also),
          choice_option(
              "--planner",
              "corridor (the default) plans for the rover's shape and turns; grid finds the cheapest 8-connected path",
              request.planner, {"corridor", "grid"}),
          weights_option("--criteria", "The weight of each cost that the path minimises (default terrain=1)",
                         request.criteria, criterion_names()),
          number_option("--tether", "The metres of tether that are left (default: the rover's whole tether)",
                        request.tether, 0, 1e9),
          number_option("--widen", "Widen the corridor in which the planner searches by this many metres on each side",
                        request.widen, 0, 1e6),
          path_option("--corridor", "Also search within the polygons of this GeoJSON file", request.corridor),
          text_option("--rover", "The rover, if MAP is a file; a ROS map's obstacles are inflated by its shape",
                      request.rover),
          soil_option(request.soil)};
}

api::PlanResult api::plan(const PlanRequest& request, const Context& context) {
  return result_of_call(context, [&] { return make_plan(checked(request, plan_options)); });
}

}  // namespace shadowline
