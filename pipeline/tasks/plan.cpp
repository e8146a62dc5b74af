#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "io/driving/points_file.h"
#include "io/maps/polygon_file.h"
#include "io/results/plan_file.h"
#include "io/text/strings.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/conversions.h"
#include "pipeline/support/planning_map.h"
#include "pipeline/workspace/edits.h"
#include "pipeline/workspace/results.h"
#include "planner/tour.h"
#include "planner_bridge/drive_commands.h"

namespace shadowline {
namespace {

// Typed as X,Y or X,Y,HEADING.
Option place_option(const std::string& flag, std::string help, std::optional<api::Place>& field) {
  Option option{flag, Option::Kind::kText, std::move(help)};
  option.get = [&field] {
    if (!field) return Json();
    return Json(fmt::format("{},{}{}", field->x, field->y, field->heading ? fmt::format(",{}", *field->heading) : ""));
  };
  option.set = [&field, flag](const Json& value) {
    const std::string text = value;
    std::vector<double> numbers;
    for (const std::string& word : split(text, ",")) numbers.push_back(parse_number(word).value_or(kNan));
    const auto is_sound = [](double number) { return std::abs(number) < limits::kCoordinate; };
    if (numbers.size() < 2 || numbers.size() > 3 || !std::all_of(numbers.begin(), numbers.end(), is_sound)) {
      throw api::Error(api::Error::Kind::kBadInput,
                       fmt::format("{} is \"{}\": write X,Y or X,Y,HEADING, such as 1.5,-2,90", flag, text));
    }
    field = api::Place{numbers[0], numbers[1], numbers.size() == 3 ? std::optional(numbers[2]) : std::nullopt};
  };
  return option;
}

// In the raster's metres. A place off the map is bad input, and one that the rover cannot be at has no answer.
Endpoint usable_endpoint(const PlanningMap& map, const char* role, const api::Place& place) {
  Endpoint endpoint{.position = map.frame().to_raster({place.x, place.y})};
  if (place.heading) endpoint.heading = radians(*place.heading) - map.frame().yaw();
  const std::string fault = map.fault_at(endpoint.position);
  if (fault.empty()) return endpoint;
  const std::string message = fmt::format("the {} {} is {}", role, map.frame().text(endpoint.position), fault);
  const Grid& grid = map.field().grid;
  if (!grid.contains(grid.cell_at(endpoint.position))) throw InputError("{}", message);
  throw NoAnswer("{}", message);
}

PlanOptions planner_settings(const api::PlanRequest& request, const PlanningMap& map) {
  PlanOptions options;
  if (request.planner == api::Planner::kGrid) options.planner = PlannerKind::kGrid;
  options.corridor.widen = request.widen.value_or(0);
  if (!request.corridor.empty()) options.corridor.extra = read_polygons(to_path(request.corridor), map.field().grid);
  if (map.rover().tether_length > 0) options.max_length = map.rover().tether_length;
  if (request.tether) options.max_length = *request.tether;
  return options;
}

Tour plan_visits(const api::PlanRequest& request, const PlanningMap& map, const Endpoint& start) {
  std::vector<PointOfReference> usable;
  std::map<std::string, std::string> unusable;
  for (const PointOfReference& point : read_points(to_path(request.points), map.frame())) {
    if (const std::string fault = map.fault_at(point.position); fault.empty()) {
      usable.push_back(point);
    } else {
      unusable[point.name] = "it is " + fault;
    }
  }
  Tour tour = plan_tour(map.field(), map.rover(), map.terrain(), start, usable, planner_settings(request, map));
  tour.unreached.merge(unusable);
  std::vector<std::string> lines;
  for (const auto& [name, reason] : tour.unreached) lines.push_back(fmt::format("{} is not reached: {}", name, reason));
  if (tour.visits.empty()) throw NoAnswer("{}", fmt::join(lines, "\n  "));
  for (const std::string& line : lines) warn("{}", line);
  return tour;
}

// The planner counts in the grid's metres, which are true only at the middle of a large map.
void measure_on_ground(const Grid& grid, Plan& plan) {
  // As a share. It is about what a rover's odometry is off by.
  constexpr double kHarmlessError = 0.01;
  if (grid.local_scales.empty()) return;
  double in_grid = 0;
  double on_ground = 0;
  double largest_error = 0;
  for (std::size_t i = 1; i < plan.path.size(); ++i) {
    const double step = (plan.path[i].position - plan.path[i - 1].position).norm();
    const double true_step = grid.ground_length(plan.path[i - 1].position, plan.path[i].position);
    in_grid += step;
    on_ground += true_step;
    if (step > 0) largest_error = std::max(largest_error, std::abs(true_step / step - 1));
  }
  if (in_grid == 0) return;
  plan.length *= on_ground / in_grid;
  plan.cost *= on_ground / in_grid;
  if (largest_error > kHarmlessError) {
    warn(
        "along this path the map's scale is up to {:.0f}% from that at its middle. The lengths allow for it, but the "
        "choice of route, the headings and the drive commands do not: for those, crop the DEM or reproject it",
        100 * largest_error);
  }
}

PlanReport plan_on(const PlanningMap& map, const api::PlanRequest& request) {
  PlanReport report{.frame = map.frame(),
                    .rover = map.rover().name,
                    .planner = request.planner == api::Planner::kGrid ? "grid" : "corridor",
                    .map_digest = map.digest()};
  const Endpoint start = usable_endpoint(map, "start", *request.from);
  std::optional<double> goal_heading;
  if (request.to) {
    const Endpoint goal = usable_endpoint(map, "goal", *request.to);
    goal_heading = goal.heading;
    report.tour.plan = plan_path(map.field(), map.rover(), map.terrain(), start, goal, planner_settings(request, map));
  } else {
    report.tour = plan_visits(request, map, start);
  }
  measure_on_ground(map.field().grid, report.tour.plan);
  const Plan& plan = report.tour.plan;
  const double start_heading = plan.path[0].heading;
  report.commands.start = {map.frame().to_map(plan.corners[0]), radians(map.frame().degrees_in_map(start_heading))};
  report.commands.chains = {chain_along(plan.corners, start_heading, goal_heading, map.rover().wheel_rate)};
  return report;
}

void write_plan_or_commands(const fs::path& path, const PlanReport& report) {
  const std::string extension = lower(path.extension().string());
  if (extension == ".yaml" || extension == ".yml") {
    write_bytes(path, commands_text(report.commands));
  } else {
    write_plan(path, report);
  }
}

api::PlanResult plan_result(const PlanReport& report) {
  const Plan& plan = report.tour.plan;
  const auto point = [&](const Vec2& place) { return to_api(report.frame.to_map(place)); };
  api::PlanResult result{.length = plan.length,
                         .cost = plan.cost,
                         .start = to_api(report.commands.start),
                         .chain = to_api(report.commands.chains[0]),
                         .unreached = report.tour.unreached};
  for (const Pose2& pose : plan.path) {
    const api::Point place = point(pose.position);
    result.path.push_back({place.x, place.y, report.frame.degrees_in_map(pose.heading)});
  }
  for (std::size_t i = 1; i < plan.corners.size(); ++i) {
    const Vec2 step = plan.corners[i] - plan.corners[i - 1];
    result.segments.push_back({point(plan.corners[i - 1]), point(plan.corners[i]),
                               report.frame.degrees_in_map(heading_of(step)),
                               report.frame.grid.ground_length(plan.corners[i - 1], plan.corners[i])});
  }
  for (const auto& [name, corner] : report.tour.visits) {
    result.visits.push_back({name, point(plan.corners[corner]), corner});
  }
  return result;
}

api::PlanResult make_plan(api::PlanRequest request) {
  if (const auto* path = std::get_if<api::Path>(&request.map); path != nullptr && fs::is_directory(to_path(*path))) {
    fill_from_edits(to_path(*path), request);
  }
  if (!request.from) throw InputError("give the start as --from X,Y or --from X,Y,HEADING");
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
          place_option("--from", "The start: X,Y or X,Y,HEADING (default: as set in `shadowline serve`)", request.from),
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
                      request.rover)};
}

api::PlanResult api::plan(const PlanRequest& request, const Context& context) {
  return result_of_call(context, [&] { return make_plan(checked(request, plan_options)); });
}

}  // namespace shadowline
