#include "pipeline/support/arm_scene.h"

#include "core/call.h"
#include "core/error.h"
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
    if (!is_holding || object.model.name != inputs.handled->model.name) parts.push_back(standing_object(object));
  }
  if (!grasp) return parts;
  std::ranges::move(fingers_of(inputs.arm, is_holding ? grasp->width : grasp->opening), std::back_inserter(parts));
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

// It is a fault of the map or of the gripper, and not of the plan, so the operator decides.
void warn_if_fingers_may_strike(const PlacedObject& object, const Grasp& grasp) {
  constexpr double kSigmas = 2;
  const Vec3 closing = grasp.map_from_tools.at(0).rotation.col(1);
  const double sigma = std::sqrt(closing.dot(object.covariance.topLeftCorner<3, 3>() * closing));
  const double room = (grasp.opening - grasp.width) / 2;
  if (kSigmas * sigma <= room) return;
  warn("the place of {} is uncertain by {:.0f} mm, and each finger has {:.0f} mm of room: look again from nearer",
       object.model.name, 1000 * sigma, 1000 * room);
}

}  // namespace

ArmScene::ArmScene(const ReachRequest& request, const ArmInputs& inputs, const ArmTerrain& terrain, const Vec2& centre,
                   double radius)
    : grasp_(grasp_of_handled(inputs)),
      ground_(terrain, centre, radius, inputs.arm.clearance, inputs.handled ? &*inputs.handled : nullptr),
      collisions_(inputs.arm, parts_beside_arm(inputs, grasp_, !request.holding.empty()), ground_) {
  if (request.to) goal_ = goal_at_place(*request.to, inputs.arm, ground_, terrain.dem.grid);
  if (request.grasp.empty()) return;
  warn_if_fingers_may_strike(inputs.handled.value(), grasp_.value());
  after_grasp_.emplace(inputs.arm, parts_beside_arm(inputs, grasp_, /*is_holding=*/true), ground_);
  goal_ = goal_of_grasp(inputs.arm, *grasp_, *after_grasp_);
}

}  // namespace shadowline
