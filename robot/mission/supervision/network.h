#pragma once

#include "robot/mission/supervision/wiring.h"

namespace shadowline {

// The components that run, on one thread and a simulated clock.
class Network {
 public:
  using Listener = std::function<void(PortId output, const Message&)>;

  // It writes its events and its components' runs into the timeline, to which it keeps a reference. `listener` is told
  // every message that a component writes.
  Network(Catalogue catalogue, Timeline& timeline, Listener listener);

  // Starts the wiring's components that do not run yet, and stops those that it does not have. The others run on.
  void rewire(const Wiring& wiring);
  // As a port writer. The component must run.
  void write(PortId input, const Message& message);
  // Runs each component that is due, and moves the clock on.
  void tick();
  // The tuning must have passed `apply_tuning` before.
  void retune(const Tuning& tuning) { apply_tuning(tuning, catalogue_); }

  // Ends a component as a crash would, with all that it has in memory. False if it does not run.
  bool kill(std::size_t component, const std::string& cause);
  // The components that died since the last call. The next `rewire` that has one of them starts it afresh.
  std::vector<std::size_t> take_dead() { return std::exchange(dead_, {}); }

  double time() const { return static_cast<double>(ticks_) * kClockTick; }
  const Catalogue& catalogue() const { return catalogue_; }

 private:
  class ComponentCycle;
  struct Running {
    std::unique_ptr<Component> component;
    // Both by the index of the port.
    std::vector<Inbox> inboxes;
    std::vector<std::optional<Message>> states;
    std::int64_t next_tick = 0;
    // Its index among the timeline's runs.
    std::size_t run = 0;
  };

  void start(std::size_t component);
  void stop(std::size_t component);
  void publish(PortId output, const Message& message);

  Catalogue catalogue_;
  Timeline& timeline_;
  Listener listener_;
  // For each of the catalogue's components.
  std::vector<std::optional<Running>> running_;
  std::map<PortId, PortId> sources_;
  std::vector<std::size_t> dead_;
  std::int64_t ticks_ = 0;
};

}  // namespace shadowline
