#pragma once

#include <span>
#include <vector>

#include "core/types/ground.h"
#include "core/types/rover.h"

namespace shadowline {

// Where one wheel rests.
struct Contact {
  // Of the wheel's lowest point, in metres.
  double height = 0;
  // The ground's slope where it touches the wheel, along the wheel and to its left, in radians.
  double climb = 0;
  double lean = 0;
  // Its share of the rover's weight.
  double load = 0;
};

// How a rover rests on the ground.
struct Stance {
  // In the order of `Rover::contacts`.
  std::vector<Contact> contacts;
  // Of the ground under the rover's centre, as the wheels feel it.
  double height = 0;
  // In radians, positive with the left side up.
  double roll = 0;
  // In radians, positive with the nose up.
  double pitch = 0;
  // False if the ground under a wheel is not known, or is an unseen gap that it could drop into.
  // Nothing else is then set.
  bool known = false;
  // False if the weight falls outside the wheels.
  bool stable = false;

  Pose map_from_rover(const Pose2& pose) const;
  // As from `fit_plane`.
  Vec3 plane() const { return {std::tan(pitch), std::tan(roll) / std::cos(pitch), height}; }
};

// Rests each wheel on the highest ground under its rim, and shares the weight among them. The ground is sampled at
// steps that go with the wheel's size, so the result does not depend on a DEM's cell. `steering` has the angle
// of each wheel, to the left in radians, or is empty if all point ahead.
Stance settle(const Ground& ground, const Rover& rover, const Pose2& pose, std::span<const double> steering = {});

}  // namespace shadowline
