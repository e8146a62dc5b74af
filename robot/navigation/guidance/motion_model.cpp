#include "robot/navigation/guidance/motion_model.h"

#include <algorithm>

#include "core/error.h"

// The numbers here are judgements that have been tried in simulation only.
namespace shadowline {
namespace {

// The first guesses expect some slip, and more in a turn, where the wheels scrub.
constexpr double kFirstDriveGain = 0.85;
constexpr double kFirstTurnGain = 0.75;
// The floor bounds the overshoot to twice the move when the wheels find grip again. Wheels hardly go further than they
// roll, so a gain far above 1 would be an error of measurement.
constexpr double kLowestGain = 0.5;
constexpr double kHighestGain = 1.2;

// A move is judged if it is this many standard deviations of its measurement, and this share of the lever. In smaller
// ones, noise or a pebble would pass for slip.
constexpr double kJudgedFromSigmas = 5;
constexpr double kJudgedFromLevers = 0.1;

// Shares of the wanted move. Higher limits raise false alarms on ordinary soil, and lower ones let the wheels dig in.
constexpr double kStuckBelowProgress = 0.2;
constexpr double kSlipBelowProgress = 0.7;
constexpr double kSlipAboveSidewaysShare = 0.4;
// A sideways move or an unwanted turn counts only beyond this many standard deviations.
constexpr double kSignificantSigmas = 3;

// The slide for each radian is learnt from turns above this, as dividing by a smaller one magnifies the noise.
constexpr double kLeastTurnForSlide = radians(15);
// The weight of the latest turn: high, since the slope changes along the way.
constexpr double kSlideLearningRate = 0.6;

// A drift shows on this many moves in a row, on each with at least this share of their mean rate.
constexpr std::size_t kDriftMoves = 3;
constexpr double kSteadyDriftShare = 0.5;
// In radians a metre. Less is left to the ordinary corrections of the heading.
constexpr double kLeastDrift = radians(6);
// Below 1, so that a noisy rate is not overcorrected.
constexpr double kDriftLearningRate = 0.8;
// The most that compensation changes each side's speed, as a share of it.
constexpr double kMostDriftShare = 0.3;

// The square root goes half way, in proportion, to the gain that this one move suggests.
double adapted_gain(double gain, double progress) {
  return std::clamp(gain * std::sqrt(progress), kLowestGain, kHighestGain);
}

double measured_turn(const MeasuredMove& move) { return wrap_angle(move.after.heading - move.before.heading); }

}  // namespace

MotionModel::MotionModel(double lever) : lever_(lever), drive_gain_(kFirstDriveGain), turn_gain_(kFirstTurnGain) {
  ensure(lever > 0, "the wheels are away from the rover's centre");
}

DriveCommand MotionModel::command_for(const DriveCommand& wanted) const {
  return {.delta_position = wanted.delta_position / drive_gain_,
          .delta_heading = (wanted.delta_heading - drift_ * wanted.delta_position) / turn_gain_,
          .wheel_rate = wanted.wheel_rate};
}

MoveVerdict MotionModel::learn(const DriveCommand& wanted, const MeasuredMove& measured) {
  if (wanted.delta_position != 0) return learn_from_drive(wanted.delta_position, measured);
  return learn_from_turn(wanted.delta_heading, measured);
}

MoveVerdict MotionModel::learn_from_drive(double length, const MeasuredMove& measured) {
  const double size = std::abs(length);
  if (size < kJudgedFromSigmas * measured.position_sigma || size < kJudgedFromLevers * lever_) return {};
  const Vec2 moved_on_rover =
      Eigen::Rotation2Dd(-measured.before.heading) * (measured.after.position - measured.before.position);
  const double progress = moved_on_rover.x() / length;
  if (progress < kStuckBelowProgress) return {EventKind::kStuck, progress};

  drive_gain_ = adapted_gain(drive_gain_, progress);
  const double sideways_limit = kSlipAboveSidewaysShare * size + kSignificantSigmas * measured.position_sigma;
  if (progress < kSlipBelowProgress || std::abs(moved_on_rover.y()) > sideways_limit) {
    return {EventKind::kSlip, progress};
  }
  if (length > 0 && learn_drift({moved_on_rover.x(), measured_turn(measured)}, measured.heading_sigma)) {
    return {EventKind::kDrift, progress};
  }
  return {std::nullopt, progress};
}

MoveVerdict MotionModel::learn_from_turn(double turn, const MeasuredMove& measured) {
  const double size = std::abs(turn);
  if (size < kJudgedFromSigmas * measured.heading_sigma || size * lever_ < kJudgedFromLevers * lever_) return {};
  const double turned = measured_turn(measured);
  const double progress = turned / turn;
  if (progress < kStuckBelowProgress) return {EventKind::kStuck, progress};

  if (std::abs(turned) > kLeastTurnForSlide) {
    const Vec2 slide_per_radian = (measured.after.position - measured.before.position) / std::abs(turned);
    shift_per_radian_ += kSlideLearningRate * (slide_per_radian - shift_per_radian_);
  }
  turn_gain_ = adapted_gain(turn_gain_, progress);
  if (progress < kSlipBelowProgress) return {EventKind::kSlip, progress};
  return {std::nullopt, progress};
}

// A bump turns the rover once. A wheel that runs slow turns it the same way on every move.
bool MotionModel::learn_drift(const ForwardMove& latest, double heading_sigma) {
  recent_.push_back(latest);
  if (recent_.size() > kDriftMoves) recent_.pop_front();
  if (recent_.size() < kDriftMoves) return false;

  ForwardMove total;
  for (const ForwardMove& move : recent_) {
    total.length += move.length;
    total.unwanted_turn += move.unwanted_turn;
  }
  const double rate = total.unwanted_turn / total.length;
  const bool steady = std::all_of(recent_.begin(), recent_.end(), [&](const ForwardMove& move) {
    return move.unwanted_turn / move.length / rate > kSteadyDriftShare;
  });
  if (!steady || std::abs(rate) < kLeastDrift || std::abs(total.unwanted_turn) < kSignificantSigmas * heading_sigma) {
    return false;
  }
  const double most_drift = kMostDriftShare / lever_;
  drift_ = std::clamp(drift_ + kDriftLearningRate * rate, -most_drift, most_drift);
  recent_.clear();
  return true;
}

}  // namespace shadowline
