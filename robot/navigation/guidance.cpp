#include "robot/navigation/guidance.h"

#include <fmt/format.h>

namespace shadowline {
namespace {

constexpr int kLocalDetours = 4, kMostDetours = 16, kMostTimesStuck = 4, kMostBlindMoves = 3, kMostCloseTries = 12;
constexpr double kHeadingTolerance = radians(3);

}  // namespace

Margins default_margins(const RoverShape& rover) {
  const double room = rover.side_room();
  return {room / 5, room};
}

Guidance::Guidance(Hardware& hardware, const Briefing& briefing, const Pose2& start)
    : hardware_(hardware),
      briefing_(briefing),
      rover_(briefing.rover),
      tracker_(hardware, briefing.head, briefing.ground, rover_, start),
      model_(rover_.radius()),
      map_(briefing.field, briefing.ground, rover_),
      segment_start_(start.position) {}

void Guidance::log(EventKind kind, std::string detail, std::string recovery) {
  events_.push_back({kind, time_, tracker_.pose().position, std::move(detail), std::move(recovery)});
}

void Guidance::stop(EventKind kind, const std::string& detail) {
  log(kind, detail, "stop and ask the operator");
  throw Stop();
}

void Guidance::perform(const std::string& action, double seconds) {
  log(EventKind::kAction, action);
  time_ += seconds;
}

void Guidance::command(const DriveCommand& wanted) {
  if (--moves_left_ < 0) stop(EventKind::kStop, "the rover has made many times the moves that the path should take");
  const DriveCommand given = model_.command_for(wanted);
  hardware_.drive(given);
  time_ += (std::abs(given.delta_position) + rover_.radius() * std::abs(given.delta_heading)) /
           (rover_.wheel_rate * rover_.wheel_radius);
  tracker_.predict(wanted);
  track_.push_back(tracker_.pose());
  segments_.push_back({segment_start_, route_.empty() ? segment_start_ : route_[0]});
}

// From the cheapest remedy up.
void Guidance::find_rover() {
  const auto found = [&](bool precise) {
    if (!tracker_.fix(precise)) return false;
    blind_moves_ = 0;
    track_.back() = tracker_.pose();
    return true;
  };
  const auto attempt = [&](const char* recovery) {
    log(EventKind::kMarkersLost, "the markers were not found", recovery);
    return found(true);
  };
  if (found(false) || attempt("stop for a precise fix") || (tracker_.raise_cab() && attempt("raise the cab"))) return;
  bool seen = false;
  for (const double turn : {radians(35), -radians(35)}) {
    seen = tracker_.watch([&] { command({0, turn, rover_.wheel_rate}); }) || seen;
    if (attempt("turn for visibility")) {
      aligned_ = false;
      return;
    }
  }
  if (!seen || ++blind_moves_ > kMostBlindMoves || tracker_.position_sigma() > briefing_.margins.off_track / 3) {
    stop(EventKind::kMarkersLost, "the markers cannot be found");
  }
  log(EventKind::kMarkersLost, "the markers were not found", "go on by the silhouette");
}

MotionModel::Verdict Guidance::move(double length, double turn) {
  const Pose2 before = tracker_.pose();
  const Vec2 noise_before(tracker_.position_sigma(), tracker_.heading_sigma());
  const DriveCommand wanted{length, turn, rover_.wheel_rate};
  command(wanted);
  const std::size_t moves = track_.size();
  find_rover();
  // The limit leaves room for the fix's own error, so that the rover is never outside while it seems inside.
  const double aside = distance_to_segment(tracker_.pose().position, segments_.back()[0], segments_.back()[1]);
  if (aside + 3 * tracker_.position_sigma() > briefing_.margins.off_track) {
    stop(blind_moves_ > 0 ? EventKind::kMarkersLost : EventKind::kOffTrack,
         fmt::format("the rover is {:.3f} ± {:.3f} m from its path, and the margin is {:.3f}", aside,
                     tracker_.position_sigma(), briefing_.margins.off_track));
  }
  if (track_.size() != moves) return {};  // looking for the markers moved it too
  return model_.learn(wanted, before, tracker_.pose(),
                      {std::hypot(noise_before.x(), tracker_.position_sigma()),
                       std::hypot(noise_before.y(), tracker_.heading_sigma())});
}

void Guidance::move_and_recover(double length, double turn) {
  const auto [kind, progress] = move(length, turn);
  if (kind == EventKind::kStuck) get_unstuck(length, turn);
  if (kind == EventKind::kSlip) {
    log(*kind, fmt::format("a {} made {:.0f}% of its way", length != 0 ? "drive" : "turn", 100 * progress),
        "adapt the gain");
  }
  if (kind == EventKind::kDrift) {
    log(*kind, fmt::format("the rover turns {:.0f}° for each metre that it drives straight", degrees(model_.drift())),
        "adapt the gain");
  }
}

void Guidance::get_unstuck(double length, double turn) {
  const Pose2 pose = tracker_.pose();
  if ((pose.position - stuck_at_).norm() > rover_.length) times_stuck_ = 0;
  stuck_at_ = pose.position;
  const std::string detail = fmt::format("a {} made no way", turn != 0 ? "turn" : "drive");
  if (++times_stuck_ > kMostTimesStuck) stop(EventKind::kStuck, detail + ", again and again");
  const double back = length < 0 ? 1 : -1;
  // What stops it twice is taken for an obstacle, somewhere across its front.
  const bool avoid = times_stuck_ >= 2 && turn == 0;
  for (int i = -1; i <= 1 && avoid; ++i) {
    map_.add_obstacle(pose * Vec2(-back * rover_.length / 2, i * rover_.track / 2));
  }
  log(EventKind::kStuck, detail, avoid ? "back off and avoid the place" : "back off and retry");
  // It goes back the way it came, so that stretch counts as its path.
  const double way = avoid ? 0.6 * rover_.length : 0.2 * rover_.length;
  const Vec2 behind = pose * Vec2(back * way, 0);
  if (!route_.empty() && distance_to_segment(behind, segment_start_, route_[0]) > briefing_.margins.off_track / 2) {
    segment_start_ = behind;
  }
  if (move(back * way, 0).kind == EventKind::kStuck && move(back * way, 0).kind == EventKind::kStuck) {
    stop(EventKind::kStuck, "the rover cannot back off");
  }
  aligned_ = false;
}

void Guidance::turn_to(double heading, double tolerance) {
  for (int attempt = 0; attempt < 24; ++attempt) {
    const double turn = wrap_angle(heading - tracker_.pose().heading);
    if (std::abs(turn) < std::max(tolerance, 2 * tracker_.heading_sigma())) return;
    turn_in_place(turn);
  }
}

// Looks at each stretch of the route once, while it is still far enough ahead not to be hidden by the rover.
void Guidance::survey_ahead() {
  const Pose2& pose = tracker_.pose();
  const Camera left = briefing_.head.cameras({})[kLeft];
  double travelled = 0;
  Vec2 place = pose.position;
  for (auto next = route_.begin(); next != route_.end() && travelled < 4 * rover_.length;) {
    const double step = std::min((*next - place).norm(), rover_.length / 10);
    place += step * (*next - place).normalized();
    travelled += step;
    if (step < rover_.length / 10) ++next;
    const double range =
        std::hypot((place - left.map_from_camera.translation.head<2>()).norm(), briefing_.head.head.height);
    const double covered = 0.2 * range * left.lens.size.height / left.lens.focal_length();
    const auto covers = [&](const Vec2& seen) {
      return (seen - place).norm() < std::min(covered, 1.5 * rover_.length);
    };
    if (travelled < rover_.length || std::any_of(surveyed_.begin(), surveyed_.end(), covers)) continue;
    surveyed_.push_back(place);
    const auto [frames, cameras] = tracker_.look_at(place);
    const double height = briefing_.ground.height(place);
    map_.add_points(briefing_.range_finder(frames, cameras, std::isnan(height) ? 0 : height),
                    cameras[kLeft].map_from_camera.translation, pose);
  }
}

void Guidance::avoid_obstacles() {
  for (;;) {
    survey_ahead();
    const Pose2& pose = tracker_.pose();
    bool blocked = false;
    for (std::size_t i = 0; i < route_.size(); ++i) {
      blocked = blocked || map_.blocks(i == 0 ? pose.position : route_[i - 1], route_[i]);
    }
    if (!blocked) return;
    const char* detail = "something that the map lacked is in the way";
    if (++detours_ > kMostDetours) stop(EventKind::kObstacle, "every way that was tried is blocked");
    auto route = detours_ <= kLocalDetours ? map_.detour(pose, route_) : std::nullopt;
    const bool local = route.has_value();
    if (!local) route = map_.replan(pose.position, route_.back());
    if (!route) stop(EventKind::kObstacle, fmt::format("{}, and no other way leads to the goal", detail));
    log(EventKind::kObstacle, detail, local ? "detour by VFH*" : "replan by D* Lite");
    route_ = *route;
    segment_start_ = pose.position;
    aligned_ = false;
    moves_left_ += cvCeil(10 * path_length(route_) / briefing_.margins.off_track);
  }
}

void Guidance::turn_in_place(double turn) {
  const double margin = briefing_.margins.off_track;
  const double part = std::min({std::abs(turn), radians(60), margin / 4 / (model_.shift_in_turn(1).norm() + 1e-9)});
  const Pose2 pose = tracker_.pose();
  const auto aside_after = [&](double length) {
    return distance_to_segment(pose * Vec2(length, 0) + model_.shift_in_turn(part), segment_start_, route_[0]);
  };
  // On a slope a long turn would slide out of the margin, so the rover drives back up whenever it faces that way.
  double best = 0;
  for (int tenths = -7; tenths <= 7; ++tenths) {
    const double length = margin * tenths / 10;
    if (aside_after(length) + 0.3 * std::abs(length) < aside_after(best) + 0.3 * std::abs(best)) best = length;
  }
  if (aside_after(0) > 0.45 * margin && aside_after(0) - aside_after(best) > margin / 8) move_and_recover(best, 0);
  move_and_recover(0, std::copysign(std::max(part, std::min(std::abs(turn), radians(20))), turn));
}

bool Guidance::approach() {
  const Margins& margins = briefing_.margins;
  const Pose2 pose = tracker_.pose();
  // The turn at the goal will shift the rover, so it aims that much short.
  const Vec2 shift = route_.size() == 1 && goal_heading_
                         ? model_.shift_in_turn(wrap_angle(*goal_heading_ - pose.heading))
                         : Vec2::Zero();
  const Vec2 way = route_[0] - shift * std::min(1.0, margins.off_track / 2 / (shift.norm() + 1e-9)) - pose.position;
  const double distance = way.norm(), step = 0.8 * margins.off_track,
               tolerance = route_.size() > 1 ? margins.on_track : margins.goal;
  if (distance < tolerance) return true;
  const bool near = distance < 1.5 * step;
  // A waypoint just behind is backed onto, which saves two half turns.
  const double sense = near && way.dot(pose.forward()) < 0 ? -1 : 1,
               error = wrap_angle(heading_of(sense * way) - pose.heading);
  double allowed = kPi / 4;
  if (near) {
    allowed = std::asin(0.6 * tolerance / distance);
    if (++close_tries_ > 2 * kMostCloseTries) {
      if (distance < 2 * tolerance) return true;
      stop(EventKind::kStop, fmt::format("the rover gets no nearer to its waypoint than {:.3f} m", distance));
    }
  } else if (!aligned_ || distance_to_segment(pose.position, segment_start_, route_[0]) > margins.on_track) {
    allowed = kHeadingTolerance;
  }
  // Far from the waypoint, heading for it would close the gap too slowly: aim at the path a few steps on.
  const Vec2 along = (route_[0] - segment_start_).normalized();
  const double ahead =
      std::min((pose.position - segment_start_).dot(along) + 4 * step, (route_[0] - segment_start_).norm());
  const double turn =
      near ? error : wrap_angle(heading_of(segment_start_ + ahead * along - pose.position) - pose.heading);
  if (std::abs(turn) > std::max(allowed, 2 * tracker_.heading_sigma())) {
    turn_in_place(turn);
  } else {
    aligned_ = true;
    move_and_recover(sense * std::min(step, distance * std::cos(error)), 0);
  }
  return false;
}

bool Guidance::follow(std::vector<Vec2> waypoints, std::optional<double> heading) {
  route_ = std::move(waypoints);
  goal_heading_ = heading;
  moves_left_ = cvCeil(10 * (path_length(route_) + (route_[0] - segment_start_).norm()) / briefing_.margins.off_track) +
                60 * static_cast<int>(route_.size());
  detours_ = close_tries_ = 0;
  try {
    if (track_.empty()) {
      track_.push_back(tracker_.pose());
      segments_.push_back({segment_start_, route_[0]});
      find_rover();
      const double aside = (tracker_.pose().position - segment_start_).norm();
      if (aside > briefing_.margins.off_track) {
        stop(EventKind::kOffTrack, fmt::format("the rover is {:.3f} m from the plan's start", aside));
      }
    }
    for (;;) {
      avoid_obstacles();
      if (!approach()) continue;
      // A point turn shifts the rover, so the goal is checked again after it.
      if (route_.size() == 1 && heading) turn_to(*heading, kHeadingTolerance);
      if (route_.size() == 1 && (tracker_.pose().position - route_[0]).norm() > 1.5 * briefing_.margins.goal &&
          close_tries_ < kMostCloseTries) {
        continue;
      }
      if (blind_moves_ > 0 && route_.size() == 1) {
        stop(EventKind::kMarkersLost, "without the markers it cannot be told whether the rover is at its goal");
      }
      log(EventKind::kWaypoint, route_.size() == 1 ? "at the goal" : "at a waypoint");
      segment_start_ = route_[0];
      route_.erase(route_.begin());
      aligned_ = false;
      close_tries_ = 0;
      if (route_.empty()) return true;
    }
  } catch (const Stop&) {
    return false;
  }
}

}  // namespace shadowline
