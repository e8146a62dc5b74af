#pragma once

#include "robot/arm/arm_space.h"
#include "robot/mission/components/onboard.h"

namespace shadowline {

// The inputs from which a component knows what is around the arm.
struct ArmInputPorts {
  static constexpr Port<JointValues> kJoints{"joints"};
  static constexpr Port<double> kOpening{"opening"};
  static constexpr Port<std::shared_ptr<const RoverMap>> kMap{"map"};
  static constexpr Port<KnownObjects> kObjects{"objects"};
  static constexpr Port<Cargo> kCargo{"cargo"};
  static constexpr Port<WheelOdometry> kOdometry{"odometry"};

  // These, and then the component's own.
  static std::vector<PortModel> with(const std::vector<PortModel>& own);
  // Whether each has had a message.
  static bool are_ready(Cycle& cycle);
};

// All that the arm of a standing rover must keep clear of: the mapped ground, the objects, the rover and its cargo.
class ArmSurroundings {
 public:
  // The ports must be ready. Without an `opening`, the fingers are as they are. Throws `NoAnswer` if the rover is not
  // placed on its map.
  ArmSurroundings(const RoverSystem& system, Cycle& cycle, std::optional<double> opening = {});
  // Its members refer to each other.
  ArmSurroundings(const ArmSurroundings&) = delete;
  ArmSurroundings& operator=(const ArmSurroundings&) = delete;

  const ArmSpace& space() const { return *space_; }
  // How much of the tool may come near the ground and the objects, as the fingers and what they hold must.
  double touching_depth() const;

 private:
  // None is ever empty.
  std::optional<GroundEnvelope> ground_;
  std::optional<ArmCollisions> collisions_;
  std::optional<ArmSpace> space_;
};

}  // namespace shadowline
