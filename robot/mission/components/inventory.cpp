// Keeps track of the objects that the arm has moved, by the gripper's force and the tool's pose.
#include "robot/arm/kinematics.h"
#include "robot/mission/components/onboard.h"

namespace shadowline {
namespace {

class Inventory : public Component {
 public:
  // What the fingers are closing on.
  static constexpr Port<std::string> kObject{"object", PortRole::kOptionalInput};
  static constexpr Port<double> kForce{"force"};
  static constexpr Port<JointValues> kJoints{"joints"};
  static constexpr Port<std::shared_ptr<const RoverMap>> kMap{"map"};
  static constexpr Port<Cargo> kCargo{"cargo", PortRole::kState};

  explicit Inventory(const Onboard& onboard) : system_(onboard.system), cargo_(onboard.storage.cargo) {}

  void step(Cycle& cycle) override {
    const std::string* name = cycle.latest(kObject);
    const double* force = cycle.latest(kForce);
    const JointValues* joints = cycle.latest(kJoints);
    const RoverMap* map = cycle.latest(kMap);
    if (force == nullptr || joints == nullptr) return;
    const std::string held = cargo_.held();
    if (held.empty() && *force > 0 && name != nullptr) {
      cargo_.items[*name] = {.frame_from_object = tool_from_held(system_.object(*name), system_.arm->gripper)};
    } else if (!held.empty() && *force == 0 && map != nullptr) {
      release(cargo_.items[held], *joints, *map);
    }
    cycle.write(kCargo, cargo_);
  }

 private:
  void release(Cargo::Item& item, const JointValues& joints, const RoverMap& map) const {
    const Pose rover_from_object = Kinematics(*system_.arm).rover_from_tool(joints) * item.frame_from_object;
    const Box2 deck(system_.chassis.min().head<2>(), system_.chassis.max().head<2>());
    if (deck.contains(rover_from_object.translation.head<2>())) {
      item = {Cargo::Item::Place::kRover, rover_from_object};
    } else {
      item = {Cargo::Item::Place::kSetDown, map.stops.back().inverse() * map.map_from_rover * rover_from_object,
              map.stops.size() - 1};
    }
  }

  const RoverSystem& system_;
  Cargo& cargo_;
};

}  // namespace

ComponentModel inventory_model(const Onboard& onboard) {
  return {.name = "inventory",
          .rate = 10,
          .ports = {Inventory::kObject, Inventory::kForce, Inventory::kJoints, Inventory::kMap, Inventory::kCargo},
          .choices = {{Inventory::kObject.name, onboard.system.object_names()}},
          .start = starter<Inventory>(onboard)};
}

}  // namespace shadowline
