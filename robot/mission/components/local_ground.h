#pragma once

#include "robot/mission/components/next_move.h"

namespace shadowline {

// The ground around a stop, as far as the rover can safely turn and drive on it.
class LocalGround {
 public:
  // Keeps a reference to the situation.
  explicit LocalGround(const LocalSituation& situation);

  // In metres, to the nearest place where the rover can turn with all its margin.
  double depth_at(const Vec2& place) const;
  // Infinite unless the rover could turn everywhere on the line. It may leave the place where it stands, if slip has
  // taken it no further than into its margin.
  double line_cost(const Vec2& from, const Vec2& to) const { return turnable_.line_cost(from, to); }
  bool is_clear(const Vec2& from, const Vec2& to) const { return line_cost(from, to) < kDoubleInfinity; }

  // Where a point turn is expected to leave the rover.
  Pose2 turned(const Pose2& pose, double turn) const;
  // The turn after which it faces the target, though it slides meanwhile.
  double turn_to_face(const Pose2& pose, const Vec2& target) const;
  // Whether the slide in such a turn takes no more than this share of the rover's margin, or none that it still has.
  bool may_turn(const Vec2& place, double turn, double share_of_margin) const;

 private:
  const LocalSituation& situation_;
  CostField turnable_;
  cv::Mat1f depth_;
};

}  // namespace shadowline
