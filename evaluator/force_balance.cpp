#include "evaluator/force_balance.h"

#include <algorithm>

namespace shadowline {
namespace {

// Against a wall the ground's force is nearly level, and would have to be infinite to carry the load. This floor on its
// vertical part, for each unit of normal force, caps the normal force at five times the wheel's load.
constexpr double kLeastVerticalForce = 0.2;

// The solver's numbers are judgements. Forces are in weights, and twists in rim speeds.
// A net force that counts as none: that of a slope of 0.0006°.
constexpr double kBalancedForce = 1e-5;
// Bounds the time spent where no balance exists.
constexpr int kMostIterations = 60;
// A rover this fast is sliding, and it no longer matters how fast. It must exceed `kRunawaySpeed` in vehicle.cpp.
constexpr double kLargestTwist = 4;
// For forward differences: far below the twist over which a force bends, and far above rounding.
constexpr double kDifferenceStep = 1e-6;
// The damping for each unit of net force. Light damping converges sooner, but can jump to and fro across a kink in the
// forces. If it has not converged after some iterations, heavy damping takes over.
constexpr double kLightDamping = 2;
constexpr double kHeavyDamping = 10;
constexpr int kLightlyDampedIterations = 12;
// The soil's forces level off with slip, so their linear model is trusted only for a change of this size.
constexpr double kLargestChange = 0.3;
// Where the linear model is of no use, the twist changes by one part in this many of the rim's speed.
constexpr double kFallbackStepsPerRimSpeed = 10;

// The level part of the ground's force on a wheel. The vertical part is the wheel's load.
Vec2 level_force(const LoadedWheel& wheel, double radius, const BodyTwist& twist) {
  const Vec2 along_ground = traction(wheel.footing, wheel.rim_speed, velocity_along_ground(wheel, radius, twist));
  // The whole force for a normal force of 1, which is then scaled until it carries the load. This is how gravity comes
  // in: on a slope the normal force leans downhill, and traction has to make up for that.
  const Vec3 force = wheel.level_from_contact * along_ground.homogeneous();
  return wheel.load * force.head<2>() / std::max(force.z(), kLeastVerticalForce);
}

// F(twist): the sum of the forces forward and to the left, and of their moments divided by the rover's radius.
Vec3 net_force(const std::vector<LoadedWheel>& wheels, double radius, const BodyTwist& twist) {
  Vec3 total = Vec3::Zero();
  for (const LoadedWheel& wheel : wheels) {
    const Vec2 force = level_force(wheel, radius, twist);
    const double moment = wheel.place.x() * force.y() - wheel.place.y() * force.x();
    total += Vec3(force.x(), force.y(), moment / radius);
  }
  return total;
}

// K = -dF / dtwist: how fast the net force falls as the rover speeds up. `force` is F(twist).
Mat3 slip_stiffness(const std::vector<LoadedWheel>& wheels, double radius, const BodyTwist& twist, const Vec3& force) {
  Mat3 stiffness;
  for (int axis = 0; axis < 3; ++axis) {
    const BodyTwist nudged = twist + kDifferenceStep * Vec3::Unit(axis);
    stiffness.col(axis) = (force - net_force(wheels, radius, nudged)) / kDifferenceStep;
  }
  return stiffness;
}

// Solves (K + damping |F| I) change = F, and limits the change's size.
Vec3 change_of_twist(const Mat3& stiffness, const Vec3& force, double damping) {
  const Mat3 damped = stiffness + force.norm() * damping * Mat3::Identity();
  Vec3 change = damped.inverse() * force;
  // A body speeds up along the force on it. This is false too where the matrix is singular and the change is NaN.
  const bool follows_force = change.dot(force) > 0;
  if (!follows_force) change = force.normalized() / kFallbackStepsPerRimSpeed;
  return change * std::min(1.0, kLargestChange / change.norm());
}

}  // namespace

Vec2 velocity_along_ground(const LoadedWheel& wheel, double radius, const BodyTwist& twist) {
  const Vec2 from_turning = twist.z() / radius * Vec2(-wheel.place.y(), wheel.place.x());
  const Vec2 from_above = twist.head<2>() + from_turning;
  // The two speeds along the contact's axes that, seen from above, add up to this.
  return wheel.level_from_contact.topLeftCorner<2, 2>().inverse() * from_above;
}

// Newton's method alone fails here: once the wheels spin, the forces hardly change with the twist and K is nearly
// singular. So this uses pseudo-transient continuation (Kelley and Keyes 1998). It lets the rover speed up under the
// net force, dtwist / dt = F, in implicit Euler steps of dt = 1 / (damping |F|). Far from the balance these are short
// and follow the force, as the real rover would. Near it they grow long, and become Newton's steps.
ForceBalance solve_force_balance(const std::vector<LoadedWheel>& wheels, double radius, const BodyTwist& guess) {
  BodyTwist twist = guess;
  for (int iteration = 0; iteration < kMostIterations && twist.norm() < kLargestTwist; ++iteration) {
    const Vec3 force = net_force(wheels, radius, twist);
    const bool unbalanced = force.norm() > kBalancedForce;
    if (!unbalanced) return {.twist = twist, .balanced = force.allFinite()};
    const double damping = iteration < kLightlyDampedIterations ? kLightDamping : kHeavyDamping;
    twist += change_of_twist(slip_stiffness(wheels, radius, twist, force), force, damping);
  }
  return {.twist = twist, .balanced = false};
}

}  // namespace shadowline
