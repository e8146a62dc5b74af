// The components that do no more than pass commands to the hardware, and its readings back.
#include "robot/arm/grasps.h"
#include "robot/mission/components/onboard.h"

namespace shadowline {
namespace {

// In cycles a second.
constexpr double kServoRate = 20;
constexpr double kSensorRate = 10;

class WheelsDriver : public Component {
 public:
  static constexpr Port<WheelSpeeds> kSpeeds{"speeds", PortRole::kActuator};
  static constexpr Port<WheelOdometry> kOdometry{"odometry", PortRole::kState};

  explicit WheelsDriver(const Onboard& onboard) : hardware_(onboard.hardware) {}

  void step(Cycle& cycle) override {
    while (const std::optional<WheelSpeeds> speeds = cycle.take(kSpeeds)) hardware_.set_wheel_speeds(*speeds);
    cycle.write(kOdometry, hardware_.read_odometry());
  }

 private:
  RoverHardware& hardware_;
};

class InclinometerDriver : public Component {
 public:
  static constexpr Port<Inclination> kInclination{"inclination", PortRole::kState};

  explicit InclinometerDriver(const Onboard& onboard) : hardware_(onboard.hardware) {}

  void step(Cycle& cycle) override { cycle.write(kInclination, hardware_.read_inclinometer()); }

 private:
  RoverHardware& hardware_;
};

class ArmDriver : public Component {
 public:
  static constexpr Port<JointValues> kCommand{"command", PortRole::kActuator};
  static constexpr Port<JointValues> kJoints{"joints", PortRole::kState};

  explicit ArmDriver(const Onboard& onboard) : hardware_(onboard.hardware) {}

  void step(Cycle& cycle) override {
    while (const std::optional<JointValues> joints = cycle.take(kCommand)) hardware_.set_joints(*joints);
    cycle.write(kJoints, hardware_.read_joints());
  }

 private:
  RoverHardware& hardware_;
};

class GripperDriver : public Component {
 public:
  // The object to close on, with the force that its weight needs.
  static constexpr Port<std::string> kHold{"hold", PortRole::kActuator};
  static constexpr const char* kNothing = "nothing";
  static constexpr Port<double> kOpening{"opening", PortRole::kState};
  // In metres, until the fingers are wide open.
  static constexpr Port<double> kClosedBy{"closed_by", PortRole::kState};
  static constexpr Port<double> kForce{"force", PortRole::kState};

  explicit GripperDriver(const Onboard& onboard) : onboard_(onboard) {}

  void step(Cycle& cycle) override {
    const Gripper& gripper = onboard_.system.arm->gripper;
    if (const std::optional<std::string> name = cycle.take(kHold); name == kNothing) {
      onboard_.hardware.set_gripper(gripper.opening, gripper.force);
    } else if (name) {
      onboard_.hardware.set_gripper(0, grasp_of({.model = onboard_.system.object(*name)}, gripper).force);
    }
    const GripperReading reading = onboard_.hardware.read_gripper();
    cycle.write(kOpening, reading.opening);
    cycle.write(kClosedBy, gripper.opening - reading.opening);
    cycle.write(kForce, reading.force);
  }

 private:
  Onboard onboard_;
};

}  // namespace

ComponentModel wheels_model(const Onboard& onboard) {
  return {.name = "wheels",
          .rate = kServoRate,
          .ports = {WheelsDriver::kSpeeds, WheelsDriver::kOdometry},
          .start = starter<WheelsDriver>(onboard)};
}

ComponentModel inclinometer_model(const Onboard& onboard) {
  return {.name = "inclinometer",
          .rate = kSensorRate,
          .ports = {InclinometerDriver::kInclination},
          .start = starter<InclinometerDriver>(onboard)};
}

ComponentModel arm_model(const Onboard& onboard) {
  return {.name = "arm",
          .rate = kServoRate,
          .ports = {ArmDriver::kCommand, ArmDriver::kJoints},
          .start = starter<ArmDriver>(onboard)};
}

ComponentModel gripper_model(const Onboard& onboard) {
  std::vector<std::string> names = onboard.system.object_names();
  names.emplace_back(GripperDriver::kNothing);
  return {.name = "gripper",
          .rate = kSensorRate,
          .ports = {GripperDriver::kHold, GripperDriver::kOpening, GripperDriver::kClosedBy, GripperDriver::kForce},
          .choices = {{GripperDriver::kHold.name, names}},
          .start = starter<GripperDriver>(onboard)};
}

}  // namespace shadowline
