#pragma once

#include "core/types/arm.h"
#include "robot/navigation/hardware.h"

namespace shadowline {

// What the wheels' rims have rolled since the start, taken as motion on firm level ground. Slip is not in it.
struct WheelOdometry {
  // In metres forward, and radians to the left.
  double distance = 0;
  double turn = 0;
  // In metres of the faster rim. It only grows, so two equal readings mean that the rover has not moved between them.
  double travel = 0;
};

// In metres and radians a second, on firm level ground.
struct WheelSpeeds {
  double forward = 0;
  double turn = 0;
};

// As in `rotation_from_rpy`.
struct Inclination {
  double roll = 0;
  double pitch = 0;
};

struct GripperReading {
  // In metres between the fingers.
  double opening = 0;
  // In newtons on each finger's pad. It is zero unless the fingers hold something.
  double force = 0;
};

// A rover with a stereo head of its own, and perhaps an arm, as its on-board software knows it. No call waits.
class RoverHardware {
 public:
  // In seconds. The wheels stop by themselves unless their speeds are renewed within this time.
  static constexpr double kWheelWatchdog = 0.25;

  virtual ~RoverHardware() = default;

  // Frames of 8 bits in red, green and blue.
  virtual FramePair photograph(const HeadAngles& angles, const Shot& shot) = 0;
  virtual Inclination read_inclinometer() = 0;

  virtual void set_wheel_speeds(const WheelSpeeds& speeds) = 0;
  virtual WheelOdometry read_odometry() = 0;

  // The joints go there within their velocities, and stay.
  virtual void set_joints(const JointValues& joints) = 0;
  virtual JointValues read_joints() = 0;
  // The fingers go to this opening, or until they press on something with this force, and stay.
  virtual void set_gripper(double opening, double force) = 0;
  virtual GripperReading read_gripper() = 0;
};

}  // namespace shadowline
