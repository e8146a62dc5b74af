#include "robot/mission/supervision/monitor.h"

namespace shadowline {
namespace {

MessageType type_watched_by(MonitorSpec::Kind kind) {
  if (kind == MonitorSpec::Kind::kReports) return message_type<TaskOutcome>();
  return kind == MonitorSpec::Kind::kStill ? message_type<JointValues>() : message_type<double>();
}

std::string condition_in_words(const MonitorSpec& spec) {
  if (spec.kind == MonitorSpec::Kind::kStill) {
    return fmt::format("{} have not moved for {:g} s", spec.port.word, spec.seconds);
  }
  return fmt::format("{} has been {} {:g} for {:g} s", spec.port.word,
                     spec.kind == MonitorSpec::Kind::kInside ? "within" : "above", spec.threshold, spec.seconds);
}

}  // namespace

Monitor::Monitor(const Catalogue& catalogue, MonitorSpec spec)
    : spec_(std::move(spec)), port_(output_named(catalogue, spec_.port)) {
  const MessageType type = port_model(catalogue, port_).type;
  if (type == type_watched_by(spec_.kind)) return;
  spec_.port.fail("{} has the type {}, but this monitor watches the type {}", spec_.port.word,
                  kMessageTypeNames.at(type), kMessageTypeNames.at(type_watched_by(spec_.kind)));
}

bool Monitor::holds_for(const Message& message) {
  if (spec_.kind == MonitorSpec::Kind::kInside) return std::abs(std::get<double>(message)) <= spec_.threshold;
  if (spec_.kind == MonitorSpec::Kind::kAbove) return std::get<double>(message) >= spec_.threshold;
  const auto& joints = std::get<JointValues>(message);
  if (resting_at_ && (joints - *resting_at_).lpNorm<Eigen::Infinity>() <= radians(spec_.threshold)) return true;
  resting_at_ = joints;
  return false;
}

std::optional<TaskOutcome> Monitor::watch(const Message& message, double time) {
  if (spec_.kind == MonitorSpec::Kind::kReports) return std::get<TaskOutcome>(message);
  if (!holds_for(message)) {
    holds_since_.reset();
    return std::nullopt;
  }
  if (!holds_since_) holds_since_ = time;
  // Half a tick allows for the rounding of the clock.
  if (time - *holds_since_ < spec_.seconds - kClockTick / 2) return std::nullopt;
  return TaskOutcome{spec_.is_success, spec_.event, condition_in_words(spec_)};
}

}  // namespace shadowline
