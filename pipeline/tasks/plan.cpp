#include "core/call.h"
#include "core/error.h"
#include "io/driving/points_file.h"
#include "io/maps/polygon_file.h"
#include "io/text/strings.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/plan_output.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/results.h"
#include "planner/nearby_obstacles.h"
#include "planner/no_path.h"
#include "planner/place_fault.h"
#include "planner/tour.h"

namespace shadowline {
namespace {

// In the raster's metres.
Endpoint endpoint_at(const PlanningMap& map, const api::Place& place) {
  Endpoint endpoint{.position = map.frame().to_raster({place.x, place.y})};
  if (place.heading) endpoint.heading = radians(*place.heading) - map.frame().yaw();
  return endpoint;
}

bool is_on_map(const PlanningMap& map, const Endpoint& end) {
  return map.grid().contains(map.grid().cell_at(end.position));
}

// Where the input says how the rover stands, that is the start, and a start near it has its heading.
Endpoint start_of(const api::PlanRequest& request, const PlanningMap& map) {
  // In the rover's radii: as near as one types or clicks its place.
  constexpr double kAtTheRover = 0.25;
  // More than the labels' error and than the rounding of a typed heading.
  constexpr double kOtherHeading = radians(2);
  const std::optional<Pose2>& rover = map.rover_pose();
  if (!request.from) {
    if (!rover) throw InputError("give the start as --from X,Y or --from X,Y,HEADING");
    return {rover->position, rover->heading};
  }
  Endpoint start = endpoint_at(map, *request.from);
  if (!rover || (start.position - rover->position).norm() > kAtTheRover * map.rover().radius()) return start;
  if (!start.heading) start.heading = rover->heading;
  if (std::abs(wrap_angle(*start.heading - rover->heading)) > kOtherHeading) {
    warn("the start's heading is {:.1f}°, and the input says that the rover stands at {:.1f}°", *request.from->heading,
         degrees(rover->heading));
  }
  return start;
}

PlanOptions planner_settings(const api::PlanRequest& request, const PlanningMap& map) {
  PlanOptions options;
  if (request.planner == api::Planner::kGrid) options.planner = PlannerKind::kGrid;
  options.corridor.widen = request.widen.value_or(0);
  if (!request.corridor.empty()) options.corridor.extra = read_polygons(to_path(request.corridor), map.grid());
  options.max_length = request.tether.value_or(map.rover().tether_limit());
  return options;
}

Tour plan_visits(const api::PlanRequest& request, const PlanningMap& map, const Endpoint& start,
                 const PlanOptions& options) {
  const DriveSpace& space = map.space();
  const std::vector<PointOfReference> points = read_points(to_path(request.points), map.frame());
  const auto explain = [&](const Vec2& place) {
    return explain_no_path(space, map.frame(), start, {place, {}}, options).text();
  };
  if (!start_fault(space, map.frame(), start).empty()) {
    const std::string message = explain(points.at(0).position);
    if (!is_on_map(map, start)) throw InputError("{}", message);
    throw NoAnswer("{}", message);
  }
  std::vector<PointOfReference> usable;
  std::map<std::string, std::string> unusable;
  for (const PointOfReference& point : points) {
    if (space.field.headings_at(point.position) != 0) {
      usable.push_back(point);
    } else {
      unusable[point.name] = explain(point.position);
    }
  }
  Tour tour = plan_tour(space, start, usable, options);
  tour.unreached.merge(unusable);
  std::vector<std::string> lines;
  for (const auto& [name, reason] : tour.unreached) lines.push_back(fmt::format("{} is not reached: {}", name, reason));
  if (tour.visits.empty()) throw NoAnswer("{}", fmt::join(lines, "\n  "));
  for (const std::string& line : lines) warn("{}", line);
  return tour;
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

// What an operator should know before using the plan.
void remark_on(const PlanningMap& map, const Endpoint& start, const Plan& plan) {
  if (!start.heading && plan.length > 0) {
    inform("the start has no heading, so the commands are for a rover that faces {:.1f}°",
           map.frame().degrees_in_map(plan.start.heading));
  }
  const auto is_tight = [&](const Pose2& pose) { return !map.space().field.can_turn_at(pose.position); };
  if (std::ranges::any_of(plan.path, is_tight)) {
    inform("the path has places with no room to turn, and little for error: evaluate or rehearse it");
  }
  if (!plan.departure) return;
  warn(
      "the rover starts at or within its margin of a hazard: its first leg, of {:.2f} m, leads out without coming "
      "nearer",
      plan.departure->length);
  if (overlaps_obstacle(map.space(), plan.start)) {
    warn("by the map, the rover is on or against that hazard already: check the start before you drive");
  }
}

PlanReport plan_on(const PlanningMap& map, const api::PlanRequest& request) {
  const Endpoint start = start_of(request, map);
  const PlanOptions options = planner_settings(request, map);
  Tour tour =
      request.to ? Tour{.plan = plan_to_goal(request, map, start, options)} : plan_visits(request, map, start, options);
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
                       "The start: X,Y or X,Y,HEADING (default: as set in `shadowline serve`, or the rover's own pose)",
                       request.from),
          place_option("--to", "The goal: X,Y or X,Y,HEADING", request.to),
          path_option("--points", "Instead of --to, a tour of the points of reference in this YAML or CSV file",
                      request.points),
          output_option("The plan, as JSON", request.output),
          paths_option("--also", "Also write it as .geojson, .csv, or drive commands in .yaml; may be repeated",
                       request.also),
          choice_option("--planner", "For the rover, or the exact optimum for a point (default corridor)",
                        request.planner, {"corridor", "grid"}),
          weights_option("--criteria", "What to minimise (default terrain=1)", request.criteria, criterion_names()),
          number_option("--tether", "The metres of tether that are left (default: the rover's whole tether)",
                        request.tether, 0, 1e9),
          number_option("--widen", "Widen the corridor by this many metres on each side", request.widen, 0, 1e6),
          path_option("--corridor", "Add the polygons of this GeoJSON file to the corridor", request.corridor),
          text_option("--rover", "Where MAP is not a work directory, the rover; a ROS map's obstacles grow by it",
                      request.rover),
          soil_option(request.soil)};
}

api::PlanResult api::plan(const PlanRequest& request, const Context& context) {
  return result_of_call(context, [&] { return make_plan(checked(request, plan_options)); });
}

}  // namespace shadowline
