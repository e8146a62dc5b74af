#include "sim/rehearsal.h"

#include "evaluator/steering.h"

namespace shadowline {
namespace {

// The planned commands with the slip of level ground allowed for, and no look at the rover.
std::vector<Pose2> dead_reckoning(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed) {
  const Rover& rover = rehearsal.rover;
  SimulatedRover blind(rehearsal.world, rehearsal.head, rover, rehearsal.soil, mission.start, rehearsal.faults, seed);
  std::vector<DriveCommand> commands;
  double heading = mission.start.heading;
  for (const MissionStep& step : mission.steps) {
    for (const DriveCommand& command : chain_along(step.route, heading, step.heading, rover.wheel_rate).commands) {
      const int parts = std::max(cvCeil(command.delta_position / rehearsal.margins.off_track), 1);
      commands.insert(commands.end(), parts,
                      {command.delta_position / parts, command.delta_heading / parts, command.wheel_rate});
      heading += command.delta_heading;
    }
  }
  for (const DriveCommand& command : Steering(rover, rehearsal.soil).corrected(commands)) blind.drive(command);
  return blind.track();
}

}  // namespace

DriveLog rehearse(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed) {
  SimulatedRover hardware(rehearsal.world, rehearsal.head, rehearsal.rover, rehearsal.soil, mission.start,
                          rehearsal.faults, seed);
  const Briefing briefing{rehearsal.head,  rehearsal.map,     rehearsal.field,
                          rehearsal.rover, rehearsal.margins, rehearsal.range_finder};
  Guidance guidance(hardware, briefing, mission.start);
  std::vector<Pose2> planned = {mission.start};
  bool arrived = true;
  for (const MissionStep& step : mission.steps) {
    for (std::size_t i = 1; i < step.route.size(); ++i) {
      planned.push_back({step.route[i], heading_of(step.route[i] - step.route[i - 1])});
    }
    if (arrived && step.route.empty()) guidance.perform(step.action, step.seconds);
    if (arrived && !step.route.empty()) {
      arrived = guidance.follow({step.route.begin() + (step.route.size() > 1 ? 1 : 0), step.route.end()}, step.heading);
    }
  }
  const std::vector<Pose2>&truth = hardware.track(), blind = dead_reckoning(rehearsal, mission, seed);
  double aside = 0;
  bool unnoticed = false;
  for (std::size_t i = 0; i < guidance.segments().size(); ++i) {
    aside =
        std::max(aside, distance_to_segment(truth[i].position, guidance.segments()[i][0], guidance.segments()[i][1]));
    unnoticed = unnoticed || (aside > rehearsal.margins.off_track && (arrived || i + 1 < truth.size()));
  }
  const Vec2& goal = planned.back().position;
  return {.arrived = arrived,
          .seed = seed,
          .time = guidance.time(),
          .final_error = (truth.back().position - goal).norm(),
          .dead_reckoning_error = (blind.back().position - goal).norm(),
          .largest_offset = aside,
          .left_margin_unnoticed = unnoticed,
          .mishap = hardware.mishap(),
          .margins = rehearsal.margins,
          .planned_track = planned,
          .estimated_track = guidance.track(),
          .true_track = truth,
          .dead_reckoning_track = blind,
          .events = guidance.events(),
          .obstacles = guidance.map().obstacles()};
}

}  // namespace shadowline
