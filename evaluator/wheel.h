#pragma once

#include "core/types/rover.h"
#include "core/types/soil.h"

namespace shadowline {

// Grousers grip lengthwise and slide along themselves, so sideways a wheel has only the friction of metal on soil:
// by the usual rule for walls, two thirds of the soil's own.
constexpr double kSideGrip = 2.0 / 3;

// Bekker's sinkage of one of the rover's rigid wheels, or track patches, under a load.
double static_sinkage(const Rover& rover, const Soil& soil, double load);

// How a wheel sits in the soil. Forces are shares of the normal load.
struct Footing {
  double sinkage = 0;
  // The most that shear can give (Mohr and Coulomb).
  double strength = 0;
  // The contact's length over Janosi's K.
  double shear_length = 0;
  // Against rolling, from compacting the soil (Bekker), and against moving sideways, from bulldozing it (Wong).
  double resistance = 0, bulldozing = 0;
};

// A slipping wheel digs itself in, and one in a rut has less soil left to compact.
Footing find_footing(const Rover& rover, const Soil& soil, double load, double slip, double rut_depth);

// The force along the ground, forward and left, for a rim speed and the hub's velocity along the ground. Speeds are
// shares of the fastest rim's.
Vec2 traction(const Footing& footing, double rim_speed, const Vec2& velocity);

// From 0 for rolling to 1 for spinning on the spot; negative for skidding.
double slip_ratio(double rim_speed, double forward_speed);

}  // namespace shadowline
