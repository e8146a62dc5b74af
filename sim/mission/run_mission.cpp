#include "sim/mission/run_mission.h"

#include <algorithm>

#include "core/call.h"
#include "robot/mission/components/onboard.h"
#include "robot/mission/supervision/supervisor.h"
#include "sim/mission/motion_recorder.h"

namespace shadowline {
namespace {

// Keeps the map as it grows. It keeps every second snapshot whenever there are too many, which bounds its memory.
class MapRecorder {
 public:
  explicit MapRecorder(MissionLog& log) : log_(log) {}

  void record(const RoverMap& map, double time, const Pose2& real) {
    log_.dem = map.dem;
    latest_ = {time, map.costs.zones};
    if (map.travel != travel_) log_.track.push_back({time, map.pose(), real});
    // A closed loop, or a further look, can correct the last stop.
    log_.track.back().estimated = map.pose();
    travel_ = map.travel;
    if (looks_++ % stride_ == 0) log_.maps.push_back(*latest_);
    if (log_.maps.size() < kMostMapSnapshots) return;
    for (std::size_t index = 0; 2 * index < kMostMapSnapshots; ++index) log_.maps[index] = log_.maps[2 * index];
    log_.maps.resize(kMostMapSnapshots / 2);
    stride_ *= 2;
  }

  void finish() {
    if (latest_ && log_.maps.back().time != latest_->time) log_.maps.push_back(*latest_);
  }

 private:
  MissionLog& log_;
  std::optional<MapSnapshot> latest_;
  std::optional<double> travel_;
  int looks_ = 0;
  int stride_ = 1;
};

void check_faults(const MissionFaults& faults, const RoverSystem& system, const Catalogue& catalogue) {
  for (const MissionFaults::Death& death : faults.deaths) component_named(catalogue, death.component);
  if (faults.stall && !system.arm) {
    faults.stall->joint.fail("the rover {} has no arm that could stall", system.rover.name);
  }
}

// It is no error, since a mission may be meant to show what the rover does then.
void warn_of_forbidden_goals(const Supervisor& supervisor, const CostField& prior) {
  std::set<std::string> warnings;
  for (const Action* primitive : supervisor.primitives()) {
    for (const Action::Write& write : primitive->writes) {
      const DriveGoal* goal = write.message ? std::get_if<DriveGoal>(&*write.message) : nullptr;
      if (goal == nullptr || prior.usable(prior.grid.cell_at(goal->place))) continue;
      const std::string warning =
          fmt::format("{}: {} is off the prior map or forbidden on it, so the rover can at best come near it",
                      write.place, place_in_words(goal->place));
      if (warnings.insert(warning).second) warn("{}", warning);
    }
  }
}

// Each component is killed once, when it first runs at or after its time.
void inject_deaths(std::vector<MissionFaults::Death>& deaths, Network& network) {
  std::erase_if(deaths, [&](const MissionFaults::Death& death) {
    return network.time() >= death.at &&
           network.kill(component_named(network.catalogue(), death.component), "an injected fault");
  });
}

// Tells whoever waits what the rover is doing, and where that departs from its plan.
class MissionNarrator {
 public:
  void tell_news(const Timeline& timeline) {
    constexpr std::array kDepartures = {"timeout", "retry", "fallback", "died", "pause", "resume", "goal"};
    constexpr std::size_t kLongestArguments = 60;
    for (; events_told_ < timeline.events.size(); ++events_told_) {
      const MissionEvent& event = timeline.events[events_told_];
      if (std::ranges::count(kDepartures, event.kind) == 0) continue;
      inform("{:>7.0f} s    {} ({})", event.time, event.kind, event.source);
    }
    for (; actions_told_ < timeline.actions.size(); ++actions_told_) {
      const ActionRecord& action = timeline.actions[actions_told_];
      if (action.depth > 0) continue;
      inform("{:>7.0f} s  {} {}", action.start, action.name, action.arguments.substr(0, kLongestArguments));
    }
  }

 private:
  std::size_t events_told_ = 0;
  std::size_t actions_told_ = 0;
};

}  // namespace

NetworkDiagram check_mission(const MissionPlan& plan, const MissionFaults& faults) {
  // No component starts, so a patch of level ground will do for a site.
  const Grid grid = square_grid(plan.system.rover.length, plan.system.rover.length, plan.system.start.position);
  const MissionSite site{.world = std::make_shared<World>(grid, cv::Mat1f::zeros(grid.size), Faults().obstacles),
                         .faults = faults};
  SimulatedHardware hardware(site, plan.system, Soil(), /*seed=*/0);
  RoverStorage storage;
  const Catalogue catalogue = catalogue_of({plan.system, hardware, storage});
  check_faults(faults, plan.system, catalogue);
  const Supervisor supervisor(catalogue, plan.mission, plan.script);
  warn_of_forbidden_goals(supervisor, plan.system.prior);
  return supervisor.diagram();
}

MissionLog run_mission(const MissionPlan& plan, const MissionSite& site, const Soil& soil, std::uint64_t seed) {
  SimulatedHardware hardware(site, plan.system, soil, seed);
  RoverStorage storage;
  MissionLog log{.seed = seed};
  MapRecorder recorder(log);
  MotionRecorder motion(hardware, site, plan.system);
  Supervisor supervisor(catalogue_of({plan.system, hardware, storage}), plan.mission, plan.script,
                        [&](PortId /*output*/, const Message& message) {
                          if (const auto* map = std::get_if<std::shared_ptr<const RoverMap>>(&message)) {
                            recorder.record(**map, supervisor.network().time(), hardware.pose());
                          }
                        });
  std::vector<MissionFaults::Death> deaths = site.faults.deaths;
  MissionNarrator narrator;
  while (supervisor.step()) {
    stop_if_cancelled();
    narrator.tell_news(supervisor.timeline());
    inject_deaths(deaths, supervisor.network());
    hardware.advance(kClockTick);
    motion.update(supervisor.network().time());
    if (!hardware.accident().empty()) supervisor.abort("accident", hardware.accident());
  }
  for (const MissionFaults::Death& death : deaths) {
    warn("{}: {} did not run at or after {:g} s, so it never died", death.component.place, death.component.word,
         death.at);
  }
  for (std::size_t index = 0; index < plan.script.commands.size(); ++index) {
    if (supervisor.link().is_delivered(index)) continue;
    const OperatorCommand& command = plan.script.commands[index];
    warn("{}: this command had no effect, since the mission ended first{}", command.place,
         command.after.empty() ? "" : fmt::format(", or had no event \"{}\" before its end", command.after));
  }
  recorder.finish();
  log.timeline = supervisor.timeline();
  log.network = supervisor.diagram();
  log.truth = hardware.truth();
  log.recording = motion.finish(supervisor.network().time());
  return log;
}

}  // namespace shadowline
