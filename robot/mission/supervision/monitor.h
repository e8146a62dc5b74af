#pragma once

#include "robot/mission/supervision/wiring.h"

namespace shadowline {

// Watches the messages on one port for a `MonitorSpec`'s condition.
class Monitor {
 public:
  // Throws `InputError` if the port is no output, or has a type to which the condition does not apply.
  Monitor(const Catalogue& catalogue, MonitorSpec spec);

  PortId port() const { return port_; }
  // Empty if the port's outcomes name their own.
  const std::string& event() const { return spec_.event; }
  // Takes the port's next message. Returns the outcome once the condition has held for long enough.
  std::optional<TaskOutcome> watch(const Message& message, double time);

 private:
  // For `kStill`, a message that breaks the condition becomes the new resting place.
  bool holds_for(const Message& message);

  MonitorSpec spec_;
  PortId port_;
  std::optional<double> holds_since_;
  std::optional<JointValues> resting_at_;
};

}  // namespace shadowline
