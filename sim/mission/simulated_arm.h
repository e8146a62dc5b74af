#pragma once

#include "core/statistics.h"
#include "core/types/mission_site.h"
#include "robot/arm/kinematics.h"
#include "robot/arm/surface_points.h"
#include "sim/mission/true_objects.h"

namespace shadowline {

// An arm and its gripper as they truly move. It starts stowed and open. The seed draws the errors of its encoders.
class SimulatedArm {
 public:
  // Keeps references to the arm, the ground and the objects. Throws `InputError` if a fault names no joint of the arm.
  SimulatedArm(const Arm& arm, const Ground& ground, TrueObjects& objects, const MissionFaults& faults,
               std::uint64_t seed);

  void set_joints(const JointValues& joints) { wanted_ = joints; }
  const JointValues& joints() const { return joints_; }
  void set_gripper(double opening, double force);
  GripperReading gripper() const { return {opening_, objects_.held() != nullptr ? force_ : 0}; }

  // Returns what it struck or dropped meanwhile; empty for nothing.
  std::string advance(double seconds, const Pose& map_from_rover);

 private:
  struct CoveredPart {
    std::string name;
    int body = 0;
    std::vector<PointCluster> clusters;
  };

  void move_joints(double seconds);
  std::string move_fingers(double seconds, const Pose& map_from_rover, const Pose& map_from_tool);
  // What a part is in, which is given in its own frame; empty for nothing. It may be `depth` metres in the ground.
  std::string struck_by(const std::vector<PointCluster>& part, const Pose& map_from_part, const Pose& map_from_rover,
                        double depth) const;
  std::string strike(const Pose& map_from_rover, const std::vector<Pose>& rover_from_bodies) const;

  const Arm& arm_;
  const Ground& ground_;
  TrueObjects& objects_;
  Kinematics kinematics_;
  std::vector<CoveredPart> moving_parts_;
  // As the encoders read them, and what must be added to that for the truth.
  JointValues joints_;
  JointValues encoder_errors_;
  JointValues wanted_;
  // The stalled joint's index, and its fault with the times that are left of it.
  std::optional<std::pair<int, MissionFaults::Stall>> stall_;
  int grasps_to_miss_;

  double opening_;
  double wanted_opening_;
  double force_ = 0;
  // What the closing fingers will meet: an object's index, and its width.
  std::optional<std::pair<std::size_t, double>> closing_on_;
  bool has_new_grip_command_ = false;
  // At the last search for a strike.
  Pose checked_tool_;
};

}  // namespace shadowline
