#include "evaluator/wheel.h"

namespace shadowline {
namespace {

// Below this share of the fastest rim's speed a wheel counts as standing, where slip has no meaning.
constexpr double kCreep = 0.15;
// Grousers engage the soil even where the rim does not sink. Their height, in wheel radii, is assumed.
constexpr double kGrouser = 0.06;
// The share of the soil's compaction that stays when a wheel has passed.
constexpr double kRutMemory = 0.8;

double patch_length(const Rover& rover) { return 2 * rover.wheelbase / static_cast<double>(rover.contacts.size()); }

}  // namespace

double static_sinkage(const Rover& rover, const Soil& soil, double load) {
  const double stiffness = soil.kc + rover.wheel_width * soil.kphi;
  if (rover.tracked) return std::pow(load / (stiffness * patch_length(rover)), 1 / soil.n);
  return std::pow(3 * load / ((3 - soil.n) * stiffness * std::sqrt(2 * rover.wheel_radius)), 2 / (2 * soil.n + 1));
}

Footing find_footing(const Rover& rover, const Soil& soil, double load, double slip, double rut_depth) {
  if (load <= 0) return {};
  const double pressed = static_sinkage(rover, soil, load), spin = std::clamp(slip, 0.0, 1.0);
  // Lyasko's slip sinkage. That soil is dug away by the shear, so it adds to the contact and not to the compaction.
  const double sinkage = std::min(pressed * (1 + spin) / (1 - spin / 2), rover.wheel_radius);
  const double length = rover.tracked ? patch_length(rover)
                                      : std::sqrt(2 * rover.wheel_radius * (sinkage + kGrouser * rover.wheel_radius));
  const auto compaction = [&](double depth) {
    return (soil.kc + rover.wheel_width * soil.kphi) * std::pow(depth, soil.n + 1) / (soil.n + 1);
  };
  const double passive = std::tan(kPi / 4 + soil.friction_angle / 2);
  const double wall =
      length * sinkage * (soil.density * soil.gravity * sinkage * square(passive) / 2 + 2 * soil.cohesion * passive);
  // In milli-g, cohesion would hold many times the weight, which loose regolith cannot be trusted to do.
  constexpr double kMostFromCohesion = 0.5;
  return {
      sinkage,
      std::tan(soil.friction_angle) + std::min(soil.cohesion * length * rover.wheel_width / load, kMostFromCohesion),
      (rover.tracked ? rover.wheelbase : length) / soil.shear_modulus,
      (compaction(pressed) - kRutMemory * compaction(std::min(rut_depth, pressed))) / load,
      std::min(wall / 2 / load, kMostFromCohesion)};
}

Vec2 traction(const Footing& footing, double rim_speed, const Vec2& velocity) {
  const double speed = std::max({std::abs(rim_speed), velocity.norm(), kCreep});
  const Vec2 sliding = Vec2(rim_speed - velocity.x(), -velocity.y()) / speed;
  // Janosi and Hanamoto's curve, averaged along the contact, for each unit of shear displacement.
  const double shear = sliding.norm() * footing.shear_length;
  const double mobilised = shear < 1e-4 ? 0.5 : (1 + std::expm1(-shear) / shear) / shear;
  const double rolling = rim_speed + velocity.x() / 2;
  return footing.strength * mobilised * footing.shear_length * Vec2(sliding.x(), kSideGrip * sliding.y()) -
         Vec2(footing.resistance * rolling / std::sqrt(square(rolling) + square(kCreep / 2)),
              footing.bulldozing * velocity.y() / speed);
}

double slip_ratio(double rim_speed, double forward_speed) {
  const double speed = std::max({std::abs(rim_speed), std::abs(forward_speed), kCreep});
  return std::clamp((rim_speed - forward_speed) * (rim_speed < 0 ? -1 : 1) / speed, -1.0, 1.0);
}

}  // namespace shadowline
