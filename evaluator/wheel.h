#pragma once

#include "core/types/rover.h"
#include "core/types/soil.h"

// One rigid wheel, or one patch of a track, on soft soil. Except for Lyasko's, the equations are in Wong, "Theory of
// Ground Vehicles", chapter 2.
namespace shadowline {

// Grousers grip lengthwise and slide along themselves, so sideways a wheel has only the friction of metal on soil:
// by the usual rule for walls, two thirds of the soil's own.
constexpr double kSideGrip = 2.0 / 3;

// Bekker's sinkage, in metres, under a load in newtons.
double static_sinkage(const Rover& rover, const Soil& soil, double load);

// How a wheel sits in the soil. Forces are shares of the normal load.
struct Footing {
  // In metres.
  double sinkage = 0;
  // The most that shear can give (Mohr and Coulomb).
  double strength = 0;
  // The contact's length over Janosi's K.
  double shear_length = 0;
  // Against rolling, from compacting the soil (Bekker).
  double resistance = 0;
  // Against moving sideways, from pushing soil ahead of the wheel's side.
  double bulldozing = 0;
};

// For a load in newtons. A slipping wheel digs itself in, and one in a rut has less soil left to compact.
Footing find_footing(const Rover& rover, const Soil& soil, double load, double slip, double rut_depth);

// The force along the ground, forward and left, as a share of the normal load. `velocity` is the hub's, along the
// ground. Speeds are shares of the fastest rim's.
Vec2 traction(const Footing& footing, double rim_speed, const Vec2& velocity);

// From 0 for rolling to 1 for spinning on the spot; negative for skidding.
double slip_ratio(double rim_speed, double forward_speed);

}  // namespace shadowline
