#pragma once

#include <set>

#include "core/types/mission_log.h"
#include "robot/mission/supervision/component.h"

// Which ports are connected, and the checks of that. Each function throws `InputError` with the place in the file and
// the ports at fault.
namespace shadowline {

// Indices into a catalogue, and into that component's ports.
struct PortId {
  std::size_t component = 0;
  std::size_t port = 0;

  bool operator==(const PortId&) const = default;
  bool operator<(const PortId& other) const {
    return std::tie(component, port) < std::tie(other.component, other.port);
  }
};

struct Wiring {
  std::set<std::size_t> components;
  // For each input, the output that writes to it.
  std::map<PortId, PortId> sources;
};

inline const PortModel& port_model(const Catalogue& catalogue, PortId port) {
  return catalogue.at(port.component).ports.at(port.port);
}
// As "COMPONENT.PORT".
std::string port_name(const Catalogue& catalogue, PortId port);

std::size_t component_named(const Catalogue& catalogue, const Term& name);
PortId input_named(const Catalogue& catalogue, const Term& name);
PortId output_named(const Catalogue& catalogue, const Term& name);

// `writer` says what has the type `type`.
void require_type(const Catalogue& catalogue, const std::string& writer, MessageType type, PortId input,
                  const Term& place);
// Refuses `writer` if the wiring gives the input a writer already.
void require_no_writer(const Catalogue& catalogue, const Wiring& wiring, const std::string& writer, PortId input,
                       const Term& place);

// Adds the composition of this name, with those that it includes. Wires that are there already are shared.
void add_composition(const Catalogue& catalogue, const std::map<std::string, CompositionSpec>& compositions,
                     const Term& name, Wiring& wiring);

// Each input that must have a writer has a wire, or is among those that the action writes itself.
void require_inputs(const Catalogue& catalogue, const Wiring& wiring, const std::set<PortId>& written,
                    const Term& action);

// Sets a rate or a setting in the catalogue.
void apply_tuning(const Tuning& tuning, Catalogue& catalogue);

// In clock ticks, from one cycle to the next.
int period_in_ticks(const ComponentModel& component);
// In messages: all that the writer can give in one of the reader's cycles, and one more since their phases differ.
int buffer_size(const ComponentModel& writer, const ComponentModel& reader);

NetworkDiagram diagram_of(const Catalogue& catalogue, const std::vector<const Wiring*>& wirings);

}  // namespace shadowline
