#include "robot/mission/supervision/action_stack.h"

#include <algorithm>

namespace shadowline {

void ActionStack::start(const Action& root) {
  cancel("");
  push(root);
  descend();
}

void ActionStack::cancel(const std::string& reason) {
  while (!frames_.empty()) pop("cancelled");
  timeline_.is_done = false;
  timeline_.reason = reason;
}

void ActionStack::finish_primitive(const TaskOutcome& outcome) {
  log(outcome.event, outcome.detail);
  end_phase(outcome.is_success ? Failure() : fmt::format("{} in {}: {}", outcome.event, label(), outcome.detail));
  descend();
}

bool ActionStack::spend(double seconds) {
  if (frames_.empty()) return false;
  for (Frame& frame : frames_) frame.seconds += seconds;
  const auto is_late = [](const Frame& frame) {
    return frame.phase == Phase::kSteps && frame.seconds > frame.action->timeout;
  };
  if (const auto late = std::ranges::find_if(frames_, is_late); late != frames_.end()) {
    const std::ptrdiff_t depth = late - frames_.begin() + 1;
    while (std::ssize(frames_) > depth) pop("cancelled");
    finish_primitive(
        {.event = "timeout", .detail = fmt::format("it took over {:g} s", frames_.back().action->timeout)});
    return true;
  }
  // Half a tick allows for the rounding of the sum.
  const Frame& wait = frames_.back();
  if (!wait.action->monitors.empty() || wait.seconds < wait.action->seconds - kClockTick / 2) return false;
  end_phase({});
  descend();
  return true;
}

void ActionStack::push(const Action& action) {
  Frame frame{.action = &action};
  if (!action.name.empty()) {
    const auto depth = std::ranges::count_if(frames_, [](const Frame& outer) { return outer.record.has_value(); });
    frame.record = timeline_.actions.size();
    timeline_.actions.push_back({action.name, action.arguments, static_cast<int>(depth), timeline_.time});
  }
  frames_.push_back(frame);
}

void ActionStack::pop(const char* result) {
  if (const std::optional<std::size_t> record = frames_.back().record) {
    timeline_.actions[*record].end = timeline_.time;
    timeline_.actions[*record].result = result;
  }
  frames_.pop_back();
}

void ActionStack::descend() {
  while (!frames_.empty()) {
    Frame& frame = frames_.back();
    const Action& action = *frame.action;
    if (frame.phase == Phase::kSteps && action.is_primitive) return;
    const std::array lists = {&action.steps, &action.recover, &action.fallback};
    const std::vector<Action>& steps = *lists.at(static_cast<std::size_t>(frame.phase));
    if (frame.next_step < steps.size()) {
      push(steps[frame.next_step++]);
    } else {
      end_phase({});
    }
  }
}

void ActionStack::end_phase(const Failure& failure) {
  Frame& frame = frames_.back();
  const Action& action = *frame.action;
  frame.next_step = 0;
  if (frame.phase == Phase::kSteps && failure) {
    frame.failure = failure;
    frame.phase = Phase::kRecover;
  } else if (frame.phase != Phase::kRecover) {
    end_action(failure);
  } else if (!failure && frame.retries_used < action.retries) {
    ++frame.retries_used;
    frame.phase = Phase::kSteps;
    frame.seconds = 0;
    log("retry", fmt::format("{} of {}", frame.retries_used, action.retries));
  } else if (!failure && !action.fallback.empty()) {
    frame.phase = Phase::kFallback;
    log("fallback", "its other way is tried");
  } else {
    // After a recovery that failed, the rover is in no state for another try. The first cause is the one to tell.
    end_action(frame.failure);
  }
}

// The failure is a copy, since it may be that of the frame which ends here.
void ActionStack::end_action(Failure failure) {
  pop(failure ? "failed" : "done");
  if (frames_.empty()) {
    timeline_.is_done = !failure;
    timeline_.reason = std::move(failure).value_or("");
  } else if (failure) {
    end_phase(failure);
  }
}

std::string ActionStack::label() const {
  // A call's retries and time-out are on a nameless step around it.
  const Action* action = frames_.back().action;
  if (action->name.empty() && action->steps.size() == 1) action = action->steps.data();
  for (auto outer = frames_.rbegin(); action->name.empty() && outer != frames_.rend(); ++outer) action = outer->action;
  return action->name.empty() ? "the mission" : action->name;
}

void ActionStack::log(const std::string& kind, const std::string& detail) {
  timeline_.events.push_back({timeline_.time, kind, label(), detail});
}

}  // namespace shadowline
