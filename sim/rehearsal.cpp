#include "sim/rehearsal.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/call.h"
#include "evaluator/steering.h"
#include "robot/navigation/guidance/command_executor.h"

namespace shadowline {
namespace {

SimulatedRover rover_at_start(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed) {
  return {rehearsal.world, rehearsal.head, rehearsal.rover, rehearsal.soil, mission.start, rehearsal.faults, seed};
}

// Steps guidance to the end of a drive. Returns whether it arrived.
bool drive_guided(const MissionStep& drive, Guidance& guidance, CommandExecutor& executor) {
  // The route begins where the rover is. That is a waypoint only if the drive is a turn on the spot.
  const auto first_waypoint = drive.route.size() > 1 ? drive.route.begin() + 1 : drive.route.begin();
  guidance.set_route({first_waypoint, drive.route.end()}, drive.heading, drive.backward);
  GuidanceCommand command = guidance.step(NoObservation{});
  while (!is_final(command)) {
    stop_if_cancelled();
    command = guidance.step(executor.carry_out(command));
  }
  return std::holds_alternative<Arrived>(command);
}

// Returns whether every drive arrived. The mission ends at the first that does not.
bool run_guided(const Mission& mission, Guidance& guidance, CommandExecutor& executor) {
  for (const MissionStep& step : mission.steps) {
    if (step.route.empty()) {
      guidance.log_action(step.action, step.seconds);
    } else if (!drive_guided(step, guidance, executor)) {
      return false;
    }
  }
  return true;
}

// The mission's turns and straight moves. The latter are cut into parts of at most `longest`, so that they meet about
// as many draws of the slip as guidance's moves do.
std::vector<DriveCommand> planned_commands(const Mission& mission, const Rover& rover, double longest) {
  std::vector<DriveCommand> commands;
  double heading = mission.start.heading;
  for (const MissionStep& step : mission.steps) {
    const Chain chain = chain_of(motions_along(step.segments(), heading, step.heading), rover.wheel_rate, rover.track);
    for (const DriveCommand& whole : chain.commands) {
      const int parts = std::max(cvCeil(std::abs(whole.delta_position) / longest), 1);
      const DriveCommand part{.delta_position = whole.delta_position / parts,
                              .delta_heading = whole.delta_heading / parts,
                              .wheel_rate = whole.wheel_rate};
      commands.insert(commands.end(), parts, part);
      heading += whole.delta_heading;
    }
  }
  return commands;
}

// The true track under the planned commands, with the slip of level ground allowed for, and no look at the rover.
std::vector<Pose2> dead_reckoning(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed) {
  SimulatedRover blind = rover_at_start(rehearsal, mission, seed);
  const std::vector<DriveCommand> planned = planned_commands(mission, rehearsal.rover, rehearsal.margins.off_track);
  for (const DriveCommand& command : Steering(rehearsal.rover, rehearsal.soil).corrected(planned)) {
    stop_if_cancelled();
    blind.drive(command);
  }
  return blind.track();
}

std::vector<Pose2> planned_track(const Mission& mission) {
  std::vector<Pose2> track = {mission.start};
  for (const MissionStep& step : mission.steps) {
    const Polyline line = step.segments();
    for (std::size_t i = 1; i < line.corners.size(); ++i) track.push_back({line.corners[i], line.heading_on(i - 1)});
  }
  return track;
}

// Fills in how far the rover really strayed from `segments`, which go with the poses of its true track.
void judge_offsets(const std::vector<PathSegment>& segments, DriveLog& log) {
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const double offset = segments[i].distance_to(log.true_track[i].position);
    log.largest_offset = std::max(log.largest_offset, offset);
    const bool stopped_there = !log.arrived && i + 1 == log.true_track.size();
    if (offset > log.margins.off_track && !stopped_there) log.left_margin_unnoticed = true;
  }
}

// The simulated world has no red zones, and is smooth where the map is unknown. So the true track is held against the
// map itself.
void judge_on_map(const Ground& map, const Rover& rover, DriveLog& log) {
  const std::vector<Pose2>& track = log.true_track;
  for (std::size_t i = 1; i < track.size(); ++i) {
    const Vec2 way = track[i].position - track[i - 1].position;
    const double turn = wrap_angle(track[i].heading - track[i - 1].heading);
    const int steps = cvCeil((way.norm() + rover.reach() * std::abs(turn)) / rover.wheel_width);
    for (int step = 1; step <= steps; ++step) {
      const Pose2 pose{track[i - 1].position + way * step / steps, track[i - 1].heading + turn * step / steps};
      const Trespass trespass = map.trespass(rover, pose, track[0]);
      if (trespass.red_zone && !log.collision) log.collision = pose.position;
      const bool on_unknown_ground = trespass.unknown_ground || !settle(map, rover, pose).known;
      if (on_unknown_ground && log.mishap == Mishap::kNone) log.mishap = Mishap::kUnknownGround;
    }
  }
}

}  // namespace

DriveLog rehearse(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed) {
  SimulatedRover hardware = rover_at_start(rehearsal, mission, seed);
  CommandExecutor executor(hardware, rehearsal.head, rehearsal.map, rehearsal.rover, rehearsal.range_finder);
  const Briefing briefing{.head = rehearsal.head,
                          .ground = rehearsal.map,
                          .field = rehearsal.field,
                          .rover = rehearsal.rover,
                          .margins = rehearsal.margins,
                          .spare_tether = mission.tether - mission.length()};
  Guidance guidance(briefing, mission.start);
  const bool arrived = run_guided(mission, guidance, executor);

  DriveLog log{.arrived = arrived,
               .seed = seed,
               .time = guidance.time(),
               .mishap = hardware.mishap(),
               .collision = hardware.collision(),
               .margins = rehearsal.margins,
               .planned_track = planned_track(mission),
               .estimated_track = guidance.track(),
               .true_track = hardware.track(),
               .dead_reckoning_track = dead_reckoning(rehearsal, mission, seed),
               .events = guidance.events(),
               .obstacles = guidance.map().obstacles()};
  const Vec2 goal = log.planned_track.back().position;
  log.final_error = (log.true_track.back().position - goal).norm();
  log.dead_reckoning_error = (log.dead_reckoning_track.back().position - goal).norm();
  judge_offsets(guidance.segments(), log);
  judge_on_map(rehearsal.map, rehearsal.rover, log);
  return log;
}

std::string reason_against_uplink(const DriveLog& log) {
  if (log.collision) {
    return fmt::format("the rover collided, tilted too far or entered a red zone at {:.2f},{:.2f}", log.collision->x(),
                       log.collision->y());
  }
  if (log.mishap != Mishap::kNone) {
    return fmt::format("the rover {}", kMishapNames.at(static_cast<std::size_t>(log.mishap)));
  }
  if (!log.arrived) return "the drive stopped short";
  if (log.left_margin_unnoticed) {
    return fmt::format("the rover strayed {:.3f} m from its path unnoticed, and the margin is {:.3f}",
                       log.largest_offset, log.margins.off_track);
  }
  return "";
}

}  // namespace shadowline
