#include "robot/mission/components/next_move.h"

#include <algorithm>

#include "robot/mission/components/onboard.h"
#include "robot/mission/components/planning_fields.h"
#include "robot/mission/components/route_following.h"

namespace shadowline {
namespace {

// After a larger turn, the odometry's guess of the heading is too rough for the ground to be matched.
constexpr double kLargestTurn = radians(90);
// The ground in a direction is known from a survey that was aimed within the first of these, and as well as it can be
// from one within the second.
constexpr double kCoveredBySurvey = radians(50);
constexpr double kAimedBySurvey = radians(20);

class MoveChoice {
 public:
  explicit MoveChoice(const LocalSituation& situation)
      : situation_(situation), ground_(situation), pose_(situation.map.pose()) {}

  NextMove choose() const {
    if (ground_.depth_at(pose_.position) > situation_.system.rover.margin()) return get_clear();
    return is_at_end(situation_) ? finish() : advance();
  }

 private:
  double bearing_of(const Vec2& place) const { return wrap_angle(heading_of(place - pose_.position) - pose_.heading); }
  bool is_clear_to(const Vec2& place) const { return ground_.is_clear(pose_.position, place); }
  bool has_looked(double direction, double within) const {
    return std::ranges::any_of(situation_.map.directions,
                               [&](double looked) { return std::abs(wrap_angle(looked - direction)) < within; });
  }
  static RouteReport ending(bool is_success, const char* event, std::string detail) {
    return {.ending = TaskOutcome{is_success, event, std::move(detail)}};
  }

  // The global planner is to find a way that leads elsewhere.
  RouteReport refusal() const { return {.refused = place_on_route(situation_.route, situation_.system.rover.length)}; }
  Vec2 ahead(double distance) const { return pose_.advanced(distance, 0).position; }

  // It is over free ground, ends where the rover can turn, and takes it no deeper into a margin than it may be or is.
  bool is_way_out(double distance, const cv::Mat1b& blocked) const {
    // Of the move: slip may end it this early.
    constexpr double kLeastProgress = 0.7;
    // Of the move: a way that leads deeper before it leads out shows that by here.
    constexpr double kEarlyShare = 1.0 / 3;
    const double deepest = std::max(situation_.system.rover.margin(), ground_.depth_at(pose_.position));
    return ground_.depth_at(ahead(distance)) == 0 && ground_.depth_at(ahead(kLeastProgress * distance)) == 0 &&
           ground_.depth_at(ahead(kEarlyShare * distance)) <= deepest &&
           is_way_free(situation_.system, situation_.map, blocked, distance);
  }

  // The shortest such move whose end `will_do`, backward first.
  template <typename Test>
  std::optional<Motion> shortest_straight_move(const Test& will_do) const {
    // In cells. Slip would leave little of a shorter one.
    constexpr int kShortest = 4;
    const double cell = situation_.field.grid.cell_x;
    const cv::Mat1b blocked = blocked_ground(situation_.map, situation_.objects);
    for (int cells = kShortest; cells * cell < situation_.step; ++cells) {
      for (const double distance : {-cells * cell, cells * cell}) {
        if (will_do(ahead(distance)) && is_way_out(distance, blocked)) return Motion{.length = distance};
      }
    }
    return std::nullopt;
  }

  // The next stop is placed by ground that both see, so the rover first looks where it will face. If the turn would
  // slide it towards a hazard, it first makes room, or else turns only a part of the way.
  NextMove turn_by(double wanted) const {
    constexpr double kSmallestPart = radians(10);
    const double turn = std::clamp(wanted, -kLargestTurn, kLargestTurn);
    if (!has_looked(turn, kCoveredBySurvey)) return Look{.directions = {turn}};
    if (ground_.may_turn(pose_.position, turn, /*share_of_margin=*/0.5)) return Motion{.turn = turn};
    const std::optional<Motion> to_room =
        shortest_straight_move([&](const Vec2& end) { return ground_.may_turn(end, turn, /*share_of_margin=*/0); });
    // Where it has just driven to, it turns if at all possible, or it could go to and fro for ever.
    if (to_room && situation_.last_drive == 0) return *to_room;
    for (int parts = 1; parts == 1 || std::abs(turn) / parts > kSmallestPart; parts *= 2) {
      if (ground_.may_turn(pose_.position, turn / parts, /*share_of_margin=*/1)) return Motion{.turn = turn / parts};
    }
    if (to_room) return *to_room;
    return refusal();
  }

  // Straight back or ahead, to the nearest place where it can turn.
  NextMove get_clear() const {
    if (const std::optional<Motion> way_out = shortest_straight_move([](const Vec2&) { return true; })) return *way_out;
    for (const double direction : {0.0, kSideDirections[0], kSideDirections[1]}) {
      if (!has_looked(direction, kAimedBySurvey)) return Look{.directions = {direction}};
    }
    return ending(
        false, "trapped",
        fmt::format("at {} the rover has no room to turn, and no known way out", place_in_words(pose_.position)));
  }

  NextMove finish() const {
    constexpr double kHeadingTolerance = radians(5);
    // The head and the arm both turn, so an object need only be roughly ahead.
    constexpr double kFacingTolerance = radians(15);
    const DriveGoal& goal = situation_.route.goal;
    if (goal.heading && std::abs(wrap_angle(*goal.heading - pose_.heading)) > kHeadingTolerance) {
      return turn_by(wrap_angle(*goal.heading - pose_.heading));
    }
    const double distance = (goal.place - pose_.position).norm();
    if (goal.standoff) {
      if (std::abs(bearing_of(goal.place)) > kFacingTolerance) return turn_by(bearing_of(goal.place));
      // The rover stands as near as the ground allows.
      for (const double share : {1.0, 0.5}) {
        const double excess = share * (distance - *goal.standoff);
        if (std::abs(excess) > goal.tolerance.value() && is_clear_to(ahead(excess))) {
          return Motion{.length = excess};
        }
      }
    }
    return ending(
        true, "arrived",
        fmt::format("at {}, {:.2f} m from {}", place_in_words(pose_.position), distance, place_in_words(goal.place)));
  }

  // For when no move follows the route. Either the rover is in a pocket that a straight move leaves, or it refuses.
  NextMove leave_or_refuse(const RouteFollower& follower) const {
    if (!follower.can_join_from(pose_.position)) {
      const auto way_out = shortest_straight_move([&](const Vec2& end) { return follower.can_join_from(end); });
      if (way_out) return *way_out;
    }
    return follower.first_gap() ? RouteReport{.refused = *follower.first_gap()} : refusal();
  }

  NextMove advance() const {
    const RouteFollower follower(situation_, ground_);
    const std::optional<Motion> move = follower.best_move();
    // Near ground may be unknown only because the head has not been turned to it.
    if (const std::optional<Vec2> gap = follower.first_gap()) {
      const bool is_in_the_way = !move || (*gap - pose_.position).norm() < situation_.step;
      if (is_in_the_way && !has_looked(bearing_of(*gap), move ? kCoveredBySurvey : kAimedBySurvey)) {
        return Look{.directions = {bearing_of(*gap)}};
      }
    }
    if (!move) return leave_or_refuse(follower);
    return move->length == 0 ? turn_by(move->turn) : *move;
  }

  const LocalSituation& situation_;
  LocalGround ground_;
  Pose2 pose_;
};

}  // namespace

Vec2 place_on_route(const GlobalRoute& route, double distance) {
  const auto is_far_enough = [&](const Vec2& place) { return (place - route.places.front()).norm() >= distance; };
  return *std::find_if(route.places.begin(), route.places.end() - 1, is_far_enough);
}

double end_radius(const LocalSituation& situation) {
  // In the rover's lengths. This far from its parking place, it turns to the object and corrects only its distance.
  constexpr double kNearParking = 0.25;
  const DriveGoal& goal = situation.route.goal;
  if (!goal.standoff) return goal.tolerance.value();
  return std::max(kNearParking * situation.system.rover.length, goal.tolerance.value() / 2);
}

bool is_at_end(const LocalSituation& situation) {
  // A turn on a slope slides the rover. It does not start over unless that takes it this many times as far.
  constexpr double kSlideAllowance = 2;
  const DriveGoal& goal = situation.route.goal;
  const Vec2 position = situation.map.pose().position;
  const double radius = end_radius(situation) * (situation.has_been_there ? kSlideAllowance : 1);
  const double from_end = (situation.route.places.back() - position).norm();
  if (goal.standoff) return from_end < radius;
  // Where the goal itself is not usable, the route ends beside it.
  return (goal.place - position).norm() < radius || from_end < radius / 2;
}

NextMove choose_next_move(const LocalSituation& situation) { return MoveChoice(situation).choose(); }

}  // namespace shadowline
