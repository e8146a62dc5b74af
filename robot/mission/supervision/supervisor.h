#pragma once

#include "robot/mission/supervision/action_stack.h"
#include "robot/mission/supervision/network.h"
#include "robot/mission/supervision/operator_link.h"

namespace shadowline {

// Runs a mission: it gives each action its network, turns the data there into events, restarts what dies, and obeys the
// operator. Its caller steps it, and moves the world on by `kClockTick` between two steps.
//
// A pause and a dead component both interrupt the primitive action. Its network is stopped, so that the rover stands,
// and later the action begins again. So each primitive action must be safe to repeat.
class Supervisor {
 public:
  // Checks the mission and the operator's commands, and throws `InputError` for any fault of theirs. Nothing runs yet.
  // `listener` is told every message that a component writes.
  Supervisor(Catalogue catalogue, const MissionSpec& mission, const OperatorScript& script,
             Network::Listener listener = {});
  // Its members refer to each other.
  Supervisor(const Supervisor&) = delete;
  Supervisor& operator=(const Supervisor&) = delete;

  // One tick of the clock. Returns false once the mission is over, and then no component runs.
  bool step();
  // Ends the mission from outside.
  void abort(const std::string& event, const std::string& reason);

  Network& network() { return network_; }
  const Timeline& timeline() const { return timeline_; }
  const OperatorLink& link() const { return link_; }
  NetworkDiagram diagram() const;
  // All that the mission and the operator's goals could come to run.
  std::vector<const Action*> primitives() const;

 private:
  // What the primitive action has while it runs.
  struct Attempt {
    std::vector<Monitor> monitors;
    std::optional<TaskOutcome> outcome;
  };

  void require_awaited_events(const OperatorScript& script) const;
  void hear(PortId output, const Message& message);
  void obey(std::size_t command_index);
  void begin_attempt();
  void interrupt();
  void handle_deaths();
  void restart_when_due();
  bool waits_for_operator() const;
  void finish();
  void log(const std::string& kind, const std::string& source, const std::string& detail);

  Timeline timeline_;
  Network::Listener listener_;
  Network network_;
  OperatorLink link_;
  ActionStack stack_;
  Wiring standing_wiring_;
  Action mission_;
  // For each of the operator's commands.
  std::vector<Action> goals_;
  double time_limit_;

  // Empty while the primitive action is interrupted, or has not begun.
  std::optional<Attempt> attempt_;
  std::map<std::string, Message> memories_;
  bool is_paused_ = false;
  bool is_over_ = false;
  // The components that are down, and when they come back.
  std::set<std::size_t> dead_;
  double restart_time_ = 0;
  std::map<std::size_t, int> deaths_;
};

}  // namespace shadowline
