#pragma once

#include "core/statistics.h"
#include "core/types/rehearsal.h"
#include "evaluator/collisions.h"
#include "evaluator/vehicle.h"

namespace shadowline {

// The evaluator's rover with the faults of its wheels and the ground. The seed draws the soil and the wheels' slip.
class SimulatedChassis {
 public:
  // A rover that is driven by a map made from elsewhere does not start quite where that map has it.
  enum class Start { kExact, kMisplaced };

  // Keeps references to the ground and the rover.
  SimulatedChassis(const Ground& ground, const Rover& rover, const Soil& soil, const Pose2& start, Start placing,
                   Faults faults, std::uint64_t seed);
  // The vehicle refers to this object's soil.
  SimulatedChassis(const SimulatedChassis&) = delete;
  SimulatedChassis& operator=(const SimulatedChassis&) = delete;

  // A move is all that the wheels roll from one standstill to the next.
  void begin_move(bool is_forward);
  // In metres of the left and the right rims.
  void roll(Vec2 travel);
  void end_move();
  // Each slide pushes the rover once. The end of a move does this, and a long move should do so on its way.
  void trigger_slides();
  // One whole move.
  void drive(const DriveCommand& command);

  const Pose2& pose() const { return vehicle_->pose(); }
  Pose map_from_rover() const { return vehicle_->stance().map_from_rover(vehicle_->pose()); }
  Mishap mishap() const { return vehicle_->mishap(); }
  // Where it first met something past its limits.
  const std::optional<Vec2>& collision() const { return collisions_.place_past_limits(); }

 private:
  // What is left of a wheel's way after the faults, which the soil's model does not know of.
  double share_of_way() const;
  // Each snag that holds the rover will do so for one move fewer.
  void wear_snags();

  const Ground& ground_;
  const Rover& rover_;
  Faults faults_;
  Random random_;
  Soil soil_;
  CollisionCounter collisions_;
  // Never empty. A slide makes it anew.
  std::optional<Vehicle> vehicle_;
  // Of the move that is under way.
  bool is_forward_ = false;
  double share_kept_ = 1;
};

}  // namespace shadowline
