#include "robot/mission/supervision/operator_link.h"

#include <algorithm>

namespace shadowline {

OperatorLink::OperatorLink(OperatorScript script)
    : script_(std::move(script)), is_delivered_(script_.commands.size(), false) {
  std::ranges::sort(script_.outages, {}, &OperatorScript::Outage::from);
  for (const OperatorCommand& command : script_.commands) {
    sent_at_.push_back(command.after.empty() ? std::optional(command.at) : std::nullopt);
  }
}

// A message that an outage meets on its way is sent again when that ends.
double OperatorLink::arrival(double sent) const {
  for (const OperatorScript::Outage& outage : script_.outages) {
    if (sent < outage.to && sent + script_.delay >= outage.from) sent = outage.to;
  }
  return sent + script_.delay;
}

std::vector<std::size_t> OperatorLink::pending() const {
  std::vector<std::size_t> indices;
  for (std::size_t index = 0; index < sent_at_.size(); ++index) {
    if (sent_at_[index] && !is_delivered_[index]) indices.push_back(index);
  }
  std::ranges::stable_sort(indices, {}, [&](std::size_t index) { return sent_at(index); });
  return indices;
}

std::vector<std::size_t> OperatorLink::exchange(Timeline& timeline) {
  const double now = timeline.time;
  const bool is_down = std::ranges::any_of(
      script_.outages, [&](const OperatorScript::Outage& outage) { return now >= outage.from && now < outage.to; });
  if (is_down && !is_down_) timeline.events.push_back({now, "link_lost", "link", "the rover goes on by itself"});
  if (!is_down && is_down_) timeline.events.push_back({now, "link_restored", "link", "what has waited is sent"});
  is_down_ = is_down;

  for (; events_sent_ < timeline.events.size(); ++events_sent_) {
    MissionEvent& event = timeline.events[events_sent_];
    event.received = arrival(event.time);
    for (std::size_t index = 0; index < sent_at_.size(); ++index) {
      if (!sent_at_[index] && command(index).after == event.kind) sent_at_[index] = event.received + command(index).at;
    }
  }
  std::vector<std::size_t> arrived = pending();
  std::erase_if(arrived, [&](std::size_t index) { return arrival(sent_at(index)) > now; });
  for (const std::size_t index : arrived) is_delivered_[index] = true;
  return arrived;
}

}  // namespace shadowline
