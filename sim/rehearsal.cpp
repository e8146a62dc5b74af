#include "sim/rehearsal.h"

#include <algorithm>

#include "core/call.h"
#include "robot/navigation/guidance/command_executor.h"

namespace shadowline {
namespace {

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

// Fills in how far the rover really strayed from `segments`, which go with the poses of its true track.
void judge_offsets(const std::vector<PathSegment>& segments, DriveLog& log) {
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const double offset = segments[i].distance_to(log.true_track[i].position);
    log.largest_offset = std::max(log.largest_offset, offset);
    const bool stopped_there = !log.arrived && i + 1 == log.true_track.size();
    if (offset > log.margins.off_track && !stopped_there) log.left_margin_unnoticed = true;
  }
}

}  // namespace

DriveLog rehearse(const Rehearsal& rehearsal, const Mission& mission, std::uint64_t seed) {
  SimulatedRover hardware(rehearsal.world, rehearsal.head, rehearsal.rover, rehearsal.soil, mission.start,
                          rehearsal.faults, seed);
  SimulatedChassis blind(rehearsal.world, rehearsal.rover, rehearsal.soil, mission.start,
                         SimulatedChassis::Start::kMisplaced, rehearsal.faults, seed);
  CommandExecutor executor(hardware, rehearsal.head, rehearsal.map, rehearsal.rover, rehearsal.range_finder);
  const Briefing briefing{.head = rehearsal.head,
                          .ground = rehearsal.map,
                          .field = rehearsal.field,
                          .rover = rehearsal.rover,
                          .margins = rehearsal.margins,
                          .spare_tether = mission.tether - mission.length()};
  Guidance guidance(briefing, mission.start);
  const bool arrived = run_guided(mission, guidance, executor);

  DriveLog log{
      .arrived = arrived,
      .seed = seed,
      .time = guidance.time(),
      .mishap = hardware.mishap(),
      .collision = hardware.collision(),
      .margins = rehearsal.margins,
      .planned_track = planned_track(mission),
      .estimated_track = guidance.track(),
      .true_track = hardware.track(),
      .track_times = guidance.track_times(),
      .dead_reckoning_track = dead_reckoning(blind, rehearsal.rover, rehearsal.soil, mission, rehearsal.margins),
      .events = guidance.events(),
      .obstacles = guidance.map().obstacles()};
  judge_offsets(guidance.segments(), log);
  judge_drive(rehearsal.map, rehearsal.rover, log);
  return log;
}

}  // namespace shadowline
