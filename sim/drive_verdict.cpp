#include "sim/drive_verdict.h"

#include <fmt/format.h>

#include <algorithm>
#include <opencv2/core.hpp>

#include "core/call.h"
#include "evaluator/steering.h"

namespace shadowline {
namespace {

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

std::vector<Pose2> planned_track(const Mission& mission) {
  std::vector<Pose2> track = {mission.start};
  for (const MissionStep& step : mission.steps) {
    const Polyline line = step.segments();
    for (std::size_t i = 1; i < line.corners.size(); ++i) track.push_back({line.corners[i], line.heading_on(i - 1)});
  }
  return track;
}

std::vector<Pose2> dead_reckoning(SimulatedChassis& chassis, const Rover& rover, const Soil& soil,
                                  const Mission& mission, const Margins& margins) {
  std::vector<Pose2> track = {chassis.pose()};
  for (const DriveCommand& command :
       Steering(rover, soil).corrected(planned_commands(mission, rover, margins.off_track))) {
    stop_if_cancelled();
    chassis.drive(command);
    track.push_back(chassis.pose());
  }
  return track;
}

void judge_drive(const Ground& map, const Rover& rover, DriveLog& log) {
  const Vec2 goal = log.planned_track.back().position;
  log.final_error = (log.true_track.back().position - goal).norm();
  log.dead_reckoning_error = (log.dead_reckoning_track.back().position - goal).norm();
  judge_on_map(map, rover, log);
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
