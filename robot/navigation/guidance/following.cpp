#include <fmt/format.h>

#include "core/call.h"
#include "robot/navigation/guidance/guidance.h"
#include "robot/navigation/guidance/survey_places.h"

// How guidance follows a route. Read `co_await f()` as a call of f, within which guidance may hand out a command and
// wait for the next step (see routine.h).
namespace shadowline {
namespace {

// The limits below are judgements. Each is well above what a healthy drive needs, and ends a loop that gets nowhere.

// A route may take this many moves for each off-track margin of its length, where fewer than two should do, and this
// many more for the turns and corrections at each waypoint.
constexpr double kMovesPerMargin = 10;
constexpr int kMovesPerWaypoint = 60;
// A half turn takes three parts on level ground and nine on a slippery slope, if none of them slips.
constexpr int kMostTurnParts = 24;
// After this many moves near a waypoint, the rover settles for this many times the tolerance, or stops.
constexpr int kMostNearMoves = 24;
constexpr double kSettleForTolerances = 2;
// If the turn at the goal shifts the rover this many tolerances away it comes back, while it has half of those moves.
constexpr double kReturnFromTolerances = 1.5;
constexpr int kReturnWithinNearMoves = kMostNearMoves / 2;
// An obstacle that this many local detours have not got round is large, and left to the search of the whole map.
constexpr int kMostLocalDetours = 4;
constexpr int kMostDetours = 16;

// A heading error within this many of the estimate's standard deviations may be noise.
constexpr double kTurnFromSigmas = 2;

int moves_allowed_for(double length, const Margins& margins) {
  return cvCeil(kMovesPerMargin * length / margins.off_track);
}

}  // namespace

Routine<> Guidance::follow_route() {
  begin_route();
  if (!located_) co_await confirm_start();
  while (!route_.empty()) {
    stop_if_cancelled();
    co_await avoid_obstacles();
    bool reached = co_await approach_waypoint();
    if (reached && next_is_goal()) {
      reached = co_await finish_at_goal();
    }
    if (reached) pass_waypoint();
  }
}

// Takes up the route that `set_route` left.
void Guidance::begin_route() {
  const bool last_route_unfinished = !route_.empty();
  if (last_route_unfinished) segment_start_ = pose().position;
  NewRoute next = std::exchange(new_route_, std::nullopt).value();
  route_ = std::move(next.waypoints);
  goal_heading_ = next.heading;
  backward_ = next.backward;

  const double length = path_length(route_) + (route_.front() - segment_start_).norm();
  moves_left_ = moves_allowed_for(length, margins_) + kMovesPerWaypoint * static_cast<int>(route_.size());
  detours_ = 0;
  near_moves_ = 0;
  aligned_ = false;
  if (track_.empty()) record_pose();
}

Routine<> Guidance::confirm_start() {
  co_await find_rover();
  const double offset = (pose().position - segment_start_).norm();
  if (offset > margins_.off_track) {
    stop(EventKind::kOffTrack, fmt::format("the rover is {:.3f} m from the plan's start", offset));
  }
}

// Returns true if the rover is at the next waypoint. Otherwise it turns or drives once towards it, as `Approach` says.
Routine<bool> Guidance::approach_waypoint() {
  const double tolerance = next_is_goal() ? margins_.goal : margins_.on_track;
  // Backing along a segment is driving along it with the rover's ends swapped.
  const Pose2 leading_end{pose().position, pose().heading + (backward_ ? kPi : 0)};
  const Approach approach(leading_end, segment(), margins_, tolerance, slide_at_waypoint());
  if (approach.reached()) co_return true;

  if (approach.is_near()) {
    ++near_moves_;
    if (near_moves_ > kMostNearMoves) {
      if (approach.distance() < kSettleForTolerances * tolerance) co_return true;
      stop(EventKind::kStop,
           fmt::format("the rover gets no nearer to its waypoint than {:.3f} m", approach.distance()));
    }
  }
  const double turn = approach.turn();
  if (std::abs(turn) > std::max(approach.negligible_turn(aligned_), heading_noise())) {
    co_await turn_in_place(turn);
  } else {
    aligned_ = true;
    co_await move_and_recover((backward_ ? -1 : 1) * approach.drive_length(), 0);
  }
  co_return false;
}

// How far the turn to the goal's heading is expected to shift the rover. Other waypoints need no such precision.
Vec2 Guidance::slide_at_waypoint() const {
  if (!next_is_goal() || !goal_heading_) return Vec2::Zero();
  return model_.shift_in_turn(wrap_angle(*goal_heading_ - pose().heading));
}

double Guidance::heading_noise() const { return kTurnFromSigmas * filter_.heading_sigma(); }

// Turns to the goal's heading. Returns false if that has shifted the rover so far that it should approach again.
Routine<bool> Guidance::finish_at_goal() {
  const std::size_t moves_before = track_.size();
  if (goal_heading_) co_await turn_to(*goal_heading_);
  // Without a turn nothing has changed, and approaching again would end here again.
  const bool turned = track_.size() > moves_before;
  const bool shifted_away = (pose().position - route_.front()).norm() > kReturnFromTolerances * margins_.goal;
  if (turned && shifted_away && near_moves_ < kReturnWithinNearMoves) co_return false;
  if (blind_moves_ > 0) {
    stop(EventKind::kMarkersLost, "without the markers it cannot be told whether the rover is at its goal");
  }
  co_return true;
}

void Guidance::pass_waypoint() {
  log(EventKind::kWaypoint, next_is_goal() ? "at the goal" : "at a waypoint");
  segment_start_ = route_.front();
  route_.erase(route_.begin());
  aligned_ = false;
  near_moves_ = 0;
}

Routine<> Guidance::turn_to(double heading) {
  for (int part = 0;; ++part) {
    const double turn = wrap_angle(heading - pose().heading);
    if (std::abs(turn) < std::max(kHeadingTolerance, heading_noise())) break;
    if (part == kMostTurnParts) {
      stop(EventKind::kTurn,
           fmt::format("after {} tries the rover is still {:.0f}° from its heading", part, degrees(std::abs(turn))));
    }
    co_await turn_in_place(turn);
  }
}

// Makes one part of a point turn. The caller then looks at the new pose, and asks again for what is left.
Routine<> Guidance::turn_in_place(double turn) {
  const TurnPart part = next_turn_part(turn, pose(), segment(), model_, margins_.off_track);
  if (part.drive_first) co_await move_and_recover(*part.drive_first, 0);
  co_await move_and_recover(0, part.turn);
}

// Surveys the route ahead, and changes it until nothing that is known blocks it.
Routine<> Guidance::avoid_obstacles() {
  for (;;) {
    const std::vector<Vec2> places = places_to_survey(pose().position, route_, surveyed_, head_, rover_);
    for (const Vec2& place : places) {
      const SurveyPlace survey{.target = on_ground(place)};
      co_await issue(survey);
    }
    if (!map_.blocks_route(pose().position, route_)) break;
    plan_around_obstacles();
  }
}

double Guidance::length_from_here(const std::vector<Vec2>& route) const {
  return (route.front() - pose().position).norm() + path_length(route);
}

void Guidance::plan_around_obstacles() {
  const char* detail = "something that the map lacked is in the way";
  ++detours_;
  if (detours_ > kMostDetours) stop(EventKind::kObstacle, "every way that was tried is blocked");

  const double tether = length_from_here(route_) + spare_tether_;
  std::optional<std::vector<Vec2>> route;
  const char* recovery = "detour by VFH*";
  if (detours_ <= kMostLocalDetours) route = map_.detour(pose(), route_);
  if (!route || length_from_here(*route) > tether) {
    route = map_.replan(pose(), route_.back());
    recovery = "replan by D* Lite";
  }
  if (!route) stop(EventKind::kObstacle, fmt::format("{}, and no other way leads to the goal", detail));
  const double length = length_from_here(*route);
  if (length > tether) {
    stop(EventKind::kObstacle,
         fmt::format("{}, and the way round takes {:.2f} m of tether where {:.2f} m can be spared", detail, length,
                     tether));
  }
  spare_tether_ = tether - length;
  backward_ = false;

  log(EventKind::kObstacle, detail, recovery);
  route_ = std::move(*route);
  segment_start_ = pose().position;
  aligned_ = false;
  moves_left_ += moves_allowed_for(path_length(route_), margins_);
}

}  // namespace shadowline
