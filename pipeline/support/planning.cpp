#include "pipeline/support/planning.h"

#include "core/call.h"
#include "core/error.h"
#include "io/maps/polygon_file.h"
#include "planner/nearby_obstacles.h"
#include "planner/tour.h"

namespace shadowline {
namespace {

bool can_stand_at(const DriveSpace& space, const PointOfReference& point) {
  return space.field.headings_at(point.position) != 0;
}

// For a point that a tour leaves out.
bool only_tether_is_short(const DriveSpace& space, const Endpoint& from, const PointOfReference& point,
                          PlanOptions options) {
  if (std::isinf(options.max_length) || !can_stand_at(space, point)) return false;
  options.max_length = kDoubleInfinity;
  return find_path(space, from, {point.position, {}}, options).has_value();
}

// How the rover stands when it has come to the point.
Endpoint arrival_at(const Plan& plan, const PointOfReference& point) {
  const auto distance = [&](const Pose2& pose) { return (pose.position - point.position).norm(); };
  return {point.position, std::ranges::min(plan.path, {}, distance).heading};
}

void explain_unreached(const PlanningMap& map, const Endpoint& start, const PointList& list, const PlanOptions& options,
                       PlannedVisits& planned) {
  Tour& tour = planned.tour;
  Endpoint from = start;
  for (const PointOfReference& point : list.points) {
    if (std::ranges::count(tour.visits, point.name, &TourVisit::name) > 0) {
      if (list.in_order) from = arrival_at(tour.plan, point);
    } else if (!only_tether_is_short(map.space(), from, point, options)) {
      const NoPath none = explain_no_path(map.space(), map.frame(), from, {point.position, {}}, options);
      tour.unreached[point.name] = none.text();
      planned.obstructed[point.name] = none;
    }
  }
}

}  // namespace

Endpoint endpoint_at(const PlanningMap& map, const api::Place& place) {
  Endpoint endpoint{.position = map.frame().to_raster({place.x, place.y})};
  if (place.heading) endpoint.heading = radians(*place.heading) - map.frame().yaw();
  return endpoint;
}

bool is_on_map(const PlanningMap& map, const Endpoint& end) {
  return map.grid().contains(map.grid().cell_at(end.position));
}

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

PlannedVisits plan_visits(const PlanningMap& map, const Endpoint& start, const PointList& list,
                          const PlanOptions& options) {
  const DriveSpace& space = map.space();
  if (!start_fault(space, map.frame(), start).empty()) {
    const PointOfReference& first = list.points.at(0);
    const NoPath none = explain_no_path(space, map.frame(), start, {first.position, {}}, options);
    return {.obstructed = {{first.name, none}}, .failure = none.text()};
  }
  std::vector<PointOfReference> usable = list.points;
  std::erase_if(usable, [&](const PointOfReference& point) { return !can_stand_at(space, point); });
  PlannedVisits planned{.tour = (list.in_order ? plan_in_order : plan_tour)(space, start, usable, options)};
  explain_unreached(map, start, list, options, planned);
  if (!planned.tour.visits.empty()) return planned;
  std::vector<std::string> lines;
  for (const auto& [name, reason] : planned.tour.unreached) {
    lines.push_back(fmt::format("{} is not reached: {}", name, reason));
  }
  planned.failure = fmt::format("{}", fmt::join(lines, "\n  "));
  return planned;
}

void remark_on(const PlanningMap& map, const Endpoint& start, const Plan& plan) {
  if (!start.heading && plan.length > 0) {
    inform("the start has no heading, so the commands are for a rover that faces {:.1f}°",
           map.frame().degrees_in_map(plan.start.heading));
  }
  const auto is_tight = [&](const Pose2& pose) { return !map.space().field.can_turn_at(pose.position); };
  if (std::ranges::any_of(plan.path, is_tight)) {
    inform(
        "the path has narrow places, where the rover cannot turn to correct its course: check it with `evaluate` or "
        "`drive`");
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

}  // namespace shadowline
