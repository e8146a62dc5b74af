#include "sim/mission/true_objects.h"

#include <algorithm>

namespace shadowline {
namespace {

using ThingState = TrueObjects::Thing::State;

// Judgements of the hardware, in metres and radians. Closing fingers straighten an object that is this far askew.
constexpr double kMostSkew = radians(10);
// So much of the fingers' pads must be beside the object.
constexpr double kLeastPadOverlap = 0.01;
// The pads must be within this share of the way from the object's middle to its end, or it twists out of them.
constexpr double kMostEccentricity = 0.5;
// A holder's funnel and a slot's take in an object that is this far off, and one may fall this far unharmed.
constexpr double kHolderFunnel = 0.02;
constexpr double kSlotFunnel = 0.025;
constexpr double kHarmlessFall = 0.03;

// Along an axis of the frame that the pose leads to.
double half_span(const Solid& solid, const Pose& frame_from_object, int axis) {
  return solid.extent(frame_from_object.rotation.row(axis));
}

// In the tool's frame: the nearest direction to the fingers' own in which they can press on two opposite sides.
Vec3 pressing_direction(const Solid& solid, const Mat3& tool_from_object) {
  if (solid.kind == Solid::Kind::kBox) {
    int axis = 0;
    tool_from_object.row(1).cwiseAbs().maxCoeff(&axis);
    return std::copysign(1, tool_from_object(1, axis)) * tool_from_object.col(axis);
  }
  return (Vec3::UnitY() - tool_from_object(1, 2) * tool_from_object.col(2)).normalized();
}

Pose centred_in_fingers(const Solid& solid, Pose tool_from_object) {
  const Vec3 pressing = pressing_direction(solid, tool_from_object.rotation);
  tool_from_object.rotation = rotation_between(pressing, Vec3::UnitY()) * tool_from_object.rotation;
  tool_from_object.translation.y() = 0;
  return tool_from_object;
}

}  // namespace

TrueObjects::TrueObjects(const RoverSystem& system, const std::vector<PlacedObject>& objects) : system_(system) {
  for (const PlacedObject& object : objects) things_.push_back({object});
}

const TrueObjects::Thing* TrueObjects::held() const {
  const auto thing = std::ranges::find(things_, ThingState::kGripper, &Thing::state);
  return thing != things_.end() ? &*thing : nullptr;
}

void TrueObjects::carry(const Pose& map_from_rover, const Pose& map_from_tool) {
  for (Thing& thing : things_) {
    if (!thing.is_carried()) continue;
    const Pose& carrier = thing.state == ThingState::kGripper ? map_from_tool : map_from_rover;
    thing.placed.map_from_object = carrier * thing.carrier_from_object;
  }
}

std::optional<std::pair<std::size_t, double>> TrueObjects::between_fingers(const Pose& map_from_tool,
                                                                           double opening) const {
  for (std::size_t index = 0; index < things_.size(); ++index) {
    const Solid& solid = things_[index].placed.model.solid;
    const Pose pose = map_from_tool.inverse() * things_[index].placed.map_from_object;
    const Vec3& centre = pose.translation;
    // The tool's z axis points out of the fingertips.
    const double overlap = half_span(solid, pose, 2) - centre.z();
    const bool is_between = std::abs(centre.y()) + half_span(solid, pose, 1) <= opening / 2;
    const bool is_at_pads = overlap >= kLeastPadOverlap && overlap <= system_.arm->gripper.finger_length;
    const bool is_balanced = std::abs(centre.x()) <= kMostEccentricity * half_span(solid, pose, 0);
    const bool is_square = angle_between(pressing_direction(solid, pose.rotation), Vec3::UnitY()) <= kMostSkew;
    if (is_between && is_at_pads && is_balanced && is_square) {
      return std::pair(index, 2 * half_span(solid, centred_in_fingers(solid, pose), 1));
    }
  }
  return std::nullopt;
}

void TrueObjects::grip(std::size_t index, const Pose& map_from_tool) {
  Thing& thing = things_.at(index);
  thing.state = ThingState::kGripper;
  thing.carrier_from_object =
      centred_in_fingers(thing.placed.model.solid, map_from_tool.inverse() * thing.placed.map_from_object);
}

std::optional<double> TrueObjects::offset_from_slot(const PlacedObject& object) const {
  const Assembly& assembly = system_.assembly;
  const auto is_base = [&](const Thing& thing) { return thing.placed.model.name == assembly.base; };
  const auto base = std::ranges::find_if(things_, is_base);
  if (base == things_.end() || !assembly.slots.contains(object.model.name)) return std::nullopt;
  const Pose pose = base->placed.map_from_object.inverse() * object.map_from_object;
  const double fall = pose.translation.z() - (base->placed.model.solid.size.z() + object.model.solid.size.z()) / 2;
  if (std::abs(fall) > kHarmlessFall || std::abs(pose.rotation(2, 2)) < std::cos(kMostSkew)) return std::nullopt;
  // The base looks the same from both ends, so its slots count from either.
  const Vec2& slot = assembly.slots.at(object.model.name);
  return std::min((pose.translation.head<2>() - slot).norm(), (pose.translation.head<2>() + slot).norm());
}

std::string TrueObjects::release(const Pose& map_from_rover, const Ground& ground) {
  Thing& thing = *std::ranges::find(things_, ThingState::kGripper, &Thing::state);
  const ObjectModel& model = thing.placed.model;
  const Vec3 centre = thing.placed.map_from_object.translation;
  const std::optional<Pose> holder = system_.rover_from_holder(model);
  const std::optional<double> offset = offset_from_slot(thing.placed);
  const double underside = centre.z() - half_span(model.solid, thing.placed.map_from_object, 2);
  if (holder && (map_from_rover * holder->translation - centre).norm() <= kHolderFunnel) {
    thing.state = ThingState::kHolder;
    thing.carrier_from_object = *holder;
  } else if (offset && *offset <= kSlotFunnel) {
    thing.state = ThingState::kAssembled;
    thing.assembly_error = *offset;
  } else if (underside - ground.height(centre.head<2>()) <= kHarmlessFall) {
    thing.state = ThingState::kGround;
  } else {
    thing.state = ThingState::kDropped;
    return offset ? fmt::format("the {} was let go {:.0f} mm from its slot", model.name, 1000 * *offset)
                  : fmt::format("the {} was dropped", model.name);
  }
  return "";
}

std::map<std::string, ObjectFate> TrueObjects::fates() const {
  // In the order of `State`.
  constexpr std::array kStateNames = {"ground", "gripper", "holder", "assembled", "dropped"};
  std::map<std::string, ObjectFate> fates;
  for (const ObjectModel& model : system_.objects) fates[model.name] = {};
  for (const Thing& thing : things_) {
    if (!fates.contains(thing.placed.model.name)) continue;
    fates[thing.placed.model.name] = {kStateNames.at(static_cast<std::size_t>(thing.state)),
                                      thing.placed.map_from_object.translation, thing.assembly_error};
  }
  return fates;
}

}  // namespace shadowline
