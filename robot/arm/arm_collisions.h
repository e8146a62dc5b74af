#pragma once

#include "core/statistics.h"
#include "robot/arm/ground_envelope.h"
#include "robot/arm/part_distances.h"
#include "robot/arm/surface_points.h"

namespace shadowline {

// A part that is too near to something.
struct Obstruction {
  const ArmPart* part = nullptr;
  // Null for the ground, and then `place` is the part's point in the map.
  const ArmPart* other = nullptr;
  Vec3 place = Vec3::Zero();
};

// In metres behind the tool's tip: so much of the tool is meant to touch the ground or an object, and keeps no
// clearance from them. Empty where the whole arm keeps its clearance.
using TouchingDepth = std::optional<double>;

// Uniform within the limits.
JointValues random_joints(const Arm& arm, Random& random);

// What an arm must keep clear of: itself, the rover, objects and the ground. Any thread may use it.
class ArmCollisions {
 public:
  // It keeps references to the arm and the ground. `more` are parts beside the arm's own.
  ArmCollisions(const Arm& arm, const std::vector<ArmPart>& more, const GroundEnvelope& ground);

  const Arm& arm() const { return arm_; }
  const GroundEnvelope& ground() const { return ground_; }
  const std::vector<ArmPart>& parts() const { return parts_; }

  std::optional<Obstruction> obstruction(const Pose& map_from_rover, const std::vector<Pose>& rover_from_bodies,
                                         TouchingDepth touching) const;
  // In metres. No point of any part moves further than this when the joints change by so much.
  double most_travel(const JointValues& change) const { return lever_arms_.dot(change.cwiseAbs()); }
  // Such as "palm would come too near a wheel".
  std::string describe(const Obstruction& obstruction) const;

 private:
  // Indices of two parts, and the metres that they must keep apart. The first is the further out on the arm.
  struct PartPair {
    std::size_t outer = 0;
    std::size_t inner = 0;
    double gap = 0;
  };

  void find_lever_arms();
  double widest_gap(std::size_t outer, std::size_t inner, const std::vector<std::vector<Pose>>& poses) const;
  void choose_pairs();
  std::optional<Vec3> point_in_ground(std::size_t part, const Pose& map_from_body, TouchingDepth touching) const;

  const Arm& arm_;
  const GroundEnvelope& ground_;
  std::vector<ArmPart> parts_;
  PartDistances distances_;
  // For each part; none for one that does not move.
  std::vector<std::vector<PointCluster>> clusters_;
  std::vector<PartPair> pairs_;
  // For each joint: the most metres that a point moves for one unit of its value.
  Eigen::VectorXd lever_arms_;
};

}  // namespace shadowline
