#include "robot/mission/supervision/supervisor.h"

#include <fmt/ranges.h>

#include <algorithm>

namespace shadowline {
namespace {

// In seconds, as a process might take to load. The wheels' watchdog has long stopped them by then.
constexpr double kRestartSeconds = 2;
// A component that dies more often has a fault that restarting does not mend.
constexpr int kMostRestarts = 3;
// Those that a command can answer. After any other of its own, such as "done", the mission is over.
constexpr std::array kSupervisionEvents = {"retry", "fallback",  "timeout",   "no_value",
                                           "died",  "restarted", "link_lost", "link_restored"};

Catalogue tuned(Catalogue catalogue, const std::vector<Tuning>& tunings) {
  for (const Tuning& tuning : tunings) apply_tuning(tuning, catalogue);
  return catalogue;
}

}  // namespace

Supervisor::Supervisor(Catalogue catalogue, const MissionSpec& mission, const OperatorScript& script,
                       Network::Listener listener)
    : listener_(std::move(listener)),
      network_(tuned(std::move(catalogue), mission.tunings), timeline_,
               [this](PortId output, const Message& message) { hear(output, message); }),
      link_(script),
      stack_(timeline_),
      time_limit_(mission.time_limit) {
  ActionBuilder builder(network_.catalogue(), mission);
  standing_wiring_ = builder.standing_wiring();
  mission_ = builder.build(mission.steps);
  for (const OperatorCommand& command : script.commands) {
    // This only checks them, on a copy.
    tuned(network_.catalogue(), command.tunings);
    goals_.push_back(builder.build(command.goal));
  }
  require_awaited_events(script);
  stack_.start(mission_);
}

std::vector<const Action*> Supervisor::primitives() const {
  std::vector<const Action*> primitives;
  collect_primitives(mission_, primitives);
  for (const Action& goal : goals_) collect_primitives(goal, primitives);
  return primitives;
}

// A command that waits for a mistyped event would never be sent.
void Supervisor::require_awaited_events(const OperatorScript& script) const {
  std::set<std::string> events(kSupervisionEvents.begin(), kSupervisionEvents.end());
  events.insert(kOperatorCommandNames.begin(), kOperatorCommandNames.end());
  for (const ComponentModel& model : network_.catalogue()) events.insert(model.events.begin(), model.events.end());
  for (const Action* primitive : primitives()) {
    for (const Monitor& monitor : primitive->monitors) {
      if (!monitor.event().empty()) events.insert(monitor.event());
    }
  }
  for (const OperatorCommand& command : script.commands) {
    if (command.after.empty() || events.contains(command.after)) continue;
    throw InputError("{}: there is no event \"{}\" that a command could answer; write one of {}", command.place,
                     command.after, fmt::join(events, ", "));
  }
}

NetworkDiagram Supervisor::diagram() const {
  std::vector<const Wiring*> wirings = {&standing_wiring_};
  for (const Action* primitive : primitives()) wirings.push_back(&primitive->wiring);
  return diagram_of(network_.catalogue(), wirings);
}

bool Supervisor::step() {
  if (is_over_) return false;
  handle_deaths();
  for (const std::size_t command : link_.exchange(timeline_)) obey(command);
  restart_when_due();
  const bool may_act = !is_paused_ && dead_.empty() && stack_.primitive() != nullptr;
  if (may_act && !attempt_) begin_attempt();
  network_.tick();
  timeline_.time = network_.time();

  if (attempt_ && attempt_->outcome) {
    stack_.finish_primitive(*attempt_->outcome);
    attempt_.reset();
  } else if (attempt_ && stack_.spend(kClockTick)) {
    attempt_.reset();
  }
  if (may_act && stack_.primitive() == nullptr) interrupt();

  if (timeline_.time > time_limit_) {
    abort("time_limit", fmt::format("the mission's time_limit of {:g} s has passed", time_limit_));
  } else if ((is_paused_ || stack_.primitive() == nullptr) && !waits_for_operator()) {
    if (stack_.primitive() != nullptr) stack_.cancel("the operator paused it, and did not resume it");
    finish();
  }
  return !is_over_;
}

void Supervisor::begin_attempt() {
  const Action& action = *stack_.primitive();
  attempt_ = {.monitors = action.monitors};
  const auto lacks_memory = [&](const Action::Write& write) {
    return !write.message && !memories_.contains(write.memory);
  };
  if (const auto write = std::ranges::find_if(action.writes, lacks_memory); write != action.writes.end()) {
    network_.rewire(standing_wiring_);
    attempt_->outcome = {.event = "no_value", .detail = fmt::format("nothing has been read into {}", write->memory)};
    return;
  }
  network_.rewire(action.wiring);
  for (const Action::Write& write : action.writes) {
    network_.write(write.input, write.message ? *write.message : memories_.at(write.memory));
  }
  // What an earlier action read must not pass for this one's.
  for (const auto& [memory, port] : action.reads) {
    const bool is_also_written = std::ranges::count(action.writes, memory, &Action::Write::memory) > 0;
    if (!is_also_written) memories_.erase(memory);
  }
}

void Supervisor::hear(PortId output, const Message& message) {
  if (listener_) listener_(output, message);
  if (!attempt_) return;
  for (const auto& [memory, port] : stack_.primitive()->reads) {
    if (port == output) memories_.insert_or_assign(memory, message);
  }
  for (Monitor& monitor : attempt_->monitors) {
    if (!attempt_->outcome && monitor.port() == output) attempt_->outcome = monitor.watch(message, network_.time());
  }
}

// Leaves only the standing network, without the components that are down.
void Supervisor::interrupt() {
  attempt_.reset();
  Wiring wiring = standing_wiring_;
  for (const std::size_t component : dead_) wiring.components.erase(component);
  std::erase_if(wiring.sources, [&](const auto& wire) {
    return dead_.contains(wire.first.component) || dead_.contains(wire.second.component);
  });
  network_.rewire(wiring);
}

void Supervisor::handle_deaths() {
  for (const std::size_t component : network_.take_dead()) {
    dead_.insert(component);
    restart_time_ = timeline_.time + kRestartSeconds;
    if (++deaths_[component] > kMostRestarts) {
      stack_.cancel(fmt::format("{} died {} times", network_.catalogue()[component].name, deaths_[component]));
    }
    interrupt();
  }
}

void Supervisor::restart_when_due() {
  if (dead_.empty() || timeline_.time < restart_time_) return;
  for (const std::size_t component : dead_) {
    log("restarted", network_.catalogue()[component].name, "the interrupted action begins again");
  }
  dead_.clear();
  interrupt();
}

void Supervisor::obey(std::size_t command_index) {
  using Kind = OperatorCommand::Kind;
  const OperatorCommand& command = link_.command(command_index);
  std::vector<std::string> details = {fmt::format("sent at {:.2f} s", link_.sent_at(command_index))};
  for (const Tuning& tuning : command.tunings) {
    network_.retune(tuning);
    details.push_back(fmt::format("{}.{} is now {:g}", tuning.component.word, tuning.setting, tuning.value));
  }
  log(kOperatorCommandNames.at(static_cast<std::size_t>(command.kind)), "operator",
      fmt::format("{}", fmt::join(details, "; ")));
  if (command.kind == Kind::kRetune) return;
  is_paused_ = command.kind == Kind::kPause;
  if (command.kind == Kind::kResume) return;
  interrupt();
  if (command.kind == Kind::kCancel && stack_.primitive() != nullptr) stack_.cancel("the operator cancelled it");
  if (command.kind != Kind::kGoal) return;
  timeline_.is_replaced = true;
  stack_.start(goals_[command_index]);
}

// A rover that stands waits only for a command that would set it going again.
bool Supervisor::waits_for_operator() const {
  return link_.has_unsent_events(timeline_) || std::ranges::any_of(link_.pending(), [&](std::size_t index) {
           return stack_.primitive() != nullptr || link_.command(index).kind == OperatorCommand::Kind::kGoal;
         });
}

void Supervisor::abort(const std::string& event, const std::string& reason) {
  log(event, "mission", reason);
  stack_.cancel(reason);
  finish();
}

void Supervisor::finish() {
  is_over_ = true;
  attempt_.reset();
  network_.rewire({});
  log(timeline_.is_done ? "done" : "stopped", "mission", timeline_.reason);
  link_.exchange(timeline_);
}

void Supervisor::log(const std::string& kind, const std::string& source, const std::string& detail) {
  timeline_.events.push_back({timeline_.time, kind, source, detail});
}

}  // namespace shadowline
