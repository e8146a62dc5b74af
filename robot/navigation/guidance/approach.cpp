#include "robot/navigation/guidance/approach.h"

#include <algorithm>

// The numbers here are judgements that have been tried in simulation only. "In margins" means as a share of the
// off-track margin.
namespace shadowline {
namespace {

// The rover is not watched during a move. One of less than a margin cannot take it from the line to outside the margin.
constexpr double kLongestMoveInMargins = 0.8;
// Nearer than this, a full move would leave a remainder too short to steer in.
constexpr double kNearInMoves = 1.5;
// Aiming nearer makes the rover zigzag, and aiming further brings it back to the line more slowly.
constexpr double kLookAheadInMoves = 4;
// The share of the tolerance by which the rover may plan to pass beside the waypoint. The rest is left for slip.
constexpr double kSidewaysShareOfTolerance = 0.6;
// Within the on-track margin nothing is corrected, short of a heading on which it goes further across than along.
constexpr double kHeadingToleranceOnTrack = kPi / 4;
// Aiming further short of the goal would itself bring the rover near the edge of the margin.
constexpr double kMostAimShortInMargins = 0.5;

// A part of a turn is as long as slides the rover this far, within these limits. Longer parts go unchecked for longer,
// and shorter ones cost more fixes and are too small to learn the slide from.
constexpr double kSlidePerPartInMargins = 0.25;
constexpr double kLongestTurnPart = radians(60);
constexpr double kShortestTurnPart = radians(20);
// The rover drives back uphill if the part would end this far from the segment, and if driving gains this much. Lower
// values make it shuffle to and fro, and higher ones leave too little room for the next slide.
constexpr double kClimbFromOffsetInMargins = 0.45;
constexpr double kLeastClimbGainInMargins = 0.125;
// Such drives are tried in tenths of the margin, up to this many each way: just under the longest move.
constexpr int kLongestClimbInTenths = 7;
// A metre of driving must bring the rover this much nearer. So it waits until it faces within about 73° of uphill.
constexpr double kClimbCostPerMetre = 0.3;

// Added to a slide, in metres, before dividing by it.
constexpr double kTinySlide = 1e-9;

// The straight move that best keeps the rover near the segment through a turn that slides it by `slide`. Empty if none
// is needed, or none helps enough.
std::optional<double> climb_before_turn(const Pose2& pose, const PathSegment& segment, const Vec2& slide,
                                        double margin) {
  const auto offset_after = [&](double length) { return segment.distance_to(pose * Vec2(length, 0) + slide); };
  const auto cost = [&](double length) { return offset_after(length) + kClimbCostPerMetre * std::abs(length); };
  double best = 0;
  for (int tenths = -kLongestClimbInTenths; tenths <= kLongestClimbInTenths; ++tenths) {
    const double length = margin * tenths / 10;
    if (cost(length) < cost(best)) best = length;
  }
  const bool needed = offset_after(0) > kClimbFromOffsetInMargins * margin;
  const bool helps = offset_after(0) - offset_after(best) > kLeastClimbGainInMargins * margin;
  if (needed && helps) return best;
  return std::nullopt;
}

}  // namespace

Approach::Approach(const Pose2& pose, const PathSegment& segment, const Margins& margins, double tolerance,
                   const Vec2& coming_slide)
    : pose_(pose), segment_(segment), margins_(margins), tolerance_(tolerance) {
  const double most_short = kMostAimShortInMargins * margins.off_track;
  const double share_allowed_for = std::min(1.0, most_short / (coming_slide.norm() + kTinySlide));
  const Vec2 aim = segment.to - coming_slide * share_allowed_for;
  way_ = aim - pose.position;
}

double Approach::longest_move() const { return kLongestMoveInMargins * margins_.off_track; }

bool Approach::is_near() const { return distance() < kNearInMoves * longest_move(); }

// A waypoint just behind is backed onto, which saves two half turns.
double Approach::driving_direction() const { return is_near() && way_.dot(pose_.forward()) < 0 ? -1 : 1; }

double Approach::turn_to_waypoint() const { return wrap_angle(heading_of(driving_direction() * way_) - pose_.heading); }

double Approach::turn() const {
  if (is_near()) return turn_to_waypoint();
  const Vec2 along = (segment_.to - segment_.from).normalized();
  const double covered = (pose_.position - segment_.from).dot(along);
  const double ahead = std::min(covered + kLookAheadInMoves * longest_move(), (segment_.to - segment_.from).norm());
  const Vec2 aim = segment_.from + ahead * along;
  return wrap_angle(heading_of(aim - pose_.position) - pose_.heading);
}

double Approach::negligible_turn(bool aligned) const {
  // With a heading error of e, the rover passes the waypoint at distance × sin e.
  if (is_near()) return std::asin(kSidewaysShareOfTolerance * tolerance_ / distance());
  const bool off_the_line = segment_.distance_to(pose_.position) > margins_.on_track;
  return !aligned || off_the_line ? kHeadingTolerance : kHeadingToleranceOnTrack;
}

double Approach::drive_length() const {
  const double to_closest_pass = distance() * std::cos(turn_to_waypoint());
  return driving_direction() * std::min(longest_move(), to_closest_pass);
}

TurnPart next_turn_part(double whole_turn, const Pose2& pose, const PathSegment& segment, const MotionModel& model,
                        double off_track_margin) {
  const double slide_per_radian = model.shift_in_turn(1).norm();
  const double slide_limited = kSlidePerPartInMargins * off_track_margin / (slide_per_radian + kTinySlide);
  const double part = std::min({std::abs(whole_turn), kLongestTurnPart, slide_limited});
  const double shortest = std::min(std::abs(whole_turn), kShortestTurnPart);
  return {.drive_first = climb_before_turn(pose, segment, model.shift_in_turn(part), off_track_margin),
          .turn = std::copysign(std::max(part, shortest), whole_turn)};
}

}  // namespace shadowline
