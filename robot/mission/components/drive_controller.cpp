// Turns a move into wheel speeds, until the odometry has counted it.
#include <algorithm>

#include "robot/mission/components/onboard.h"

namespace shadowline {
namespace {

class DriveController : public Component {
 public:
  static constexpr Port<WheelMove> kMove{"move"};
  static constexpr Port<WheelOdometry> kOdometry{"odometry"};
  static constexpr Port<WheelSpeeds> kSpeeds{"speeds", PortRole::kOutput};
  // In metres, with a turn counted at the rover's radius. It is zero when the wheels stand.
  static constexpr Port<double> kRemaining{"remaining", PortRole::kState};

  explicit DriveController(const Onboard& onboard) : radius_(onboard.system.rover.radius()) {}

  void step(Cycle& cycle) override {
    const WheelOdometry* odometry = cycle.latest(kOdometry);
    if (odometry == nullptr) return;
    // A move is for the place where it was planned.
    if (const std::optional<WheelMove> move = cycle.take(kMove); move && move->travel == odometry->travel) {
      end_ = {.distance = odometry->distance + move->motion.length, .turn = odometry->turn + move->motion.turn};
    }
    if (!end_) return cycle.write(kRemaining, 0);
    // In the rover's radii.
    constexpr double kNegligible = 0.002;
    // In seconds. It slows down over this time, which is longer than any command outlasts its cycle.
    constexpr double kBrakingTime = 2 * RoverHardware::kWheelWatchdog;
    const double top = cycle.setting("speed");
    const auto speed_for = [&](double metres) { return std::clamp(metres / kBrakingTime, -top, top); };
    const double to_turn = radius_ * (end_->turn - odometry->turn);
    const double to_drive = end_->distance - odometry->distance;
    WheelSpeeds speeds;
    if (std::abs(to_turn) > kNegligible * radius_) {
      speeds.turn = speed_for(to_turn) / radius_;
    } else if (std::abs(to_drive) > kNegligible * radius_) {
      speeds.forward = speed_for(to_drive);
    } else {
      end_.reset();
    }
    cycle.write(kSpeeds, speeds);
    cycle.write(kRemaining, std::abs(to_turn) + std::abs(to_drive));
  }

 private:
  double radius_;
  // What the odometry will read when the move is over.
  std::optional<WheelOdometry> end_;
};

}  // namespace

ComponentModel drive_controller_model(const Onboard& onboard) {
  const double speed = onboard.system.rover.wheel_rate * onboard.system.rover.wheel_radius;
  return {.name = "drive_controller",
          .rate = 10,
          .ports = {DriveController::kMove, DriveController::kOdometry, DriveController::kSpeeds,
                    DriveController::kRemaining},
          .settings = {{"speed", speed, speed / 100, speed}},
          .start = starter<DriveController>(onboard)};
}

}  // namespace shadowline
