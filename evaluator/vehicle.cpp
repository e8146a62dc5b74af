#include "evaluator/vehicle.h"

#include <opencv2/core.hpp>

namespace shadowline {
namespace {

// The sides must slip lengthwise by as much as makes their moment equal that of the wheels' sliding sideways. On firm
// ground each wheel slides with all of its friction.
double effective_track(const Rover& rover) {
  double slip = rover.wheelbase / 2, side = 0;
  for (int round = 0; round < 12; ++round) {
    Vec2 moments = Vec2::Zero();
    for (const Vec2& contact : rover.contacts) {
      moments += Vec2(square(contact.x()), std::abs(contact.y())) / std::sqrt(square(slip) + square(contact.x()));
    }
    slip = kSideGrip * moments.x() / moments.y();
  }
  for (const Vec2& contact : rover.contacts) side += std::abs(contact.y()) / static_cast<double>(rover.contacts.size());
  return 2 * (side + slip);
}

}  // namespace

Vec2 rim_travel(const Rover& rover, double delta_position, double delta_heading) {
  return Vec2::Constant(delta_position) + Vec2(-1, 1) * delta_heading * effective_track(rover) / 2;
}

Vehicle::Vehicle(const Ground& ground, const Rover& rover, const Soil& soil, const Pose2& start)
    : ground_(ground),
      rover_(rover),
      soil_(soil),
      radius_(rover.radius()),
      track_(effective_track(rover)),
      pose_(start),
      wheels_(rover.contacts.size()) {
  rest();
}

void Vehicle::rest() {
  const Stance stance = settle(ground_, rover_, pose_);
  if (stance.known) stance_ = stance;
  if (!stance.stable) mishap_ = stance.known ? Mishap::kTipped : Mishap::kUnknownGround;
}

Vec2 Vehicle::ground_velocity(std::size_t wheel, const Vec3& twist) const {
  const Vec2& place = rover_.contacts[wheel];
  const Mat3& axes = wheels_[wheel].axes;
  const Vec2 level = twist.head<2>() + twist.z() / radius_ * Vec2(-place.y(), place.x());
  const double sideways = level.y() / axes(1, 1);
  return {(level.x() - sideways * axes(0, 1)) / axes(0, 0), sideways};
}

Vec3 Vehicle::imbalance(const Vec3& twist) const {
  Vec3 total = Vec3::Zero();
  for (std::size_t i = 0; i < wheels_.size(); ++i) {
    const Wheel& wheel = wheels_[i];
    // The normal force is whatever makes the vertical part carry the wheel's load.
    const Vec3 force = wheel.axes * traction(wheel.footing, wheel.rim_speed, ground_velocity(i, twist)).homogeneous();
    const Vec2 level = stance_.contacts[i].load * force.head<2>() / std::max(force.z(), 0.2);
    total +=
        Vec3(level.x(), level.y(), (rover_.contacts[i].x() * level.y() - rover_.contacts[i].y() * level.x()) / radius_);
  }
  return total;
}

// Implicit steps of a heavily damped motion: short ones follow the forces, and long ones are Newton's method.
Vec3 Vehicle::balance(Vec3 twist) const {
  constexpr double kDelta = 1e-6;
  Vec3 force = imbalance(twist);
  for (int step = 0; step < 60 && force.norm() > 1e-5 && twist.norm() < 4; ++step) {
    Mat3 stiffness;
    for (int axis = 0; axis < 3; ++axis) {
      stiffness.col(axis) = (force - imbalance(twist + kDelta * Vec3::Unit(axis))) / kDelta;
    }
    Vec3 move = (stiffness + force.norm() * (step < 12 ? 2 : 10) * Mat3::Identity()).inverse() * force;
    if (!(move.dot(force) > 0)) move = force.normalized() / 10;
    twist += move * std::min(1.0, 0.3 / move.norm());
    force = imbalance(twist);
  }
  return twist;
}

StepReport Vehicle::step(const Vec2& travel) {
  const double length = travel.lpNorm<Eigen::Infinity>(), weight = rover_.mass * soil_.gravity;
  if (mishap_ != Mishap::kNone || length == 0) return {};
  const Vec2 rims = travel / length;
  if (!rims.isApprox(rims_, 0.2)) twist_ = 0.8 * Vec3(rims.mean(), 0, (rims.y() - rims.x()) * radius_ / track_);
  rims_ = rims;
  for (std::size_t i = 0; i < wheels_.size(); ++i) {
    const Contact& contact = stance_.contacts[i];
    const Vec2 place = pose_ * rover_.contacts[i] / rover_.wheel_width;
    const auto key = std::uint64_t{static_cast<std::uint32_t>(std::llround(place.x()))} << 32U |
                     static_cast<std::uint32_t>(std::llround(place.y()));
    Wheel& wheel = wheels_[i];
    const auto [rut, fresh] = ruts_.try_emplace(key, Rut{i, 0});
    wheel.footing =
        find_footing(rover_, soil_, weight * contact.load, wheel.slip, rut->second.wheel != i ? rut->second.depth : 0);
    if (fresh) rut->second.depth = wheel.footing.sinkage;
    wheel.rim_speed = rims[rover_.contacts[i].y() > 0 ? 0 : 1];
    const Vec3 ahead(std::cos(contact.climb), 0, std::sin(contact.climb));
    const Vec3 out = Vec3(-ahead.z(), -std::tan(contact.lean) * ahead.x(), ahead.x()).normalized();
    wheel.axes << ahead, out.cross(ahead), out;
  }
  twist_ = balance(twist_);
  // Much faster than its wheels, the rover is no longer held by them. Off the side of a rock that lasts a step or
  // two, and on a slope it goes on.
  constexpr double kRunaway = 2;
  constexpr int kStepsToSlide = 8;
  const bool runaway = twist_.head<2>().norm() > kRunaway;
  runaway_steps_ = runaway ? runaway_steps_ + 1 : 0;
  if (runaway_steps_ >= kStepsToSlide) {
    mishap_ = Mishap::kSlid;
    return {1, 0, 0, 0};
  }
  if (runaway) twist_.normalize();

  StepReport report;
  double rolling = 0;
  for (std::size_t i = 0; i < wheels_.size(); ++i) {
    Wheel& wheel = wheels_[i];
    const Vec2 velocity = ground_velocity(i, twist_);
    const double on_firm = rims.mean() - (rims.y() - rims.x()) / track_ * rover_.contacts[i].y();
    const double load = stance_.contacts[i].load, share = load * std::abs(wheel.rim_speed),
                 slip = slip_ratio(wheel.rim_speed, velocity.x());
    wheel.slip += (slip - wheel.slip) / 2;  // digging in takes a little way
    rolling += share;
    report.slip += share * std::abs(slip_ratio(on_firm, velocity.x()));
    report.slip_angle += load * std::atan2(std::abs(velocity.y()), std::max(std::abs(velocity.x()), 0.1));
    report.sinkage = std::max(report.sinkage, wheel.footing.sinkage);
    report.work += weight * length * share *
                   std::abs(traction(wheel.footing, wheel.rim_speed, velocity).x() +
                            std::copysign(wheel.footing.resistance, wheel.rim_speed));
  }
  report.slip /= std::max(rolling, 1e-9);
  const double turn = length * twist_.z() / radius_;
  pose_ = {Pose2{pose_.position, pose_.heading + turn / 2} * (length * twist_.head<2>()), pose_.heading + turn};
  rest();
  return report;
}

}  // namespace shadowline
