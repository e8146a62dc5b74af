#pragma once

#include <optional>
#include <vector>

#include "core/types/plan.h"
#include "core/types/rover.h"
#include "core/types/soil.h"

namespace shadowline {

// Makes up for the slip that is known in advance, as a rover whose drive was calibrated on level soil does.
class Steering {
 public:
  // With an `assumed_slip`, every command is stretched by that. Without, the rover is driven on level ground at a
  // range of curvatures, since soft soil takes much more from a turn than from a straight line.
  Steering(const Rover& rover, const Soil& soil, std::optional<double> assumed_slip = {});

  // The command that, taken as for firm ground, gives the wanted arc.
  DriveCommand corrected(const DriveCommand& wanted) const;
  // The same for a chain, improved by driving it on level ground: ruts make a command depend on those before it.
  std::vector<DriveCommand> corrected(const std::vector<DriveCommand>& wanted) const;
  // How far the fastest rim rolls for the motion, as a multiple of what it rolls for a metre straight ahead.
  double effort(const Motion& motion) const;
  // The slip ratio that is allowed for when driving straight.
  double straight_slip() const { return 1 - trials_.front().made.x() / trials_.front().given.x(); }

 private:
  // A command and what came of it, each as a distance and a turn times the rover's radius.
  struct Trial {
    Vec2 given;
    Vec2 made;
  };

  Rover rover_;
  Soil soil_;
  bool slip_is_assumed_;
  double radius_;
  // From straight ahead to a point turn.
  std::vector<Trial> trials_;
};

}  // namespace shadowline
