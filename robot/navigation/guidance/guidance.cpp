#include "robot/navigation/guidance/guidance.h"

#include "core/error.h"

// How guidance is stepped, and what each observation does to its state. Its decisions are in following.cpp and
// recovery.cpp.
namespace shadowline {

Margins default_margins(const RoverShape& rover) {
  return {.on_track = rover.side_room() / kOffTrackToOnTrackRatio, .off_track = rover.side_room()};
}

Guidance::Guidance(const Briefing& briefing, const Pose2& start)
    : head_(briefing.head),
      ground_(briefing.ground),
      rover_(briefing.rover),
      margins_(briefing.margins),
      filter_(start, rover_.radius()),
      model_(rover_.radius()),
      map_(briefing.field, ground_, rover_),
      spare_tether_(briefing.spare_tether),
      last_height_(head_.lander_ground_height()),
      segment_start_(start.position) {
  ensure(!rover_.markers.empty(), "a guided rover has markers");
}

void Guidance::set_route(std::vector<Vec2> waypoints, std::optional<double> heading, bool backward) {
  ensure(!waypoints.empty(), "a route has a waypoint");
  new_route_ = NewRoute{std::move(waypoints), heading, backward};
}

template <typename AnyCommand, typename WrongAnswer>
void Guidance::take_in(const AnyCommand& /*command*/, const WrongAnswer& /*answer*/) {
  ensure(false, "an observation answers guidance's last command");
}

GuidanceCommand Guidance::step(const GuidanceObservation& observation) {
  ensure(new_route_ || routine_, "guidance is given a route before it is stepped");
  if (!std::holds_alternative<NoObservation>(observation)) {
    std::visit([this](const auto& command, const auto& answer) { this->take_in(command, answer); }, command_,
               observation);
  } else if (!new_route_) {
    return command_;
  }
  if (new_route_) {
    routine_.emplace(follow_route());
    resume_point_ = routine_->entry_point();
  }
  // This stands if the routine throws.
  command_ = Stopped{};
  resume_point_.resume();
  if (!routine_->done()) return command_;
  try {
    routine_->result();
  } catch (const StopRequest&) {
    return command_;
  }
  command_ = Arrived{};
  return command_;
}

Pause Guidance::issue(const GuidanceCommand& command) {
  command_ = command;
  return Pause(&resume_point_);
}

void Guidance::take_in(const DriveMove& command, const MoveDone& /*answer*/) { record_move(command.move); }

void Guidance::take_in(const TakeFix& /*command*/, const FixResult& answer) {
  record_fix(answer.fix);
  if (!answer.fix) return;
  located_ = true;
  blind_moves_ = 0;
  track_.back() = pose();
}

void Guidance::take_in(const RaiseCab& /*command*/, const CabResult& answer) { cab_raised_ = answer.raised; }

void Guidance::take_in(const WatchTurn& command, const FixResult& answer) {
  record_move(command.turn);
  record_fix(answer.fix);
}

void Guidance::take_in(const SurveyPlace& command, const SurveyResult& answer) {
  map_.add_points(answer.points, answer.eye, pose());
  surveyed_.emplace_back(command.target.head<2>());
}

void Guidance::record_move(const DriveCommand& given) {
  const double rim_distance = std::abs(given.delta_position) + rover_.radius() * std::abs(given.delta_heading);
  time_ += rim_distance / (rover_.wheel_rate * rover_.wheel_radius);
  filter_.predict(wanted_move_);
  located_ = false;
  record_pose();
}

void Guidance::record_pose() {
  track_.push_back(pose());
  track_times_.push_back(time_);
  segments_.push_back(segment());
}

void Guidance::record_fix(const std::optional<Fix>& fix) {
  fix_found_ = fix.has_value();
  if (!fix) return;
  filter_.update(*fix);
  last_height_ = fix->pose.z();
}

void Guidance::log_action(const std::string& action, double seconds) {
  log(EventKind::kAction, action);
  time_ += seconds;
}

void Guidance::log(EventKind kind, std::string detail, std::string recovery) {
  events_.push_back({.kind = kind,
                     .time = time_,
                     .place = pose().position,
                     .detail = std::move(detail),
                     .recovery = std::move(recovery)});
}

void Guidance::stop(EventKind kind, const std::string& detail) {
  log(kind, detail, "stop and ask the operator");
  throw StopRequest();
}

Vec3 Guidance::on_ground(const Vec2& place) const {
  const double height = ground_.height(place);
  return {place.x(), place.y(), std::isnan(height) ? last_height_ : height};
}

}  // namespace shadowline
