#pragma once

#include "pipeline/support/arm_inputs.h"
#include "robot/arm/placement.h"

namespace shadowline {

// The ground and the objects within an arm's reach, with the goal of a request's grasp among them.
class ArmScene {
 public:
  // It covers the square that reaches `radius` each way from `centre`, and keeps a reference to the inputs' arm.
  ArmScene(const ReachRequest& request, const ArmInputs& inputs, const ArmTerrain& terrain, const Vec2& centre,
           double radius);
  // Its members refer to each other.
  ArmScene(const ArmScene&) = delete;
  ArmScene& operator=(const ArmScene&) = delete;

  // Makes this place the goal. Throws `NoAnswer` if the tool cannot be there.
  void aim_at(const ToolPlace& place, const Grid& grid);

  // For a grasp that closes with the tool there. The object's rim is taken out of the ground, and a rock in it too.
  void warn_of_rock_beside_fingers(const Pose& map_from_tool) const;

  // For the arm as it starts.
  const ArmCollisions& collisions() const { return collisions_; }
  // Empty for a goal in joint space, and for none.
  const std::optional<ToolGoal>& goal() const { return goal_; }
  // Empty unless an object is grasped or held.
  const std::optional<Grasp>& grasp() const { return grasp_; }

 private:
  std::optional<Grasp> grasp_;
  GroundEnvelope ground_;
  ArmCollisions collisions_;
  std::optional<ArmCollisions> after_grasp_;
  std::optional<ToolGoal> goal_;
};

}  // namespace shadowline
