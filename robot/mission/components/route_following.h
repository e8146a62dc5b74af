#pragma once

#include "robot/mission/components/local_ground.h"

namespace shadowline {

// Tries a fan of moves, each a small point turn and a straight drive. It rates each by its own cost, and that of
// joining the route from its end. Turns and stops cost too, so the rover does not follow each bend of the route.
class RouteFollower {
 public:
  // Keeps references to both.
  RouteFollower(const LocalSituation& situation, const LocalGround& ground);

  // The first of the route's near places on which the rover could not turn; empty if there is none.
  std::optional<Vec2> first_gap() const { return first_gap_; }
  bool can_join_from(const Vec2& place) const { return best_joining({place}).cost < kDoubleInfinity; }
  // One without a length is a turn on the spot, of any size. Empty if measured ground takes the rover no further.
  std::optional<Motion> best_move() const;

 private:
  // A place of the route where the rover could join it.
  struct Target {
    Vec2 place;
    // From there on.
    double cost = 0;
  };
  struct Joining {
    double cost = kDoubleInfinity;
    Vec2 place = Vec2::Zero();
  };

  double turn_cost(double turn) const;
  Joining best_joining(const Pose2& from) const;
  // With all that comes after it. Infinite for one that is not safe.
  double cost_of(const Motion& move) const;
  std::vector<Motion> fan_of_moves(const Vec2& target) const;

  const LocalSituation& situation_;
  const LocalGround& ground_;
  Pose2 pose_;
  // The rover's.
  double length_;
  // Of a stop with its look, in the units of a cost field's metres.
  double stop_cost_;
  // In the route's order.
  std::vector<Target> targets_;
  std::optional<Vec2> first_gap_;
};

}  // namespace shadowline
