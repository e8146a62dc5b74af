#include "pipeline/support/arm_scene.h"

#include "core/call.h"
#include "core/error.h"
#include "core/types/traverse.h"
#include "robot/arm/arm_parts.h"
#include "robot/arm/grasps.h"

namespace shadowline {
namespace {

std::optional<Grasp> grasp_of_handled(const ArmInputs& inputs) {
  if (!inputs.handled) return std::nullopt;
  return grasp_of(*inputs.handled, inputs.arm.gripper);
}

std::vector<ArmPart> parts_beside_arm(const ArmInputs& inputs, const std::optional<Grasp>& grasp, bool is_holding) {
  std::vector<ArmPart> parts = parts_of_rover(inputs.rover, inputs.arm);
  for (const PlacedObject& object : inputs.standing) {
    const bool is_handled = inputs.handled && object.model.name == inputs.handled->model.name;
    if (is_handled && is_holding) continue;
    parts.push_back(standing_object(object));
    if (is_handled) parts.back().kind = ArmPart::Kind::kToBeGrasped;
  }
  if (!grasp && !inputs.arm.gripper.is_stated) return parts;
  const double opening = !grasp ? 0 : is_holding ? grasp->width : grasp->opening;
  std::ranges::move(fingers_of(inputs.arm, opening), std::back_inserter(parts));
  if (is_holding) parts.push_back(held_object(inputs.arm, *inputs.handled, *grasp));
  return parts;
}

ToolGoal goal_at_place(const ToolPlace& place, const Arm& arm, const GroundEnvelope& ground, const Grid& grid) {
  const Vec2 position = grid.to_metres({place.x, place.y});
  std::optional<SurfacePoint> surface = ground.surface_at(position);
  if (!surface && !place.z) {
    throw NoAnswer("the ground at {},{} was not measured, so the tool cannot be put on it", place.x, place.y);
  }
  const Vec3 target(position.x(), position.y(), place.z ? *place.z - grid.height_origin : surface->position.z());
  if (!surface) {
    warn("the ground under the target was not measured, so the tool points straight down");
    surface = {.position = target};
  }
  if (target.z() < surface->position.z() && !ground.is_on_or_above(target)) {
    throw NoAnswer("the target is {:.3f} m under the ground, whose height there is {:.3f}",
                   surface->position.z() - target.z(), grid.height_origin + surface->position.z());
  }
  return goal_on_surface(arm, ground, target, *surface);
}

// Only a warning, since a rover that is located on the same map shares much of that error.
void warn_if_fingers_may_strike(const PlacedObject& object, const Grasp& grasp) {
  constexpr double kSigmas = 2;
  const double sigma = horizontal_sigma(object.covariance);
  const double room = (grasp.opening - grasp.width) / 2;
  if (kSigmas * sigma <= room) return;
  warn("the place of {} in the map is uncertain by {:.0f} mm, and each finger has {:.0f} mm of room", object.model.name,
       1000 * sigma, 1000 * room);
}

}  // namespace

ArmScene::ArmScene(const ReachRequest& request, const ArmInputs& inputs, const ArmTerrain& terrain, const Vec2& centre,
                   double radius)
    : grasp_(grasp_of_handled(inputs)),
      ground_(terrain, centre, radius, inputs.arm.clearance, inputs.handled ? &*inputs.handled : nullptr),
      collisions_(inputs.arm, parts_beside_arm(inputs, grasp_, !request.holding.empty()), ground_) {
  if (request.grasp.empty()) return;
  warn_if_fingers_may_strike(inputs.handled.value(), grasp_.value());
  after_grasp_.emplace(inputs.arm, parts_beside_arm(inputs, grasp_, /*is_holding=*/true), ground_);
  goal_ = goal_of_grasp(inputs.arm, *grasp_, *after_grasp_);
}

void ArmScene::warn_of_rock_beside_fingers(const Pose& map_from_tool) const {
  // The ground is sampled on a line beside each finger, just outside the rim and as far along it each way.
  constexpr int kSamplesEachWay = 5;
  constexpr double kSpacing = GroundEnvelope::kObjectRim / kSamplesEachWay;
  const double beyond_rim = grasp_.value().width / 2 + GroundEnvelope::kObjectRim + kSpacing;
  for (const double side : {1.0, -1.0}) {
    for (int sample = -kSamplesEachWay; sample <= kSamplesEachWay; ++sample) {
      const Vec3 place = map_from_tool * Vec3(sample * kSpacing, side * beyond_rim, 0);
      const std::optional<SurfacePoint> surface = ground_.surface_at(place.head<2>());
      if (!surface || surface->position.z() < place.z()) continue;
      warn(
          "something beside the object is higher than the fingertips; the map cannot tell how near it is, so look at "
          "the images before the fingers go down");
      return;
    }
  }
}

void ArmScene::aim_at(const ToolPlace& place, const Grid& grid) {
  const Arm& arm = collisions_.arm();
  if (!grasp_) {
    goal_ = goal_at_place(place, arm, ground_, grid);
    return;
  }
  // A held object stays upright.
  const Vec2 position = grid.to_metres({place.x, place.y});
  const Vec3 target(position.x(), position.y(), place.z.value() - grid.height_origin);
  goal_ = goal_on_surface(arm, ground_, target, {.position = target});
  goal_->slack = std::min(goal_->slack, kGraspSlack);
  goal_->touching_depth = std::max(goal_->touching_depth, arm.gripper.finger_length);
}

}  // namespace shadowline
