#include "evaluator/wheel.h"

#include <algorithm>
#include <cmath>

namespace shadowline {
namespace {

// Slip is a ratio of speeds, and has no meaning for a standing wheel. So it is never taken against less than this share
// of the fastest rim's speed. A smaller floor makes the forces jump near a standstill; a larger one weakens slow
// wheels.
constexpr double kCreepSpeed = 0.15;
// Grousers engage the soil even where the rim does not sink. Their height, in wheel radii, is assumed.
constexpr double kGrouserHeight = 0.06;
// The share of the soil's compaction that stays when a wheel has passed; assumed. At 1 the next wheel would roll
// freely.
constexpr double kLastingCompaction = 0.8;
// In milli-g, cohesion would hold many times the weight, which loose regolith cannot be trusted to do. So its part of
// the strength, and the bulldozing, are each capped at this share of the load; assumed.
constexpr double kMostFromCohesion = 0.5;

// Each of the two tracks is as long as the wheelbase, and shared among its contacts.
double patch_length(const Rover& rover) { return 2 * rover.wheelbase / static_cast<double>(rover.contacts.size()); }

// kc + b kphi: Bekker's pressure at depth z, times the wheel's width b, is this times z^n.
double sinkage_modulus(const Rover& rover, const Soil& soil) { return soil.kc + rover.wheel_width * soil.kphi; }

// Lyasko 2010: z = z0 (1 + i) / (1 - i / 2) at slip i. A wheel sinks no further than its hub.
double sinkage_with_slip(const Rover& rover, double at_rest, double slip) {
  const double spin = std::clamp(slip, 0.0, 1.0);
  return std::min(at_rest * (1 + spin) / (1 - spin / 2), rover.wheel_radius);
}

// For a wheel, from under the hub to where the grousers enter the soil: sqrt(2 r z), for z well below r.
double contact_length(const Rover& rover, double sinkage) {
  if (rover.tracked) return patch_length(rover);
  return std::sqrt(2 * rover.wheel_radius * (sinkage + kGrouserHeight * rover.wheel_radius));
}

// In newtons: the work of pressing one metre of rut, which is the pressure's integral over the depth.
double compaction_resistance(const Rover& rover, const Soil& soil, double depth) {
  return sinkage_modulus(rover, soil) * std::pow(depth, soil.n + 1) / (soil.n + 1);
}

// In newtons. Rankine's passive pressure on a wall has the mean ρ g z N / 2 + 2 c sqrt(N), with N = tan²(45° + φ / 2).
// The buried part of a wheel's side tapers, and counts as half of such a wall.
double bulldozing_resistance(const Soil& soil, double length, double sinkage) {
  const double root_n = std::tan(kPi / 4 + soil.friction_angle / 2);
  const double pressure = soil.density * soil.gravity * sinkage * square(root_n) / 2 + 2 * soil.cohesion * root_n;
  return length * sinkage * pressure / 2;
}

// Janosi and Hanamoto: a shear displacement j mobilises 1 - exp(-j / K) of the strength. Along the contact j / K grows
// from 0 to `shear`, so the mean is 1 - (1 - exp(-shear)) / shear. Returns that mean divided by `shear`.
double mobilised_per_shear(double shear) {
  // Below this the formula loses digits, and its limit of a half is right to four.
  constexpr double kSmallShear = 1e-4;
  if (shear < kSmallShear) return 0.5;
  return (1 + std::expm1(-shear) / shear) / shear;
}

}  // namespace

double static_sinkage(const Rover& rover, const Soil& soil, double load) {
  const double modulus = sinkage_modulus(rover, soil);
  // A plate of length l: W = (kc + b kphi) l z^n.
  if (rover.tracked) return std::pow(load / (modulus * patch_length(rover)), 1 / soil.n);
  // A wheel of diameter D: W = (3 - n) / 3 (kc + b kphi) sqrt(D) z^(n + 1/2).
  return std::pow(3 * load / ((3 - soil.n) * modulus * std::sqrt(2 * rover.wheel_radius)), 2 / (2 * soil.n + 1));
}

Footing find_footing(const Rover& rover, const Soil& soil, double load, double slip, double rut_depth) {
  if (load <= 0) return {};
  // What slip adds to the sinkage is dug away and not pressed, so it lengthens the contact but adds no compaction.
  const double pressed = static_sinkage(rover, soil, load);
  const double sinkage = sinkage_with_slip(rover, pressed, slip);
  const double length = contact_length(rover, sinkage);
  // Under a track, the shear builds up along all of its patches.
  const double sheared_length = rover.tracked ? rover.wheelbase : length;
  const double cohesion = soil.cohesion * length * rover.wheel_width / load;
  const double compacted_before = kLastingCompaction * compaction_resistance(rover, soil, std::min(rut_depth, pressed));
  return {.sinkage = sinkage,
          .strength = std::tan(soil.friction_angle) + std::min(cohesion, kMostFromCohesion),
          .shear_length = sheared_length / soil.shear_modulus,
          .resistance = (compaction_resistance(rover, soil, pressed) - compacted_before) / load,
          .bulldozing = std::min(bulldozing_resistance(soil, length, sinkage) / load, kMostFromCohesion)};
}

Vec2 traction(const Footing& footing, double rim_speed, const Vec2& velocity) {
  const double speed = std::max({std::abs(rim_speed), velocity.norm(), kCreepSpeed});
  // How the soil moves against the rim's lowest point. The shear force points the same way.
  const Vec2 slip = Vec2(rim_speed - velocity.x(), -velocity.y()) / speed;
  const double shear = slip.norm() * footing.shear_length;
  const double force_per_slip = footing.strength * mobilised_per_shear(shear) * footing.shear_length;
  const Vec2 from_shear = force_per_slip * Vec2(slip.x(), kSideGrip * slip.y());

  // The resistance opposes the rolling. The rim sets that direction, or the hub where the rim stands. The sign is
  // rounded off as x / sqrt(x² + e²), because the solver needs forces without jumps.
  constexpr double kHubShare = 0.5;
  constexpr double kSignWidth = kCreepSpeed / 2;
  const double rolling = rim_speed + kHubShare * velocity.x();
  const double against_rolling = footing.resistance * rolling / std::sqrt(square(rolling) + square(kSignWidth));
  const double against_drifting = footing.bulldozing * velocity.y() / speed;
  return from_shear - Vec2(against_rolling, against_drifting);
}

double slip_ratio(double rim_speed, double forward_speed) {
  const double speed = std::max({std::abs(rim_speed), std::abs(forward_speed), kCreepSpeed});
  const double direction = rim_speed < 0 ? -1 : 1;
  return std::clamp((rim_speed - forward_speed) * direction / speed, -1.0, 1.0);
}

}  // namespace shadowline
