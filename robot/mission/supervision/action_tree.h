#pragma once

#include "robot/mission/supervision/monitor.h"

namespace shadowline {

// The composition that runs from a mission's start to its end, also while it is paused.
constexpr const char* kStandingNetwork = "always";

// A step with every call expanded and every port looked up. Its wiring has been checked.
struct Action {
  struct Write {
    PortId input;
    // Empty if it comes from the memory of this name.
    std::optional<Message> message;
    std::string memory;
    // Of the value, as in `Term`.
    std::string place;
  };

  // Empty for a step that only groups others. Such a step is not in the timeline.
  std::string name;
  std::string arguments;
  // As in `StepSpec`.
  double timeout = kDoubleInfinity;
  int retries = 0;
  std::vector<Action> steps;
  std::vector<Action> recover;
  std::vector<Action> fallback;

  // The rest is for a primitive action, which has no steps. One without monitors only waits.
  bool is_primitive = false;
  double seconds = 0;
  // With that of every action around it.
  Wiring wiring;
  std::vector<Write> writes;
  // By the memory's name.
  std::map<std::string, PortId> reads;
  std::vector<Monitor> monitors;
};

// Expands the steps of a mission, and of an operator's new goals, into actions. Throws `InputError` for any fault of
// the steps or their wiring.
class ActionBuilder {
 public:
  // Keeps references to both.
  ActionBuilder(const Catalogue& catalogue, const MissionSpec& mission);

  const Wiring& standing_wiring() const { return standing_; }
  Action build(const std::vector<StepSpec>& steps);

 private:
  // What a step inherits from those around it.
  struct Scope {
    Wiring wiring;
    std::map<std::string, Term> arguments;
    // The actions that are being expanded, outermost first.
    std::vector<std::string> callers;
  };

  std::vector<Action> build_all(const std::vector<StepSpec>& steps, const Scope& scope);
  Action build_step(const StepSpec& step, Scope scope);
  Action build_call(const StepSpec& step, const Scope& scope);
  void build_primitive(const StepSpec& step, const Scope& scope, Action& action);
  Action::Write build_write(const Term& port, const Term& value, const Wiring& wiring) const;

  const Catalogue& catalogue_;
  const MissionSpec& mission_;
  Wiring standing_;
  // Those that the steps so far fill.
  std::map<std::string, MessageType> memories_;
  int steps_built_ = 0;
};

// Each primitive action within this one, with those of its recoveries and fallbacks.
void collect_primitives(const Action& action, std::vector<const Action*>& primitives);

}  // namespace shadowline
