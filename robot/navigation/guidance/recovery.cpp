#include <fmt/format.h>

#include <array>

#include "robot/navigation/guidance/guidance.h"

// How guidance makes one move, checks it, and recovers from what went wrong. A move is straight or a point turn, so one
// of `length` and `turn` is zero. The numbers here are judgements that have been tried in simulation only.
namespace shadowline {
namespace {

// The rover counts as inside the off-track margin only by this many standard deviations of its position, so that it is
// not outside while it seems inside.
constexpr double kOffTrackSigmas = 3;

// The cab rises by the markers' height over this: enough to clear a low rock in front of them.
constexpr double kMarkerHeightToLiftRatio = 3;
// One way and back. Enough to bring a marker out from behind something, and to change the rover's outline.
constexpr std::array kTurnsForVisibility = {radians(35), -radians(35)};
// The silhouette shows no heading, whose error therefore grows with each move.
constexpr int kMostBlindMoves = 3;

// Getting stuck once may be chance. What stops the rover twice in one place is taken for an obstacle.
constexpr int kAvoidFromTimesStuck = 2;
constexpr int kMostTimesStuck = 4;
// How far the rover backs off, in its lengths: out of its ruts to try again, or far enough to turn away.
constexpr double kBackOffToRetry = 0.2;
constexpr double kBackOffToAvoid = 0.6;
constexpr int kBackOffTries = 2;
// If backing off leads further from the segment than this share of the off-track margin, the segment is moved.
constexpr double kBackOffWithinMargins = 0.5;

// Nothing shows where across its leading end the rover was held, so both wheels' places and the middle are marked.
// `direction` is 1 if it drove forward and -1 if backward.
void mark_leading_end(ObstacleMap& map, const Pose2& pose, const Rover& rover, double direction) {
  for (const int side : {-1, 0, 1}) {
    map.add_obstacle(pose * Vec2(direction * rover.length / 2, side * rover.track / 2));
  }
}

}  // namespace

Routine<> Guidance::move_and_recover(double length, double turn) {
  const MoveVerdict verdict = co_await checked_move(length, turn);
  // For slip and drift, the motion model has adapted already.
  if (verdict.kind == EventKind::kSlip) {
    const char* move = length != 0 ? "drive" : "turn";
    log(EventKind::kSlip, fmt::format("a {} made {:.0f}% of its way", move, 100 * verdict.progress), "adapt the gain");
  } else if (verdict.kind == EventKind::kDrift) {
    log(EventKind::kDrift,
        fmt::format("the rover turns {:.0f}° for each metre that it drives straight", degrees(model_.drift())),
        "adapt the gain");
  } else if (verdict.kind == EventKind::kStuck) {
    co_await get_unstuck(length, turn);
  }
}

// Moves, finds the rover again, and lets the motion model judge the move.
Routine<MoveVerdict> Guidance::checked_move(double length, double turn) {
  const PoseFilter before = filter_;
  const DriveMove drive{.move = prepare_move(length, turn)};
  co_await issue(drive);
  const std::size_t moves_made = track_.size();
  co_await find_rover();
  stop_if_off_track();

  const bool turned_for_visibility = track_.size() != moves_made;
  if (turned_for_visibility) co_return MoveVerdict();
  const MeasuredMove measured{.before = before.pose(),
                              .after = pose(),
                              .position_sigma = std::hypot(before.position_sigma(), filter_.position_sigma()),
                              .heading_sigma = std::hypot(before.heading_sigma(), filter_.heading_sigma())};
  co_return model_.learn(wanted_move_, measured);
}

// Counts the move against the route's limit, notes it as `wanted_move_`, and returns the command that should give it.
DriveCommand Guidance::prepare_move(double length, double turn) {
  if (moves_left_ <= 0) stop(EventKind::kStop, "the rover has made many times the moves that the path should take");
  --moves_left_;
  wanted_move_ = {.delta_position = length, .delta_heading = turn, .wheel_rate = rover_.wheel_rate};
  return model_.command_for(wanted_move_);
}

void Guidance::stop_if_off_track() {
  const double offset = segment().distance_to(pose().position);
  const double sigma = filter_.position_sigma();
  if (offset + kOffTrackSigmas * sigma > margins_.off_track) {
    stop(blind_moves_ > 0 ? EventKind::kMarkersLost : EventKind::kOffTrack,
         fmt::format("the rover is {:.3f} ± {:.3f} m from its path, and the margin is {:.3f}", offset, sigma,
                     margins_.off_track));
  }
}

// Tries the remedies for lost markers from the cheapest up (the lander paper, section 6.3).
Routine<> Guidance::find_rover() {
  bool found = co_await take_fix(FixEffort::kQuick);
  if (found) co_return;
  found = co_await retry_fix("stop for a precise fix");
  if (found) co_return;

  if (!cab_raised_) {
    const RaiseCab raise_cab{.lift = rover_.markers[0].z() / kMarkerHeightToLiftRatio};
    co_await issue(raise_cab);
    if (cab_raised_) {
      found = co_await retry_fix("raise the cab");
      if (found) co_return;
    }
  }

  bool silhouette_seen = false;
  for (const double turn : kTurnsForVisibility) {
    const WatchTurn watch{.target = on_ground(pose().position), .turn = prepare_move(0, turn)};
    co_await issue(watch);
    silhouette_seen = silhouette_seen || fix_found_;
    found = co_await retry_fix("turn for visibility");
    if (found) {
      aligned_ = false;
      co_return;
    }
  }

  if (silhouette_seen) ++blind_moves_;
  const bool too_uncertain = filter_.position_sigma() > margins_.off_track / kOffTrackSigmas;
  if (!silhouette_seen || blind_moves_ > kMostBlindMoves || too_uncertain) {
    stop(EventKind::kMarkersLost, "the markers cannot be found");
  }
  log(EventKind::kMarkersLost, "the markers were not found", "go on by the silhouette");
}

// Returns whether the markers were found.
Routine<bool> Guidance::take_fix(FixEffort effort) {
  const Pose expected{rotation_z(pose().heading), on_ground(pose().position)};
  const TakeFix fix{.effort = effort, .expected_map_from_rover = expected, .position_sigma = filter_.position_sigma()};
  co_await issue(fix);
  co_return fix_found_;
}

Routine<bool> Guidance::retry_fix(const char* recovery) {
  log(EventKind::kMarkersLost, "the markers were not found", recovery);
  const bool found = co_await take_fix(FixEffort::kPrecise);
  co_return found;
}

// Backs off from a move that made no way.
Routine<> Guidance::get_unstuck(double length, double turn) {
  const Pose2 stuck = pose();
  const bool same_place = last_stuck_at_ && (stuck.position - *last_stuck_at_).norm() <= rover_.length;
  times_stuck_there_ = same_place ? times_stuck_there_ + 1 : 1;
  last_stuck_at_ = stuck.position;
  const std::string detail = fmt::format("a {} made no way", turn != 0 ? "turn" : "drive");
  if (times_stuck_there_ > kMostTimesStuck) stop(EventKind::kStuck, detail + ", again and again");

  const double direction = length < 0 ? -1 : 1;
  const bool avoid = times_stuck_there_ >= kAvoidFromTimesStuck && turn == 0;
  if (avoid) mark_leading_end(map_, stuck, rover_, direction);
  log(EventKind::kStuck, detail, avoid ? "back off and avoid the place" : "back off and retry");

  const double back_off = -direction * (avoid ? kBackOffToAvoid : kBackOffToRetry) * rover_.length;
  // It goes back the way it came, so that stretch counts as its path.
  const Vec2 behind = stuck * Vec2(back_off, 0);
  if (segment().distance_to(behind) > kBackOffWithinMargins * margins_.off_track) segment_start_ = behind;
  aligned_ = false;
  for (int attempt = 0; attempt < kBackOffTries; ++attempt) {
    const MoveVerdict verdict = co_await checked_move(back_off, 0);
    if (verdict.kind != EventKind::kStuck) co_return;
  }
  stop(EventKind::kStuck, "the rover cannot back off");
}

}  // namespace shadowline
