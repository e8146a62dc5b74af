#pragma once

#include <optional>

#include "robot/navigation/guidance/motion_model.h"

// The geometry of steering: which straight move or point turn comes next. Nothing here has a state or moves the rover.
namespace shadowline {

// How well the rover is lined up with a new segment, and with the heading at its goal. At 3° it strays a twentieth of
// what it drives. A tighter limit costs more turns, each of which may slide.
constexpr double kHeadingTolerance = radians(3);

// A straight part of a route.
struct PathSegment {
  Vec2 from = Vec2::Zero();
  Vec2 to = Vec2::Zero();

  double distance_to(const Vec2& place) const { return distance_to_segment(place, from, to); }
};

// The way from one pose to the end of a segment, in the lander paper's two modes (section 6):
// - Far from the waypoint only the heading is controlled. The rover aims at the segment a few moves ahead, which brings
//   it back to the line sooner than aiming at the waypoint would.
// - Near it the position is matched. The rover aims at the waypoint itself, and drives forward or backward onto it.
class Approach {
 public:
  // The waypoint counts as reached within `tolerance`. `coming_slide` is how far the turn at the waypoint is expected
  // to shift the rover, which therefore aims that much short.
  Approach(const Pose2& pose, const PathSegment& segment, const Margins& margins, double tolerance,
           const Vec2& coming_slide);

  // To the place that is aimed at.
  double distance() const { return way_.norm(); }
  bool reached() const { return distance() < tolerance_; }
  bool is_near() const;

  // The point turn that would line the rover up.
  double turn() const;
  // The largest `turn` that is not worth making. `aligned` says whether the rover has been lined up with this segment.
  double negligible_turn(bool aligned) const;
  // Of the next straight move; negative for backward.
  double drive_length() const;

 private:
  double longest_move() const;
  // 1 for forward and -1 for backward.
  double driving_direction() const;
  // The turn after which driving leads straight to the waypoint.
  double turn_to_waypoint() const;

  Pose2 pose_;
  PathSegment segment_;
  Margins margins_;
  double tolerance_;
  // From the rover to the place that is aimed at.
  Vec2 way_;
};

struct TurnPart {
  // A straight move to make before turning; negative for backward.
  std::optional<double> drive_first;
  double turn = 0;
};

// The next part of a point turn. On a slope the rover slides downhill as it turns, so a long turn in one piece could
// carry it out of the off-track margin. Each part is therefore short enough to slide only a little. And if it would
// still end far from the segment, the rover first drives back uphill, as far as its heading allows.
TurnPart next_turn_part(double whole_turn, const Pose2& pose, const PathSegment& segment, const MotionModel& model,
                        double off_track_margin);

}  // namespace shadowline
