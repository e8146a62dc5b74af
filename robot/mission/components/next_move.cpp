#include "robot/mission/components/next_move.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>

#include "robot/mission/components/onboard.h"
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
        turnable_(situation.field.where_it_can_turn()) {}

  NextMove choose() {
    const std::optional<Vec2> nearest = turnable_.nearest_usable(pose_.position);
    const double depth = nearest ? (*nearest - pose_.position).norm() : kDoubleInfinity;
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

  // The next stop is placed by ground that both see, so the rover first looks where it will face.
  NextMove turn_by(double turn) const {
    turn = std::clamp(turn, -kLargestTurn, kLargestTurn);
    if (!has_looked(turn, kCoveredBySurvey)) return Look{.directions = {turn}};
    return Motion{.turn = turn};
  }

  // Straight back or ahead, to the nearest place where it can turn.
  NextMove get_clear() const {
    // In cells, past the first such place, for the slip on the way.
    constexpr int kSpareCells = 3;
    const CostField& field = situation_.field;
    const double cell = field.grid.cell_x;
    const auto at = [&](double distance) { return pose_.advanced(distance, 0).position; };
    for (int cells = 1; cells * cell < situation_.step; ++cells) {
      for (const double direction : {-1.0, 1.0}) {
        const double distance = direction * (cells + kSpareCells) * cell;
        const bool fits =
            field.line_cost(pose_.position, at(distance), headings_swept(pose_.heading)) < kDoubleInfinity;
        const bool has_come_that_way = -distance / situation_.last_drive > 0 && -distance / situation_.last_drive <= 1;
        if (field.can_turn_at(at(distance)) && (fits || has_come_that_way)) return Motion{.length = distance};
      }
    }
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
        if (std::abs(excess) > goal.tolerance.value() && is_clear_to(pose_.advanced(excess, 0).position)) {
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

  // The furthest place of the route that the rover can drive straight to, or else the first step of VFH* around what is
  // in the way. Empty if neither gets it on.
  std::optional<Vec2> place_to_drive_to(const std::vector<Vec2>& route) const {
    // In the rover's lengths. A shorter move is not worth its look, unless it ends the route.
    constexpr double kShortestMove = 0.15;
    constexpr double kDetourStep = 0.3;
    const auto is_progress = [&](const Vec2& place) {
      return (place - pose_.position).norm() > kShortestMove * length_ || place == situation_.route.places.back();
    };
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
    if (std::abs(turn) > kLargestBlindTurn) return turn_by(turn);
    if (!has_looked(turn, kCoveredBySurvey)) return Look{.directions = {turn}};
    return Motion{distance, turn};
  }

  const LocalSituation& situation_;
  Pose2 pose_;
  // The rover's.
  double length_;
  CostField turnable_;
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
