#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/geometry.h"

namespace shadowline {

// What is known of a spacecraft that its labels do not say.
struct Spacecraft {
  // In metres, roughly: where the ground is in its frame, with z up.
  double ground_height = 0;
  // What the cameras can see of it, in the vehicle's frame: x forward, y left, z up.
  std::vector<Box3> boxes;
  // The origin of ROVER_MECH_FRAME in ROVER_NAV_FRAME, whose axes it shares.
  std::optional<Vec3> mechanical_origin;
  // The rover preset that describes it; empty if there is none.
  std::string preset;
  bool is_lander = false;
};

// From its name in a label. One that is not known gets the defaults.
Spacecraft spacecraft_named(const std::string& name);

}  // namespace shadowline
