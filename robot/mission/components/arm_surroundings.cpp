#include "robot/mission/components/arm_surroundings.h"

#include "robot/arm/arm_parts.h"

namespace shadowline {
namespace {

// In the arm's lengths, from its first joint: to the tool, and what it may hold.
constexpr double kSurroundingsReach = 1.2;

// Ground that was in view but did not match is taken to go on as around it, with a stone on top.
ArmTerrain terrain_around_arm(const RoverMap& map, const Rover& rover, const Vec2& centre, double radius) {
  const Vec2 reach = Vec2::Constant(radius + 2 * map.dem.grid.cell_x);
  const cv::Rect cells = map.dem.grid.cells_in({centre - reach, centre + reach});
  ArmTerrain terrain{.dem = {.grid = part_of_grid(map.dem.grid, cells),
                             .height = map.dem.height(cells),
                             .local_sigma = map.dem.local_sigma(cells),
                             .state = map.dem.state(cells),
                             .ceiling = map.dem.ceiling(cells)},
                     .surface = map.costs.surface(cells).clone()};
  const cv::Mat1f with_stones = fill_smoothly(terrain.dem.height.clone()) + rover.max_step;
  const cv::Mat1b is_unbounded = ~known_mask(terrain.surface) & ~known_mask(terrain.dem.ceiling);
  with_stones.copyTo(terrain.surface, is_unbounded & (terrain.dem.state != kCellOutOfView));
  return terrain;
}

// The map still shows an object that has been carried off, and spreads any over the ground beside it.
const PlacedObject* nearest_found(const KnownObjects& objects, const Vec2& place) {
  const auto distance = [&](const PlacedObject& object) {
    return (object.map_from_object.translation.head<2>() - place).norm();
  };
  const PlacedObject* nearest = nullptr;
  for (const KnownObject& object : objects.objects) {
    if (object.is_found && (nearest == nullptr || distance(object.placed) < distance(*nearest))) {
      nearest = &object.placed;
    }
  }
  return nearest;
}

std::vector<ArmPart> object_parts(const RoverSystem& system, const RoverMap& map, const KnownObjects& objects,
                                  const Cargo& cargo) {
  const Arm& arm = *system.arm;
  std::vector<ArmPart> parts;
  const auto add = [&](const ObjectModel& model, int body, const Pose& body_from_object) {
    const ArmPart::Kind kind = body == arm.last_body() ? ArmPart::Kind::kOther : ArmPart::Kind::kToBeGrasped;
    parts.push_back({"the " + model.name, body, transformed(body_from_object, model.solid.triangles()), kind});
  };
  for (const KnownObject& object : objects.objects) {
    const PlacedObject& placed = object.placed;
    if (!object.is_found || cargo.items.contains(placed.model.name)) continue;
    add(placed.model, ArmPart::kInMap, placed.map_from_object);
  }
  using Place = Cargo::Item::Place;
  for (const auto& [name, item] : cargo.items) {
    const ObjectModel& model = system.object(name);
    if (item.place == Place::kGripper) add(model, arm.last_body(), arm.last_from_tool * item.frame_from_object);
    if (item.place == Place::kRover) add(model, /*body=*/0, item.frame_from_object);
    if (item.place == Place::kSetDown) add(model, ArmPart::kInMap, map.stops.at(item.stop) * item.frame_from_object);
  }
  return parts;
}

}  // namespace

std::vector<PortModel> ArmInputPorts::with(const std::vector<PortModel>& own) {
  std::vector<PortModel> ports = {kJoints, kOpening, kMap, kObjects, kCargo, kOdometry};
  ports.insert(ports.end(), own.begin(), own.end());
  return ports;
}

bool ArmInputPorts::are_ready(Cycle& cycle) {
  return cycle.latest(kJoints) != nullptr && cycle.latest(kOpening) != nullptr && cycle.latest(kMap) != nullptr &&
         cycle.latest(kObjects) != nullptr && cycle.latest(kCargo) != nullptr && cycle.latest(kOdometry) != nullptr;
}

ArmSurroundings::ArmSurroundings(const RoverSystem& system, Cycle& cycle, std::optional<double> opening) {
  const Arm& arm = system.arm.value();
  const RoverMap& map = *cycle.latest(ArmInputPorts::kMap);
  const KnownObjects& objects = *cycle.latest(ArmInputPorts::kObjects);
  if (map.is_lost) throw NoAnswer("the rover is lost, so the ground under the arm is not known");
  if (map.travel != cycle.latest(ArmInputPorts::kOdometry)->travel) {
    throw NoAnswer("the rover has moved since its last look, so the ground under the arm is not known");
  }
  const Vec2 centre = (map.map_from_rover * arm.joints[0].parent_from_child.translation).head<2>();
  const double radius = kSurroundingsReach * arm.length();
  ground_.emplace(terrain_around_arm(map, system.rover, centre, radius), centre, radius, arm.clearance,
                  nearest_found(objects, centre));
  std::vector<ArmPart> parts = parts_of_rover(system.rover, arm);
  std::ranges::move(object_parts(system, map, objects, *cycle.latest(ArmInputPorts::kCargo)),
                    std::back_inserter(parts));
  std::ranges::move(fingers_of(arm, opening.value_or(*cycle.latest(ArmInputPorts::kOpening))),
                    std::back_inserter(parts));
  collisions_.emplace(arm, parts, *ground_);
  space_.emplace(*collisions_, map.map_from_rover);
}

double ArmSurroundings::touching_depth() const {
  const Arm& arm = collisions_->arm();
  return arm.gripper.finger_length + arm.clearance / 2;
}

}  // namespace shadowline
