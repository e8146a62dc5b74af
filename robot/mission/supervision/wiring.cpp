#include "robot/mission/supervision/wiring.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/limits.h"

namespace shadowline {
namespace {

template <typename Named>
std::string names_in(const std::vector<Named>& all) {
  std::vector<std::string> names(all.size());
  std::ranges::transform(all, names.begin(), &Named::name);
  return fmt::format("{}", fmt::join(names, ", "));
}

PortId port_named(const Catalogue& catalogue, const Term& name) {
  const std::size_t dot = name.word.find('.');
  if (dot == std::string::npos) name.fail("\"{}\" is no port: write COMPONENT.PORT", name.word);
  const std::size_t component = component_named(catalogue, {name.place, name.word.substr(0, dot)});
  const std::vector<PortModel>& ports = catalogue[component].ports;
  const auto port = std::ranges::find(ports, name.word.substr(dot + 1), &PortModel::name);
  if (port == ports.end()) {
    name.fail("there is no port {}; {} has {}", name.word, catalogue[component].name, names_in(ports));
  }
  return {component, static_cast<std::size_t>(port - ports.begin())};
}

void add_wire(const Catalogue& catalogue, const Term& from, const Term& to, Wiring& wiring) {
  const PortId output = output_named(catalogue, from);
  const PortId input = input_named(catalogue, to);
  require_type(catalogue, from.word, port_model(catalogue, output).type, input, to);
  if (wiring.sources.contains(input) && wiring.sources.at(input) == output) return;
  require_no_writer(catalogue, wiring, from.word, input, to);
  wiring.sources[input] = output;
  wiring.components.insert({output.component, input.component});
}

// `open` has the compositions that include this one, and `added` those that are in the wiring already.
void add_included(const Catalogue& catalogue, const std::map<std::string, CompositionSpec>& compositions,
                  const Term& name, std::set<std::string> open, std::set<std::string>& added, Wiring& wiring) {
  if (!compositions.contains(name.word)) {
    name.fail("there is no composition \"{}\"; define it under compositions", name.word);
  }
  if (!open.insert(name.word).second || std::ssize(open) > limits::kNesting) {
    name.fail("the composition {} includes itself, or nests too deeply", name.word);
  }
  if (!added.insert(name.word).second) return;
  const CompositionSpec& composition = compositions.at(name.word);
  for (const Term& included : composition.includes) {
    add_included(catalogue, compositions, included, open, added, wiring);
  }
  for (const auto& [from, to] : composition.wires) add_wire(catalogue, from, to, wiring);
}

}  // namespace

std::string port_name(const Catalogue& catalogue, PortId port) {
  return catalogue.at(port.component).name + "." + port_model(catalogue, port).name;
}

std::size_t component_named(const Catalogue& catalogue, const Term& name) {
  const auto component = std::ranges::find(catalogue, name.word, &ComponentModel::name);
  if (component == catalogue.end()) {
    name.fail("there is no component \"{}\"; this rover has {}", name.word, names_in(catalogue));
  }
  return component - catalogue.begin();
}

PortId input_named(const Catalogue& catalogue, const Term& name) {
  const PortId port = port_named(catalogue, name);
  if (port_model(catalogue, port).is_output()) name.fail("{} is an output, so nothing can write to it", name.word);
  return port;
}

PortId output_named(const Catalogue& catalogue, const Term& name) {
  const PortId port = port_named(catalogue, name);
  if (!port_model(catalogue, port).is_output()) name.fail("{} is an input, so nothing can read from it", name.word);
  return port;
}

void require_type(const Catalogue& catalogue, const std::string& writer, MessageType type, PortId input,
                  const Term& place) {
  const MessageType wanted = port_model(catalogue, input).type;
  if (type == wanted) return;
  place.fail("{} has the type {}, but {} takes the type {}", writer, kMessageTypeNames.at(type),
             port_name(catalogue, input), kMessageTypeNames.at(wanted));
}

void require_no_writer(const Catalogue& catalogue, const Wiring& wiring, const std::string& writer, PortId input,
                       const Term& place) {
  if (!wiring.sources.contains(input)) return;
  const bool is_actuator = port_model(catalogue, input).role == PortRole::kActuator;
  place.fail("the {} {} would have two writers at once, {} and {}; run them one after the other",
             is_actuator ? "actuator" : "input", port_name(catalogue, input),
             port_name(catalogue, wiring.sources.at(input)), writer);
}

void add_composition(const Catalogue& catalogue, const std::map<std::string, CompositionSpec>& compositions,
                     const Term& name, Wiring& wiring) {
  std::set<std::string> added;
  add_included(catalogue, compositions, name, {}, added, wiring);
}

void require_inputs(const Catalogue& catalogue, const Wiring& wiring, const std::set<PortId>& written,
                    const Term& action) {
  std::vector<std::string> missing;
  for (const std::size_t component : wiring.components) {
    for (PortId port{component, 0}; port.port < catalogue[component].ports.size(); ++port.port) {
      const bool has_writer = wiring.sources.contains(port) || written.contains(port);
      if (port_model(catalogue, port).role == PortRole::kInput && !has_writer) {
        missing.push_back(port_name(catalogue, port));
      }
    }
  }
  if (missing.empty()) return;
  action.fail("during {}, nothing writes to {}; connect each in its network, or write it in the action", action.word,
              fmt::join(missing, ", "));
}

void apply_tuning(const Tuning& tuning, Catalogue& catalogue) {
  ComponentModel& component = catalogue[component_named(catalogue, tuning.component)];
  const auto require_within = [&](double low, double high) {
    if (tuning.value >= low && tuning.value <= high) return;
    tuning.component.fail("{}.{} is {:g}, but must be from {:g} to {:g}", component.name, tuning.setting, tuning.value,
                          low, high);
  };
  if (tuning.setting == "rate") {
    require_within(component.lowest_rate, 1 / kClockTick);
    component.rate = tuning.value;
    return;
  }
  const auto setting = std::ranges::find(component.settings, tuning.setting, &SettingModel::name);
  if (setting == component.settings.end()) {
    tuning.component.fail("{} has no setting \"{}\"; it has rate{}{}", component.name, tuning.setting,
                          component.settings.empty() ? "" : ", ", names_in(component.settings));
  }
  require_within(setting->low, setting->high);
  setting->value = tuning.value;
}

int period_in_ticks(const ComponentModel& component) { return std::max(cvRound(1 / (component.rate * kClockTick)), 1); }

int buffer_size(const ComponentModel& writer, const ComponentModel& reader) {
  return cvCeil(static_cast<double>(period_in_ticks(reader)) / period_in_ticks(writer)) + 1;
}

NetworkDiagram diagram_of(const Catalogue& catalogue, const std::vector<const Wiring*>& wirings) {
  std::set<std::size_t> components;
  std::set<std::pair<PortId, PortId>> wires;
  for (const Wiring* wiring : wirings) {
    components.insert(wiring->components.begin(), wiring->components.end());
    for (const auto& [input, output] : wiring->sources) wires.emplace(output, input);
  }
  NetworkDiagram diagram;
  for (const std::size_t index : components) {
    diagram.components.push_back({catalogue[index].name, catalogue[index].rate});
    for (const PortModel& port : catalogue[index].ports) {
      diagram.components.back().ports.push_back({port.name, kMessageTypeNames.at(port.type), port.is_output()});
    }
  }
  for (const auto& [output, input] : wires) {
    diagram.wires.push_back({port_name(catalogue, output), port_name(catalogue, input),
                             buffer_size(catalogue[output.component], catalogue[input.component])});
  }
  return diagram;
}

}  // namespace shadowline
