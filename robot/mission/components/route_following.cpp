#include "robot/mission/components/route_following.h"

#include <algorithm>

namespace shadowline {
namespace {

// After a larger turn than this, the rover looks before it drives.
constexpr double kLargestBlindTurn = radians(40);
// In head heights of level ground. With less, the rover creeps around each rock in many short moves.
constexpr double kStopCost = 2;

}  // namespace

RouteFollower::RouteFollower(const LocalSituation& situation, const LocalGround& ground)
    : situation_(situation),
      ground_(ground),
      pose_(situation.map.pose()),
      length_(situation.system.rover.length),
      stop_cost_(kStopCost * situation.system.head_height()) {
  // In steps. The map is seldom free of gaps beyond this.
  constexpr double kHorizon = 2.2;
  // Of a metre of the route on ground that the rover would not enter. It must not favour a target before a gap.
  constexpr double kGapCost = 10;
  const std::vector<Vec2>& places = situation.route.places;
  double cost = 0;
  for (std::size_t index = 0; index < places.size(); ++index) {
    const Vec2& place = places[index];
    if (index > 0) {
      if ((place - pose_.position).norm() > kHorizon * situation.step) break;
      const double way = (place - places[index - 1]).norm();
      cost -= std::min(ground.line_cost(places[index - 1], place), kGapCost * way) + stop_cost_ * way / situation.step;
    }
    if (ground.depth_at(place) == 0) {
      targets_.push_back({place, cost});
    } else if (!first_gap_) {
      first_gap_ = place;
    }
  }
  for (Target& target : targets_) target.cost -= cost;
}

double RouteFollower::turn_cost(double turn) const {
  // For each radian, in the rover's lengths. And of each metre that it slides, which it must make good.
  constexpr double kTurnCost = 0.4;
  constexpr double kSlideCost = 4;
  const double own_stop = std::abs(turn) > kLargestBlindTurn ? stop_cost_ : 0;
  return own_stop + std::abs(turn) * (kTurnCost * length_ + kSlideCost * situation_.map.slide.norm());
}

RouteFollower::Joining RouteFollower::best_joining(const Pose2& from) const {
  // In the rover's lengths. A nearer target says little about the way to go, unless it is the last.
  constexpr double kNearestTarget = 0.7;
  // In stops: what it takes to get out of a place where the turn is not safe.
  constexpr double kUnsafeTurnCost = 6;
  const double arrival_radius = end_radius(situation_);
  Joining best;
  for (const Target& target : targets_) {
    const double way = (target.place - from.position).norm();
    if (way < kNearestTarget * length_ && &target != &targets_.back()) continue;
    double cost = target.cost + ground_.line_cost(from.position, target.place) + stop_cost_ * way / situation_.step;
    if (cost < best.cost && way > arrival_radius / 2) {
      const double turn = ground_.turn_to_face(from, target.place);
      cost += turn_cost(turn);
      if (!ground_.may_turn(from.position, turn, /*share_of_margin=*/0.5)) cost += kUnsafeTurnCost * stop_cost_;
    }
    if (cost < best.cost) best = {cost, target.place};
  }
  return best;
}

double RouteFollower::cost_of(const Motion& move) const {
  // A turn may end this share off, as where the soil changes.
  constexpr double kTurnError = 0.3;
  // It does not see where it goes.
  constexpr double kBackwardCostFactor = 1.4;
  if (!ground_.may_turn(pose_.position, move.turn, /*share_of_margin=*/0.5)) return kDoubleInfinity;
  for (const double share : {1 - kTurnError, 1 + kTurnError}) {
    for (const double length : {move.length / 2, move.length}) {
      const Vec2 astray = ground_.turned(pose_, share * move.turn).advanced(length, 0).position;
      if (ground_.depth_at(astray) > situation_.system.rover.margin() / 2) return kDoubleInfinity;
    }
  }
  const Pose2 start = ground_.turned(pose_, move.turn);
  const Pose2 end = start.advanced(move.length, 0);
  const double driving = ground_.line_cost(start.position, end.position) * (move.length < 0 ? kBackwardCostFactor : 1);
  if (std::isinf(driving)) return kDoubleInfinity;
  return stop_cost_ + turn_cost(move.turn) + driving + best_joining(end).cost;
}

std::vector<Motion> RouteFollower::fan_of_moves(const Vec2& target) const {
  constexpr int kTurnsEachWay = 8;
  // In steps.
  constexpr std::array kLengths = {1.0, 0.75, 0.5, 0.3, -0.3, -0.6};
  std::vector<Motion> moves;
  for (int index = -kTurnsEachWay; index <= kTurnsEachWay; ++index) {
    for (const double length : kLengths) {
      moves.push_back({length * situation_.step, index * kLargestBlindTurn / kTurnsEachWay});
    }
  }
  // And straight to the target, forward or backward.
  for (const double direction : {1.0, -1.0}) {
    const double turn = ground_.turn_to_face({pose_.position, pose_.heading + (direction < 0 ? kPi : 0)}, target);
    const double way = (target - ground_.turned(pose_, turn).position).norm();
    if (std::abs(turn) <= kLargestBlindTurn) moves.push_back({direction * std::min(way, situation_.step), turn});
  }
  return moves;
}

std::optional<Motion> RouteFollower::best_move() const {
  // In the rover's lengths. A shorter move is not worth its look, unless it ends the route.
  constexpr double kShortestMove = 0.15;
  // A smaller turn on the spot would change nothing.
  constexpr double kSmallestTurn = radians(8);
  if (targets_.empty()) return std::nullopt;
  const Vec2& furthest = targets_.back().place;
  const bool is_end = furthest == situation_.route.places.back();
  if (!is_end && (furthest - pose_.position).norm() < kShortestMove * length_) return std::nullopt;

  const Joining direct = best_joining(pose_);
  const Vec2 target = std::isinf(direct.cost) ? furthest : direct.place;
  const double turn = ground_.turn_to_face(pose_, target);
  std::optional<Motion> best;
  double least = kDoubleInfinity;
  if (direct.cost < kDoubleInfinity && std::abs(turn) > kSmallestTurn) {
    best = Motion{.turn = turn};
    least = direct.cost + (std::abs(turn) > kLargestBlindTurn ? 0 : stop_cost_);
  }
  for (const Motion& move : fan_of_moves(target)) {
    const double cost = cost_of(move);
    if (cost >= least) continue;
    best = move;
    least = cost;
  }
  return best;
}

}  // namespace shadowline
