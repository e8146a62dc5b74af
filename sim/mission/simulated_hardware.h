#pragma once

#include "sim/mission/mission_site.h"
#include "sim/mission/simulated_arm.h"
#include "sim/mission/simulated_head.h"
#include "sim/simulated_chassis.h"

namespace shadowline {

// The evaluator's rover with a head and an arm, on a site, as hardware. The seed draws the soil, the slip, the errors
// of the encoders and the inclinometer, and the sensor's noise. The cameras see the chassis, but not the arm.
class SimulatedHardware : public RoverHardware {
 public:
  // Keeps references to the site and the system.
  SimulatedHardware(const MissionSite& site, const RoverSystem& system, const Soil& soil, std::uint64_t seed);

  FramePair photograph(const HeadAngles& angles, const Shot& shot) override;
  Inclination read_inclinometer() override;
  void set_wheel_speeds(const WheelSpeeds& speeds) override;
  WheelOdometry read_odometry() override { return odometry_; }
  void set_joints(const JointValues& joints) override { arm_.value().set_joints(joints); }
  JointValues read_joints() override { return arm_.value().joints(); }
  void set_gripper(double opening, double force) override { arm_.value().set_gripper(opening, force); }
  GripperReading read_gripper() override { return arm_.value().gripper(); }

  // Lets time pass.
  void advance(double seconds);
  const Pose2& pose() const { return chassis_.pose(); }
  // As in `MissionTruth`.
  const std::string& accident() const { return accident_; }
  MissionTruth truth() const;
  // In the order of the site's objects.
  Moment moment(double time) const;

 private:
  // The site's ground with the decoys on it, which a wheel meets as it does a rock.
  class GroundWithDecoys : public Ground {
   public:
    GroundWithDecoys(const MissionSite& site, const RoverSystem& system);
    double height(const Vec2& place) const override { return painted_.top(place); }
    double resolution() const override { return world_.resolution(); }
    double highest(const Box2& area) const override;

   private:
    const World& world_;
    std::vector<PlacedObject> decoys_;
    PaintedLandscape painted_;
  };

  void turn_wheels(double seconds);
  void roll_pending();
  // What the rover has driven into; empty for nothing.
  std::string driving_accident() const;

  const MissionSite& site_;
  const RoverSystem& system_;
  GroundWithDecoys ground_;
  SimulatedChassis chassis_;
  TrueObjects objects_;
  std::optional<SimulatedArm> arm_;
  std::string accident_;
  std::vector<Pose2> path_;

  SimulatedHead head_;
  Random inclinometer_random_;

  WheelSpeeds speeds_;
  // In seconds, until the watchdog stops the wheels.
  double speeds_left_ = 0;
  enum class Move { kNone, kTurn, kForward, kBackward };
  Move move_ = Move::kNone;
  // What the rims have rolled since the vehicle's last step, which is best taken at its full length.
  Vec2 pending_travel_ = Vec2::Zero();
  WheelOdometry odometry_;
};

}  // namespace shadowline
