#include "sim/mission/own_camera_drive.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "core/call.h"
#include "robot/mission/messages.h"
#include "sim/drive_verdict.h"

namespace shadowline {
namespace {

constexpr const char* kPlanPlace = "the plan";

StepSpec step_to(const Vec2& place, std::optional<double> heading) {
  Term term{.place = kPlanPlace, .is_list = true};
  for (const double coordinate : place) term.items.push_back({kPlanPlace, fmt::format("{:.3f}", coordinate)});
  if (heading) term.items.push_back({kPlanPlace, fmt::format("{:.1f}", degrees(*heading))});
  return {.place = kPlanPlace, .call = "goto", .arguments = {{"place", term}}};
}

// The other events are in the mission's own timeline alone.
std::vector<DriveEvent> drive_events_of(const MissionLog& run) {
  const std::map<std::string, EventKind> kinds = {{"slip", EventKind::kSlip},
                                                  {"stuck", EventKind::kStuck},
                                                  {"blocked", EventKind::kObstacle},
                                                  {"arrived", EventKind::kWaypoint},
                                                  {"stopped", EventKind::kStop}};
  std::vector<DriveEvent> events;
  for (const MissionEvent& event : run.timeline.events) {
    if (!kinds.contains(event.kind)) continue;
    Vec2 place = run.truth.path.front().position;
    for (const MissionStop& point : run.track) {
      if (point.time <= event.time) place = point.estimated.position;
    }
    const EventKind kind = kinds.at(event.kind);
    events.push_back({kind, event.time, place, event.detail, kind == EventKind::kObstacle ? "plan around it" : ""});
  }
  return events;
}

double distance_to_track(const Vec2& place, const std::vector<Pose2>& track) {
  double distance = (place - track.front().position).norm();
  for (std::size_t index = 1; index < track.size(); ++index) {
    distance = std::min(distance, distance_to_segment(place, track[index - 1].position, track[index].position));
  }
  return distance;
}

// Each list of numbers in an argument is taken for a place.
void add_places(const Term& term, std::vector<Vec2>& places) {
  for (const Term& item : term.items) add_places(item, places);
  if (term.items.size() < 2) return;
  const std::optional<double> x = number_in(term.items[0]);
  const std::optional<double> y = number_in(term.items[1]);
  if (x && y) places.emplace_back(*x, *y);
}

std::vector<Vec2> places_given_to(const StepSpec& step) {
  std::vector<Vec2> places;
  for (const auto& [parameter, value] : step.arguments) add_places(value, places);
  return places;
}

// The last place that the steps go to if none fails. No action may contain itself.
std::optional<Vec2> last_place(const std::vector<StepSpec>& steps, const MissionSpec& mission) {
  std::optional<Vec2> last;
  for (const StepSpec& step : steps) {
    if (const std::vector<Vec2> given = places_given_to(step); !given.empty()) last = given.back();
    const std::vector<StepSpec> inner =
        step.call.empty() ? step.steps : std::vector{mission.actions.at(step.call).body};
    if (const std::optional<Vec2> place = last_place(inner, mission)) last = place;
  }
  return last;
}

void extend_by_places(const std::vector<StepSpec>& steps, Box2& area) {
  for (const StepSpec& step : steps) {
    for (const Vec2& place : places_given_to(step)) area.extend(place);
    for (const auto* inner : {&step.steps, &step.recover, &step.fallback}) extend_by_places(*inner, area);
  }
}

}  // namespace

MissionSpec mission_along_route(MissionSpec standard, const OwnCameraDrive& drive) {
  // In the rover's lengths: what its own cameras can hold it to, and the loosest that the planner takes.
  constexpr double kLeastTolerance = 0.04;
  constexpr double kMostTolerance = 1;
  const double length = drive.rover.length;
  standard.start = drive.route.value().start;
  standard.tunings.push_back({{kPlanPlace, "global_planner"},
                              "tolerance",
                              std::clamp(drive.margins.on_track, kLeastTolerance * length, kMostTolerance * length)});
  // The plan was made for all the slope that the rover can take.
  standard.tunings.push_back({{kPlanPlace, "mapper"}, "max_slope", degrees(drive.rover.max_slope)});
  if (std::ranges::any_of(drive.route->steps, &MissionStep::backward)) {
    warn("the plan drives a stretch backward, but with its own cameras the rover chooses its direction itself");
  }
  for (const MissionStep& step : drive.route->steps) {
    if (step.route.empty()) {
      standard.steps.push_back({.place = kPlanPlace, .activity = step.action, .seconds = step.seconds});
    }
    standard.time_limit += step.seconds;
    for (std::size_t corner = step.route.size() > 1 ? 1 : 0; corner < step.route.size(); ++corner) {
      standard.steps.push_back(
          step_to(step.route[corner], corner + 1 == step.route.size() ? step.heading : std::nullopt));
    }
  }
  return standard;
}

Box2 area_of_drive(const OwnCameraDrive& drive, const MissionSpec& mission, const OperatorScript& script) {
  // In the rover's lengths: about as far as it sees.
  constexpr double kBorder = 4;
  // Without a planned route, it may need a detour of this share of the mission's extent.
  constexpr double kDetourShare = 0.4;
  const auto grown = [](const Box2& box, double by) { return Box2(box.min().array() - by, box.max().array() + by); };
  Box2 area(mission.start.position);
  extend_by_places(mission.steps, area);
  for (const auto& [name, action] : mission.actions) extend_by_places(std::vector{action.body}, area);
  for (const OperatorCommand& command : script.commands) extend_by_places(command.goal, area);
  if (!drive.route) area = grown(area, kDetourShare * area.diagonal().norm());
  const cv::Rect cells = cv::boundingRect(drive.field.cost < kDoubleInfinity);
  Box2 usable(mission.start.position);
  usable.extend(drive.field.grid.centre(cells.tl())).extend(drive.field.grid.centre(cells.br()));
  return grown(area.intersection(usable), kBorder * drive.rover.length);
}

std::string objection_to_uplink(const OwnCameraDrive& drive, const MissionLog& run) {
  if (run.timeline.is_replaced) return "the operator's goal replaced the plan, so that was not rehearsed to its end";
  std::vector<Vec2> stops;
  for (const MissionStop& stop : run.track) stops.push_back(stop.real.position);
  const double tether = drive.route ? drive.route->tether : drive.rover.tether_limit();
  if (path_length(stops) <= tether) return "";
  return fmt::format("the rover drove {:.1f} m, and its tether allows {:.1f}", path_length(stops), tether);
}

DriveLog drive_log_of(const OwnCameraDrive& drive, const MissionSpec& mission, const MissionSite& site,
                      const MissionLog& run) {
  DriveLog log{.arrived = run.timeline.is_done,
               .seed = run.seed,
               .time = run.timeline.time,
               .mishap = run.truth.mishap,
               .collision = run.truth.collision,
               .margins = drive.margins,
               .estimated_track = {run.truth.path.front()},
               .true_track = run.truth.path,
               .events = drive_events_of(run)};
  for (const MissionStop& point : run.track) log.estimated_track.push_back(point.estimated);
  log.planned_track = drive.route ? planned_track(*drive.route) : log.estimated_track;
  if (!drive.route) log.planned_track.push_back({last_place(mission.steps, mission).value_or(mission.start.position)});
  Mission route{.start = log.planned_track.front()};
  Polyline line;
  for (const Pose2& pose : log.planned_track) line.corners.push_back(pose.position);
  route.steps = drives_along(line);
  SimulatedChassis blind(*site.world, drive.rover, drive.soil, route.start, SimulatedChassis::Start::kExact,
                         site.faults.ground, run.seed);
  log.dead_reckoning_track = dead_reckoning(blind, drive.rover, drive.soil, drive.route.value_or(route), drive.margins);
  for (const Pose2& pose : log.true_track) {
    log.largest_offset = std::max(log.largest_offset, distance_to_track(pose.position, log.planned_track));
  }
  log.left_margin_unnoticed = log.largest_offset > drive.margins.off_track;
  judge_drive(drive.map, drive.rover, log);
  const bool has_fallen_back = std::ranges::count(run.timeline.events, "fallback", &MissionEvent::kind) > 0;
  if (log.arrived && has_fallen_back && log.final_error > drive.margins.off_track) {
    log.arrived = false;
    log.events.push_back({EventKind::kStop, log.time, log.estimated_track.back().position,
                          "a step failed, and its fallback did not take the rover to its last goal"});
  }
  return log;
}

}  // namespace shadowline
