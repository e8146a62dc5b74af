#include "robot/mission/supervision/action_tree.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/limits.h"

namespace shadowline {
namespace {

// A "$NAME" that is no parameter stays, since it may be a memory.
Term with_arguments(Term term, const std::map<std::string, Term>& arguments) {
  for (Term& item : term.items) item = with_arguments(item, arguments);
  const std::size_t dollar = term.word.find('$');
  if (dollar == std::string::npos || !arguments.contains(term.word.substr(dollar + 1))) return term;
  Term argument = arguments.at(term.word.substr(dollar + 1));
  if (dollar > 0 && argument.is_list) argument.fail("this must be a name, since it becomes a part of {}", term.word);
  argument.word.insert(0, term.word, 0, dollar);
  return argument;
}

std::string term_in_words(const Term& term) {
  if (!term.is_list) return term.word;
  std::vector<std::string> items(term.items.size());
  std::ranges::transform(term.items, items.begin(), term_in_words);
  return fmt::format("[{}]", fmt::join(items, ", "));
}

void require_choice(const Term& value, const std::vector<std::string>& choices, const std::string& port) {
  for (const Term& item : value.items) require_choice(item, choices, port);
  if (value.is_list || std::ranges::count(choices, value.word) > 0) return;
  value.fail("{} does not know \"{}\"; it knows {}", port, value.word,
             choices.empty() ? "none; see the mission's objects and assembly, and what the arm was taught"
                             : fmt::format("{}", fmt::join(choices, ", ")));
}

void require_parameters(const StepSpec& call, const std::vector<std::string>& parameters) {
  const auto is_given = [&](const std::string& parameter) { return call.arguments.contains(parameter); };
  if (call.arguments.size() == parameters.size() && std::ranges::all_of(parameters, is_given)) return;
  if (parameters.empty()) throw InputError("{}: {} takes no values; take out `with`", call.place, call.call);
  throw InputError("{}: {} takes a value for each of {}, and no other; write with: {{{}: ...}}", call.place, call.call,
                   fmt::join(parameters, ", "), parameters[0]);
}

}  // namespace

ActionBuilder::ActionBuilder(const Catalogue& catalogue, const MissionSpec& mission)
    : catalogue_(catalogue), mission_(mission) {
  // A composition that no step uses yet is checked too, so that its faults do not wait for the day when one does.
  for (const auto& [name, composition] : mission.compositions) {
    Wiring alone;
    add_composition(catalogue, mission.compositions, {.word = name}, name == kStandingNetwork ? standing_ : alone);
  }
}

Action ActionBuilder::build(const std::vector<StepSpec>& steps) {
  memories_.clear();
  return {.steps = build_all(steps, {.wiring = standing_})};
}

std::vector<Action> ActionBuilder::build_all(const std::vector<StepSpec>& steps, const Scope& scope) {
  std::vector<Action> actions;
  actions.reserve(steps.size());
  for (const StepSpec& step : steps) actions.push_back(build_step(step, scope));
  return actions;
}

Action ActionBuilder::build_step(const StepSpec& step, Scope scope) {
  // One drive of a mission expands into up to twenty steps.
  constexpr int kMostSteps = 20 * limits::kCommands;
  if (++steps_built_ > kMostSteps) {
    throw InputError("{}: the mission expands into over {} steps; split it", step.place, kMostSteps);
  }
  if (step.network) add_composition(catalogue_, mission_.compositions, *step.network, scope.wiring);
  Action action{.name = step.activity, .timeout = step.timeout, .retries = step.retries};
  if (!step.call.empty()) {
    action.steps.push_back(build_call(step, scope));
  } else if (!step.monitors.empty() || !step.activity.empty()) {
    build_primitive(step, scope, action);
  } else {
    action.steps = build_all(step.steps, scope);
  }
  action.recover = build_all(step.recover, scope);
  action.fallback = build_all(step.fallback, scope);
  return action;
}

Action ActionBuilder::build_call(const StepSpec& step, const Scope& scope) {
  ensure(mission_.actions.contains(step.call), "the file's reader has refused calls of unknown actions");
  if (std::ranges::count(scope.callers, step.call) > 0 || std::ssize(scope.callers) == limits::kNesting) {
    throw InputError("{}: {} contains itself, or nests too deeply", step.place, step.call);
  }
  const ActionSpec& called = mission_.actions.at(step.call);
  require_parameters(step, called.parameters);
  Scope inner{.wiring = scope.wiring, .callers = scope.callers};
  inner.callers.push_back(step.call);
  std::vector<std::string> values;
  for (const std::string& parameter : called.parameters) {
    inner.arguments[parameter] = with_arguments(step.arguments.at(parameter), scope.arguments);
    values.push_back(term_in_words(inner.arguments[parameter]));
  }
  Action action;
  try {
    action = build_step(called.body, inner);
  } catch (const InputError& error) {
    // A fault that shows in a built-in action is that of the user's step which calls it.
    const std::string_view file = std::string_view(step.place).substr(0, step.place.rfind(':'));
    if (std::string_view(error.what()).starts_with(file)) throw;
    throw InputError("{}: in {}, at {}", step.place, step.call, error.what());
  }
  action.name = step.call;
  action.arguments = fmt::format("{}", fmt::join(values, ", "));
  return action;
}

void ActionBuilder::build_primitive(const StepSpec& step, const Scope& scope, Action& action) {
  action.is_primitive = true;
  action.seconds = step.seconds;
  action.wiring = scope.wiring;
  std::set<PortId> written;
  for (const auto& [port, value] : step.writes) {
    action.writes.push_back(build_write(port, with_arguments(value, scope.arguments), scope.wiring));
    written.insert(action.writes.back().input);
    action.wiring.components.insert(action.writes.back().input.component);
  }
  for (const auto& [memory, port] : step.reads) {
    const PortId output = action.reads[memory] = output_named(catalogue_, port);
    const MessageType type = port_model(catalogue_, output).type;
    if (const MessageType first = memories_.try_emplace(memory, type).first->second; first != type) {
      port.fail("{} has the type {}, but the memory {} has held the type {}; give it another name", port.word,
                kMessageTypeNames.at(type), memory, kMessageTypeNames.at(first));
    }
    action.wiring.components.insert(output.component);
  }
  for (const MonitorSpec& monitor : step.monitors) {
    action.wiring.components.insert(action.monitors.emplace_back(catalogue_, monitor).port().component);
  }
  const std::string name = scope.callers.empty() ? "this step" : scope.callers.back();
  require_inputs(catalogue_, action.wiring, written, {step.place, name});
}

Action::Write ActionBuilder::build_write(const Term& port, const Term& value, const Wiring& wiring) const {
  const PortId input = input_named(catalogue_, port);
  require_no_writer(catalogue_, wiring, "the action itself", input, port);
  if (value.word.starts_with('$')) {
    const std::string memory = value.word.substr(1);
    if (!memories_.contains(memory)) {
      value.fail("{} is written to {}, but is no parameter, and no step before reads it", value.word, port.word);
    }
    require_type(catalogue_, value.word, memories_.at(memory), input, value);
    return {.input = input, .memory = memory, .place = value.place};
  }
  const PortModel& model = port_model(catalogue_, input);
  Action::Write write{.input = input, .message = message_from_term(value, model.type, port.word), .place = value.place};
  const auto& choices = catalogue_[input.component].choices;
  if (choices.contains(model.name)) require_choice(value, choices.at(model.name), port.word);
  return write;
}

void collect_primitives(const Action& action, std::vector<const Action*>& primitives) {
  if (action.is_primitive) primitives.push_back(&action);
  for (const std::vector<Action>* list : {&action.steps, &action.recover, &action.fallback}) {
    for (const Action& inner : *list) collect_primitives(inner, primitives);
  }
}

}  // namespace shadowline
