#pragma once

#include "core/types/mission_log.h"
#include "robot/mission/rover_system.h"

namespace shadowline {

// Where the objects truly are, and what the gripper does to them. A grasp and a release are judged by geometry alone.
class TrueObjects {
 public:
  struct Thing {
    enum class State { kGround, kGripper, kHolder, kAssembled, kDropped };
    // Its pose is current in every state.
    PlacedObject placed;
    State state = State::kGround;
    // In the tool's frame while it is in the gripper, and in the rover's while it is in its holder.
    Pose carrier_from_object;
    double assembly_error = 0;

    bool is_carried() const { return state == State::kGripper || state == State::kHolder; }
  };

  // Keeps a reference to the system.
  TrueObjects(const RoverSystem& system, const std::vector<PlacedObject>& objects);

  const std::vector<Thing>& things() const { return things_; }
  // Null for none.
  const Thing* held() const;

  // Moves what the rover and the tool carry along with them.
  void carry(const Pose& map_from_rover, const Pose& map_from_tool);
  // The object that fingers would hold if they closed from this opening, and its width between them.
  std::optional<std::pair<std::size_t, double>> between_fingers(const Pose& map_from_tool, double opening) const;
  // The fingers centre it between them.
  void grip(std::size_t index, const Pose& map_from_tool);
  // Lets go of the held object. Returns what went wrong; empty if it comes to rest in its holder, in its slot, or on
  // the ground just under it.
  std::string release(const Pose& map_from_rover, const Ground& ground);

  // Of each object that the mission names.
  std::map<std::string, ObjectFate> fates() const;

 private:
  // In metres from the middle of its slot. Empty unless it hangs upright, just over the base's top.
  std::optional<double> offset_from_slot(const PlacedObject& object) const;

  const RoverSystem& system_;
  std::vector<Thing> things_;
};

}  // namespace shadowline
