#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "core/types/rover_shape.h"

namespace shadowline {

// A rover's shape, with what it can cross and how it drives. Units are SI.
struct Rover : RoverShape {
  std::string name = "rover";
  double mass = 0;
  double max_step = 0;
  double max_slope = 0;
  // The heights from which a rock has impact level 1 (felt), 2 (hard to cross) and 3 (critical).
  std::array<double, 3> impact_heights{};
  // Of the tightest arc that it can drive. It can turn on the spot all the same.
  double min_turn_radius = 0;
  // Zero for a rover without one.
  double tether_length = 0;
  // The usual rate of the fastest wheel, in radians a second.
  double wheel_rate = radians(2);
  bool tracked = false;
  // How far each wheel gives under its share of the weight. Rockers share load like very soft springs.
  double suspension = 0;
  double centre_of_mass_height = 0;
  // In watts: drawn all the time while driving, beside the work that the wheels do.
  double idle_power = 0;
  std::vector<Vec3> markers;

  // The length and width of the smallest hole that a wheel drops into: by the highest step it can climb, or to its hub.
  // Its rim meets a step of that height at the ends of the same patch.
  Vec2 wheel_support() const {
    const double depth = std::min(max_step, wheel_radius);
    return {2 * std::sqrt(depth * (2 * wheel_radius - depth)), wheel_width};
  }

  // The longest path that its tether allows.
  double tether_limit() const {
    if (tether_length > 0) return tether_length;
    return kDoubleInfinity;
  }

  // 0 for what is too low to matter.
  int impact_level(double height) const {
    return static_cast<int>(std::upper_bound(impact_heights.begin(), impact_heights.end(), height) -
                            impact_heights.begin());
  }
};

// Whether ground that is safe for the one is so for the other.
inline bool fit_same_cost_map(const Rover& a, const Rover& b) {
  return have_same_shape(a, b) && a.max_step == b.max_step && a.max_slope == b.max_slope;
}

}  // namespace shadowline
