#pragma once

#include "robot/mission/supervision/action_tree.h"

namespace shadowline {

// The place that a mission has reached in its hierarchy of actions. It decides what follows a success, a failure or a
// time-out, and records that in the timeline. It knows nothing of components.
class ActionStack {
 public:
  // Keeps a reference to the timeline, whose `time` is the clock.
  explicit ActionStack(Timeline& timeline) : timeline_(timeline) {}

  // Cancels all that is under way, and begins `root`, which must outlive its run.
  void start(const Action& root);
  // Without any recovery.
  void cancel(const std::string& reason);
  // Ends the primitive action, and goes on to the next.
  void finish_primitive(const TaskOutcome& outcome);
  // Counts seconds against the time-outs and the waits. Returns whether that ended the primitive action.
  bool spend(double seconds);

  // The one that is to run now. Null when the mission is over.
  const Action* primitive() const { return frames_.empty() ? nullptr : frames_.back().action; }

 private:
  enum class Phase { kSteps, kRecover, kFallback };
  // Why an action failed; empty for a success.
  using Failure = std::optional<std::string>;
  struct Frame {
    const Action* action = nullptr;
    Phase phase = Phase::kSteps;
    // Of the phase's steps.
    std::size_t next_step = 0;
    int retries_used = 0;
    // In this try, without pauses.
    double seconds = 0;
    Failure failure;
    // Its index among the timeline's actions, if it has a name.
    std::optional<std::size_t> record;
  };

  void push(const Action& action);
  void pop(const char* result);
  // Enters steps until one is primitive, or none is left.
  void descend();
  void end_phase(const Failure& failure);
  void end_action(Failure failure);
  // Of the innermost frame, for its events.
  std::string label() const;
  void log(const std::string& kind, const std::string& detail);

  Timeline& timeline_;
  std::vector<Frame> frames_;
};

}  // namespace shadowline
