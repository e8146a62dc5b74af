#include "robot/navigation/events.h"

namespace shadowline {

DriveCommand MotionModel::command_for(const DriveCommand& wanted) const {
  return {wanted.delta_position / gains_[0], (wanted.delta_heading - drift_ * wanted.delta_position) / gains_[1],
          wanted.wheel_rate};
}

// A bump turns the rover once. A wheel that runs slow turns it the same way on every move.
bool MotionModel::learn_drift(double length, double turn, double noise) {
  constexpr std::size_t kMoves = 3;
  constexpr double kLeastDrift = radians(6);
  recent_.emplace_back(length, turn);
  if (recent_.size() > kMoves) recent_.pop_front();
  Vec2 total = Vec2::Zero();
  for (const Vec2& move : recent_) total += move;
  const double rate = total.y() / total.x();
  const bool steady =
      std::all_of(recent_.begin(), recent_.end(), [&](const Vec2& move) { return move.y() / move.x() / rate > 0.5; });
  if (recent_.size() < kMoves || !steady || std::abs(rate) < kLeastDrift || std::abs(total.y()) < 3 * noise) {
    return false;
  }
  drift_ = std::clamp(drift_ + 0.8 * rate, -0.3 / lever_, 0.3 / lever_);
  recent_.clear();
  return true;
}

MotionModel::Verdict MotionModel::learn(const DriveCommand& wanted, const Pose2& before, const Pose2& after,
                                        const Vec2& noise) {
  constexpr double kStuckBelow = 0.2, kSlipBelow = 0.7;
  const bool straight = wanted.delta_position != 0;
  const Vec2 moved = Eigen::Rotation2Dd(-before.heading) * (after.position - before.position);
  const double turned = wrap_angle(after.heading - before.heading);
  const double size = std::abs(straight ? wanted.delta_position : wanted.delta_heading);
  if (size < 5 * noise[straight ? 0 : 1] || size * (straight ? 1 : lever_) < 0.1 * lever_) return {};
  Verdict verdict{{}, straight ? moved.x() / wanted.delta_position : turned / wanted.delta_heading};
  if (verdict.progress < kStuckBelow) return {EventKind::kStuck, verdict.progress};
  if (!straight && std::abs(turned) > radians(15)) {
    shift_per_radian_ += 0.6 * ((after.position - before.position) / std::abs(turned) - shift_per_radian_);
  }
  double& gain = gains_[straight ? 0 : 1];
  // The floor bounds the overshoot when the wheels find grip again.
  gain = std::clamp(gain * std::sqrt(verdict.progress), 0.5, 1.2);
  if (verdict.progress < kSlipBelow || (straight && std::abs(moved.y()) > 0.4 * size + 3 * noise.x())) {
    verdict.kind = EventKind::kSlip;
  } else if (wanted.delta_position > 0 && learn_drift(moved.x(), turned, noise.y())) {
    verdict.kind = EventKind::kDrift;
  }
  return verdict;
}

}  // namespace shadowline
