#pragma once

#include <deque>
#include <functional>

#include "robot/mission/messages.h"

// Components, as in Schwendner et al., II.B. Each declares its ports, its rate and its settings. It knows no other
// component, and does a little work in each of its cycles.
namespace shadowline {

// In seconds. The simulated clock goes in these steps, so no rate is above 20 cycles a second.
constexpr double kClockTick = 0.05;

enum class PortRole {
  // An input that must have a writer.
  kInput,
  kOptionalInput,
  // An optional input that moves the hardware.
  kActuator,
  // An output that tells of something once. Only those who listen at that time get it.
  kOutput,
  // An output that holds until the next. A reader that is wired up later gets the last value.
  kState
};

template <typename Value>
struct Port {
  const char* name = nullptr;
  PortRole role = PortRole::kInput;
};

struct PortModel {
  template <typename Value>
  PortModel(const Port<Value>& port) : name(port.name), role(port.role), type(message_type<Value>()) {}

  bool is_output() const { return role == PortRole::kOutput || role == PortRole::kState; }

  std::string name;
  PortRole role;
  MessageType type;
};

// In the units of files.
struct SettingModel {
  std::string name;
  double value = 0;
  double low = 0;
  double high = 0;
};

// The messages that wait at an input.
struct Inbox {
  std::deque<Message> waiting;
  std::optional<Message> last;
};

// All that a component sees of the network, during one cycle.
class Cycle {
 public:
  virtual ~Cycle() = default;

  // In seconds: the clock, and the time to the next cycle.
  virtual double time() const = 0;
  virtual double period() const = 0;
  // The operator may change it between any two cycles.
  virtual double setting(const std::string& name) const = 0;
  // Puts an event into the timeline.
  virtual void log(const std::string& event, const std::string& detail) = 0;

  // The oldest message that has not been taken yet.
  template <typename Value>
  std::optional<Value> take(const Port<Value>& port) {
    Inbox& box = inbox(port.name);
    if (box.waiting.empty()) return std::nullopt;
    box.last = std::move(box.waiting.front());
    box.waiting.pop_front();
    return std::get<Value>(*box.last);
  }
  // The newest message, however old it is. Null if there has been none. It is valid until the port is read again.
  template <typename Value>
  const Value* latest(const Port<Value>& port) {
    Inbox& box = inbox(port.name);
    if (!box.waiting.empty()) box.last = std::move(box.waiting.back());
    box.waiting.clear();
    return box.last ? &std::get<Value>(*box.last) : nullptr;
  }
  template <typename Value>
  const Value* latest(const Port<std::shared_ptr<const Value>>& port) {
    const auto* shared = latest<std::shared_ptr<const Value>>(port);
    return shared != nullptr ? shared->get() : nullptr;
  }
  template <typename Value>
  void write(const Port<Value>& port, std::type_identity_t<Value> value) {
    publish(port.name, Message(std::in_place_type<Value>, std::move(value)));
  }

 private:
  virtual Inbox& inbox(const std::string& port) = 0;
  virtual void publish(const std::string& port, const Message& message) = 0;
};

// It is made when it starts and destroyed when it stops, so what must outlast that belongs in the rover's storage.
class Component {
 public:
  virtual ~Component() = default;
  // A component that lets a `NoAnswer` escape has died, and is restarted.
  virtual void step(Cycle& cycle) = 0;
};

struct ComponentModel {
  std::string name;
  // In cycles a second.
  double rate = 1;
  std::vector<PortModel> ports;
  std::vector<SettingModel> settings;
  // For an input that takes a name or names, those that it knows.
  std::map<std::string, std::vector<std::string>> choices;
  // Those that it logs, and those of the outcomes that it makes.
  std::vector<std::string> events;
  std::function<std::unique_ptr<Component>()> start;
  // The least that the rate can be tuned to.
  double lowest_rate = 0.1;
};

// Components that are due at the same tick run in this order.
using Catalogue = std::vector<ComponentModel>;

}  // namespace shadowline
