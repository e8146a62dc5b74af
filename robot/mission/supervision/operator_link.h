#pragma once

#include "core/types/mission_log.h"
#include "core/types/supervision.h"

namespace shadowline {

// The operator on the ground and the link to them. What cannot be sent waits until it can, so nothing is lost.
class OperatorLink {
 public:
  explicit OperatorLink(OperatorScript script);

  // Adds an event to the timeline when the link goes down or comes up, and sends its new events down. Returns the
  // indices of the script's commands that have now come up, in the order in which they were sent.
  std::vector<std::size_t> exchange(Timeline& timeline);
  // The commands that are on their way, or will be sent without any further event.
  std::vector<std::size_t> pending() const;
  // The operator may yet answer one of those.
  bool has_unsent_events(const Timeline& timeline) const { return events_sent_ < timeline.events.size(); }
  const OperatorCommand& command(std::size_t index) const { return script_.commands.at(index); }
  bool is_delivered(std::size_t index) const { return is_delivered_.at(index); }
  double sent_at(std::size_t index) const { return sent_at_.at(index).value(); }

 private:
  double arrival(double sent) const;

  OperatorScript script_;
  // For each command. The time is empty while the operator waits for its event.
  std::vector<std::optional<double>> sent_at_;
  std::vector<bool> is_delivered_;
  std::size_t events_sent_ = 0;
  bool is_down_ = false;
};

}  // namespace shadowline
