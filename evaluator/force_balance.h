#pragma once

#include <vector>

#include "core/geometry.h"
#include "evaluator/wheel.h"

// How a rover moves when its rims turn at given speeds. At a crawl inertia is negligible, so the motion is the one at
// which the soil's forces on the wheels cancel. Those forces depend on how the wheels slip, and so on the motion: three
// equations (force forward, force to the left, moment about the vertical) in three unknowns (the twist).
//
// Vectors are in the rover's level frame: forward, left and straight up. Speeds are shares of the fastest rim's speed,
// and forces are shares of the rover's weight, so all numbers are near 1 for any rover.
namespace shadowline {

// The body's speed forward, its speed to the left, and its rate of turn times the rover's radius.
using BodyTwist = Vec3;

// One wheel during one step.
struct LoadedWheel {
  // Forward and left of the rover's centre, in metres.
  Vec2 place = Vec2::Zero();
  // Its share of the weight.
  double load = 0;
  double rim_speed = 0;
  // Its slip ratio over the last few steps, which says how far it has dug in.
  double slip = 0;
  Footing footing;
  // The contact's axes run along the ground as the wheel rolls, along it to the left, and out of it.
  Mat3 level_from_contact = Mat3::Identity();
};

// The hub's velocity along the ground, in the contact's axes. `radius` is the rover's, in metres.
Vec2 velocity_along_ground(const LoadedWheel& wheel, double radius, const BodyTwist& twist);

struct ForceBalance {
  BodyTwist twist = BodyTwist::Zero();
  // False if the search ended first. The twist is then where the forces have driven it so far.
  bool balanced = false;
};

// The twist at which the forces balance, sought from `guess`. There may be none, as on a slope too steep to hold the
// rover: a twist far above 1 tells of such a slide.
ForceBalance solve_force_balance(const std::vector<LoadedWheel>& wheels, double radius, const BodyTwist& guess);

}  // namespace shadowline
