#include "sim/mission/own_camera_drive.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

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
  for (const MissionStep& step : drive.route->steps) {
    if (step.route.empty())
      standard.steps.push_back({.place = kPlanPlace, .activity = step.action, .seconds = step.seconds});
    standard.time_limit += step.seconds;
    for (std::size_t corner = step.route.size() > 1 ? 1 : 0; corner < step.route.size(); ++corner) {
      standard.steps.push_back(
          step_to(step.route[corner], corner + 1 == step.route.size() ? step.heading : std::nullopt));
    }
  }
  return standard;
}

Box2 area_of_drive(const OwnCameraDrive& drive) {
  // In the rover's lengths: about as far as it sees.
  constexpr double kBorder = 4;
  Box2 area;
  if (drive.route) {
    for (const Pose2& pose : planned_track(*drive.route)) area.extend(pose.position);
  } else {
    const cv::Rect usable = cv::boundingRect(drive.field.cost < kDoubleInfinity);
    area.extend(drive.field.grid.centre(usable.tl())).extend(drive.field.grid.centre(usable.br()));
  }
  return {area.min().array() - kBorder * drive.rover.length, area.max().array() + kBorder * drive.rover.length};
}

DriveLog drive_log_of(const OwnCameraDrive& drive, const MissionSite& site, const MissionLog& run) {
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
  return log;
}

}  // namespace shadowline
