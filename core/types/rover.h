#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "core/geometry.h"

namespace shadowline {

// Places on a rover are forward, left and up from the ground under its centre.
struct Rover {
  std::string name = "rover";
  double length = 0, width = 0, mass = 0;
  double wheelbase = 0, track = 0;
  double wheel_radius = 0, wheel_width = 0;
  // Of the belly above level ground.
  double clearance = 0;
  double max_step = 0, max_slope = 0;
  double safety_margin = 0;
  // How far the rover may be from where it is believed to be.
  double localisation_error = 0.02;
  // The heights from which a rock has impact level 1 (felt), 2 (hard to cross) and 3 (critical).
  std::array<double, 3> impact_heights{};
  // Zero for a rover without one.
  double tether_length = 0;
  // The usual rate of the fastest wheel, in radians a second.
  double wheel_rate = radians(2);
  // Where wheels or track patches touch the ground.
  std::vector<Vec2> contacts;
  bool tracked = false;
  // How far each wheel gives under its share of the weight. Rockers share load like very soft springs.
  double suspension = 0;
  double centre_of_mass_height = 0;
  // In watts: drawn all the time while driving, beside the work that the wheels do.
  double idle_power = 0;
  std::vector<Box3> solar_panels;
  std::vector<Vec3> markers;

  // The circle that it sweeps in a point turn.
  double radius() const { return std::hypot(length, width) / 2; }
  // 0 for what is too low to matter.
  int impact_level(double height) const {
    return static_cast<int>(std::upper_bound(impact_heights.begin(), impact_heights.end(), height) -
                            impact_heights.begin());
  }
};

}  // namespace shadowline
