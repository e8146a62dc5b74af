#include "robot/mission/supervision/network.h"

#include <algorithm>

namespace shadowline {

class Network::ComponentCycle : public Cycle {
 public:
  ComponentCycle(Network& network, std::size_t component)
      : network_(network), component_(component), model_(network.catalogue_[component]) {}

  double time() const override { return network_.time(); }
  double period() const override { return period_in_ticks(model_) * kClockTick; }
  double setting(const std::string& name) const override {
    const auto setting = std::ranges::find(model_.settings, name, &SettingModel::name);
    ensure(setting != model_.settings.end(), "a component reads only the settings that it declares");
    return setting->value;
  }
  void log(const std::string& event, const std::string& detail) override {
    ensure(std::ranges::count(model_.events, event) > 0, "a component logs only the events that it declares");
    network_.timeline_.events.push_back({time(), event, model_.name, detail});
  }

 private:
  std::size_t index_of(const std::string& port, bool is_output) const {
    const auto found = std::ranges::find(model_.ports, port, &PortModel::name);
    ensure(found != model_.ports.end() && found->is_output() == is_output, "a component uses its ports as declared");
    return found - model_.ports.begin();
  }
  Inbox& inbox(const std::string& port) override {
    return network_.running_[component_]->inboxes[index_of(port, /*is_output=*/false)];
  }
  void publish(const std::string& port, const Message& message) override {
    if (const auto* outcome = std::get_if<TaskOutcome>(&message)) {
      // It may hand on another component's outcome.
      const auto declares = [&](const ComponentModel& model) {
        return std::ranges::count(model.events, outcome->event) > 0;
      };
      ensure(std::ranges::any_of(network_.catalogue_, declares), "an outcome's event is declared");
    }
    network_.publish({component_, index_of(port, /*is_output=*/true)}, message);
  }

  Network& network_;
  std::size_t component_;
  const ComponentModel& model_;
};

Network::Network(Catalogue catalogue, Timeline& timeline, Listener listener)
    : catalogue_(std::move(catalogue)),
      timeline_(timeline),
      listener_(std::move(listener)),
      running_(catalogue_.size()) {}

void Network::start(std::size_t component) {
  const std::size_t ports = catalogue_[component].ports.size();
  running_[component] = {catalogue_[component].start(), std::vector<Inbox>(ports),
                         std::vector<std::optional<Message>>(ports), ticks_, timeline_.runs.size()};
  timeline_.runs.push_back({catalogue_[component].name, time(), time()});
}

void Network::stop(std::size_t component) {
  timeline_.runs[running_[component]->run].end = time();
  running_[component].reset();
  std::erase_if(sources_, [&](const auto& wire) {
    return wire.first.component == component || wire.second.component == component;
  });
}

void Network::rewire(const Wiring& wiring) {
  for (std::size_t component = 0; component < running_.size(); ++component) {
    const bool is_needed = wiring.components.contains(component);
    if (running_[component] && !is_needed) stop(component);
    if (!running_[component] && is_needed) start(component);
  }
  for (const auto& [input, output] : wiring.sources) {
    if (sources_.contains(input) && sources_.at(input) == output) continue;
    // What an earlier writer left there must not pass for this one's.
    Inbox& inbox = running_[input.component]->inboxes[input.port] = {};
    if (const std::optional<Message>& state = running_[output.component]->states[output.port]) {
      inbox.waiting.push_back(*state);
    }
  }
  sources_ = wiring.sources;
}

void Network::write(PortId input, const Message& message) {
  ensure(running_[input.component].has_value(), "an action writes only to components that run");
  running_[input.component]->inboxes[input.port].waiting = {message};
}

void Network::publish(PortId output, const Message& message) {
  if (port_model(catalogue_, output).role == PortRole::kState) {
    running_[output.component]->states[output.port] = message;
  }
  for (const auto& [input, source] : sources_) {
    if (source != output) continue;
    std::deque<Message>& waiting = running_[input.component]->inboxes[input.port].waiting;
    waiting.push_back(message);
    // Only a reader that leaves its messages lying can overflow. It loses the oldest.
    const int size = buffer_size(catalogue_[output.component], catalogue_[input.component]);
    while (std::ssize(waiting) > size) waiting.pop_front();
  }
  listener_(output, message);
}

bool Network::kill(std::size_t component, const std::string& cause) {
  if (!running_[component]) return false;
  stop(component);
  dead_.push_back(component);
  timeline_.events.push_back({time(), "died", catalogue_[component].name, cause});
  return true;
}

void Network::tick() {
  for (std::size_t component = 0; component < running_.size(); ++component) {
    if (!running_[component] || running_[component]->next_tick > ticks_) continue;
    running_[component]->next_tick = ticks_ + period_in_ticks(catalogue_[component]);
    ComponentCycle cycle(*this, component);
    try {
      running_[component]->component->step(cycle);
    } catch (const NoAnswer& error) {
      kill(component, error.what());
    }
  }
  ++ticks_;
}

}  // namespace shadowline
