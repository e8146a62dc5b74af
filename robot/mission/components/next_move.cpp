#include "robot/mission/components/next_move.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "costmap/windows.h"
#include "robot/mission/components/onboard.h"
#include "robot/mission/components/planning_fields.h"
#include "robot/navigation/local_planner.h"

namespace shadowline {
namespace {

// A turn ends about a tenth off, so after a larger one than this the rover looks before it drives.
constexpr double kLargestBlindTurn = radians(25);
// The ground is searched for by the turn's gain, which is too rough for more than this at once.
constexpr double kLargestTurn = radians(90);
// The ground in a direction is known from a survey that was aimed within the first of these, and as well as it can be
// from one within the second.
constexpr double kCoveredBySurvey = radians(50);
constexpr double kAimedBySurvey = radians(20);

class MoveChoice {
 public:
  explicit MoveChoice(const LocalSituation& situation)
      : situation_(situation),
        pose_(situation.map.pose()),
        length_(situation.system.rover.length),
        turnable_(situation.field.where_it_can_turn()),
        depth_(distance_to(turnable_.cost < kDoubleInfinity, turnable_.grid)) {}

  NextMove choose() {
    const double depth = depth_at(pose_.position);
    if (!turnable_.can_turn_at(pose_.position)) {
      if (depth > situation_.system.rover.margin()) return get_clear();
      // Slip has taken the rover into its margin, which is what that is for.
      turnable_.cost = turnable_.cost.clone();
      cv::circle(turnable_.cost, turnable_.grid.cell_at(pose_.position), cvCeil(depth / turnable_.grid.cell_x) + 1, 1,
                 cv::FILLED);
    }
    return is_at_end(situation_) ? finish() : advance();
  }

 private:
  double bearing_of(const Vec2& place) const { return wrap_angle(heading_of(place - pose_.position) - pose_.heading); }
  bool is_clear_to(const Vec2& place) const { return turnable_.line_cost(pose_.position, place) < kDoubleInfinity; }
  bool has_looked(double direction, double within) const {
    return std::ranges::any_of(situation_.map.directions,
                               [&](double looked) { return std::abs(wrap_angle(looked - direction)) < within; });
  }
  static RouteReport ending(bool is_success, const char* event, std::string detail) {
    return {.ending = TaskOutcome{is_success, event, std::move(detail)}};
  }

  double depth_at(const Vec2& place) const {
    const cv::Point cell = turnable_.grid.cell_at(place);
    return turnable_.grid.contains(cell) ? depth_(cell) : kDoubleInfinity;
  }
  Vec2 ahead(double distance) const { return pose_.advanced(distance, 0).position; }

  // Whether the slide in a turn at this place leaves the rover outside a hazard, with this share of its margin used up.
  bool may_turn(const Vec2& place, double turn, double share_of_margin) const {
    // The slide may be so many times that which is expected.
    constexpr double kSlideAllowance = 1.5;
    const Vec2 end = place + kSlideAllowance * std::abs(turn) * situation_.map.slide;
    return depth_at(end) <= std::max(share_of_margin * situation_.system.rover.margin(), depth_at(place));
  }

  // The shortest straight move whose end `will_do`, backward first.
  template <typename Test>
  std::optional<Motion> shortest_straight_move(const Test& will_do) const {
    // In cells. Slip would leave little of a shorter one.
    constexpr int kShortest = 4;
    const double cell = turnable_.grid.cell_x;
    for (int cells = kShortest; cells * cell < situation_.step; ++cells) {
      for (const double distance : {-cells * cell, cells * cell}) {
        if (will_do(distance)) return Motion{.length = distance};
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
    if (may_turn(pose_.position, turn, /*share_of_margin=*/0.5)) return Motion{.turn = turn};
    const std::optional<Motion> to_room = shortest_straight_move([&](double distance) {
      return is_clear_to(ahead(distance)) && depth_at(ahead(distance)) == 0 &&
             may_turn(ahead(distance), turn, /*share_of_margin=*/0);
    });
    // Where it has just driven to, it turns if at all possible, or it could go to and fro for ever.
    if (to_room && situation_.last_drive == 0) return *to_room;
    for (int parts = 1; parts == 1 || std::abs(turn) / parts > kSmallestPart; parts *= 2) {
      if (may_turn(pose_.position, turn / parts, /*share_of_margin=*/1)) return Motion{.turn = turn / parts};
    }
    if (to_room) return *to_room;
    return ending(false, "trapped",
                  fmt::format("at {} a turn would slide the rover into a hazard", place_in_words(pose_.position)));
  }

  // Straight back or ahead, to the nearest place where it can turn.
  NextMove get_clear() const {
    // Of the move: slip may end it this early.
    constexpr double kLeastProgress = 0.7;
    const std::optional<Motion> way_out = shortest_straight_move([&](double distance) {
      return depth_at(ahead(kLeastProgress * distance)) == 0 && depth_at(ahead(distance)) == 0 &&
             is_way_free(situation_.system, situation_.map, situation_.objects, distance);
    });
    if (way_out) return *way_out;
    for (const double direction : {0.0, radians(120), radians(-120)}) {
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

  // The route's places up to the horizon.
  std::vector<Vec2> near_part_of_route() const {
    // In steps. The map is seldom free of gaps beyond this.
    constexpr double kHorizon = 2;
    std::vector<Vec2> places = situation_.route.places;
    const auto is_beyond = [&](const Vec2& place) {
      return (place - pose_.position).norm() > kHorizon * situation_.step;
    };
    const auto beyond = std::find_if(places.begin() + 1, places.end(), is_beyond);
    places.erase(beyond, places.end());
    return places;
  }

  // The furthest place of the route to which the straight way is clear, and hardly dearer than the route.
  std::optional<Vec2> furthest_short_cut(const std::vector<Vec2>& route) const {
    constexpr double kAcceptedCost = 1.05;
    std::optional<Vec2> furthest;
    Vec2 before = pose_.position;
    double along_route = 0;
    for (const Vec2& place : route) {
      along_route += turnable_.line_cost(std::exchange(before, place), place);
      if (turnable_.line_cost(pose_.position, place) < kAcceptedCost * along_route) furthest = place;
    }
    return furthest;
  }

  // The furthest place of the route that the rover can drive straight to, or else the first step of VFH* around what is
  // in the way. Empty if neither gets it on.
  std::optional<Vec2> place_to_drive_to(const std::vector<Vec2>& route) const {
    // In the rover's lengths. A shorter move is not worth its look, unless it ends the route.
    constexpr double kShortestMove = 0.15;
    constexpr double kDetourStep = 0.3;
    const auto is_progress = [&](const Vec2& place) {
      return (place - pose_.position).norm() > kShortestMove * length_ || place == situation_.route.places.back();
    };
    if (const std::optional<Vec2> place = furthest_short_cut(route); place && is_progress(*place)) return place;
    for (auto place = route.rbegin(); place != route.rend() && is_progress(*place); ++place) {
      if (is_clear_to(*place)) return *place;
    }
    const auto target =
        std::find_if(route.rbegin(), route.rend(), [&](const Vec2& place) { return turnable_.can_turn_at(place); });
    if (target == route.rend() || !is_progress(*target)) return std::nullopt;
    const auto detour =
        search_vfh_star(turnable_, pose_.position, pose_.heading, *target, kDetourStep * length_, 2 * situation_.step);
    if (!detour) return std::nullopt;
    const auto furthest =
        std::find_if(detour->rbegin(), detour->rend(), [&](const Vec2& place) { return is_clear_to(place); });
    return furthest == detour->rend() ? std::nullopt : std::optional(*furthest);
  }

  NextMove advance() const {
    const std::vector<Vec2> route = near_part_of_route();
    const std::optional<Vec2> place = place_to_drive_to(route);
    const auto unusable = std::ranges::find_if(route, [&](const Vec2& at) { return !turnable_.can_turn_at(at); });
    const bool is_cut_short = unusable != route.end() && (!place || (*place - pose_.position).norm() < situation_.step);
    if (is_cut_short && !has_looked(bearing_of(*unusable), place ? kCoveredBySurvey : kAimedBySurvey)) {
      return Look{.directions = {bearing_of(*unusable)}};
    }
    if (!place) return RouteReport{.refused = unusable != route.end() ? *unusable : route.back()};

    const double distance = std::min((*place - pose_.position).norm(), situation_.step);
    const double turn = bearing_of(*place);
    // It backs up to an end that it has just passed, since two half turns would slide it further than that.
    const double turn_to_back = wrap_angle(turn + kPi);
    if (*place == situation_.route.places.back() && distance < length_ / 2 &&
        std::abs(turn_to_back) < kLargestBlindTurn) {
      return Motion{-distance, turn_to_back};
    }
    const bool slides_off = std::abs(turn) * situation_.map.slide.norm() > situation_.system.rover.margin() / 2;
    if (std::abs(turn) > (slides_off ? kLargestBlindTurn / 2 : kLargestBlindTurn)) return turn_by(turn);
    if (!has_looked(turn, kCoveredBySurvey)) return Look{.directions = {turn}};
    return Motion{distance, turn};
  }

  const LocalSituation& situation_;
  Pose2 pose_;
  // The rover's.
  double length_;
  CostField turnable_;
  // In metres, from each cell to the nearest on which the rover can turn with all its margin.
  cv::Mat1f depth_;
};

}  // namespace

bool is_at_end(const LocalSituation& situation) {
  // In the rover's lengths. This far from its parking place, it turns to the object and corrects only its distance.
  constexpr double kNearParking = 0.25;
  // A turn on a slope slides the rover. It does not start over unless that takes it this many times as far.
  constexpr double kSlideAllowance = 2;
  const DriveGoal& goal = situation.route.goal;
  const Vec2 position = situation.map.pose().position;
  const double allowance = situation.has_been_there ? kSlideAllowance : 1;
  const double from_end = (situation.route.places.back() - position).norm();
  if (goal.standoff) {
    return from_end < allowance * std::max(kNearParking * situation.system.rover.length, goal.tolerance.value() / 2);
  }
  return (goal.place - position).norm() < allowance * goal.tolerance.value() || from_end < *goal.tolerance / 4;
}

NextMove choose_next_move(const LocalSituation& situation) { return MoveChoice(situation).choose(); }

}  // namespace shadowline
