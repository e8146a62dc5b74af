#include "evaluator/vehicle.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"

namespace shadowline {
namespace {

// Rim speeds that change by more than this share are a new command, for which the last motion is a poor guess.
constexpr double kNewCommandChange = 0.2;
// The guess is then this share of the motion on firm ground: 20% is the nominal slip of the default rules.
constexpr double kGuessedProgress = 0.8;
// In rim speeds. A rover that moves faster than this is no longer held by its wheels.
constexpr double kRunawaySpeed = 2;
// Off the side of a rock a runaway lasts a step or two, and on a slope it goes on. With fewer steps a bump is taken for
// a slide; with more, a short slide is missed.
constexpr int kRunawayStepsToSlide = 8;
// Digging in takes a little way: a wheel's slip follows a change with a lag of about this many steps.
constexpr double kStepsToDigIn = 2;
// In rim speeds. Without this floor a wheel that hardly advances would have a slip angle of 90° at the least drift.
constexpr double kLeastSpeedForSlipAngle = 0.1;
// Keeps the mean slip at zero when no wheel both turns and carries load.
constexpr double kLeastSlipWeight = 1e-9;

// The track, in metres, of a rover that would turn as this one does on firm ground, but without slip.
//
// For each radian of turn, a wheel at (x, y) slides x sideways and s lengthwise. Its friction points against that
// sliding, of length d = sqrt(s² + x²). The moments of the two parts must cancel: s Σ |y| / d = kSideGrip Σ x² / d.
double skid_track(const Rover& rover) {
  // Of fixed-point iteration for s. One is exact if all wheels are equally far from the middle, as four are.
  constexpr int kRounds = 12;
  double lengthwise_slide = rover.wheelbase / 2;
  for (int round = 0; round < kRounds; ++round) {
    double resisting = 0;
    double driving = 0;
    for (const Vec2& contact : rover.contacts) {
      const double slide = std::sqrt(square(lengthwise_slide) + square(contact.x()));
      resisting += square(contact.x()) / slide;
      driving += std::abs(contact.y()) / slide;
    }
    lengthwise_slide = kSideGrip * resisting / driving;
  }
  double half_track = 0;
  for (const Vec2& contact : rover.contacts) {
    half_track += std::abs(contact.y()) / static_cast<double>(rover.contacts.size());
  }
  return 2 * (half_track + lengthwise_slide);
}

double effective_track(const Rover& rover) { return rover.steered ? 2 * rover.hub_reach() : skid_track(rover); }

// The column and the row of the square that holds a place, 32 bits each.
std::uint64_t rut_key(const Vec2& place_in_map, double square_side) {
  const auto column = static_cast<std::uint32_t>(std::llround(place_in_map.x() / square_side));
  const auto row = static_cast<std::uint32_t>(std::llround(place_in_map.y() / square_side));
  return std::uint64_t{column} << 32U | row;
}

Mat3 level_from_contact(const Contact& contact) {
  const Vec3 forward(std::cos(contact.climb), 0, std::sin(contact.climb));
  const Vec3 normal = Vec3(-forward.z(), -std::tan(contact.lean) * forward.x(), forward.x()).normalized();
  Mat3 axes;
  axes << forward, normal.cross(forward), normal;
  return axes;
}

}  // namespace

Vec2 rim_travel(const Rover& rover, double delta_position, double delta_heading) {
  const double for_turning = delta_heading * effective_track(rover) / 2;
  return {delta_position - for_turning, delta_position + for_turning};
}

Vehicle::Vehicle(const Ground& ground, const Rover& rover, const Soil& soil, const Pose2& start)
    : ground_(ground),
      rover_(rover),
      soil_(soil),
      radius_(rover.radius()),
      effective_track_(effective_track(rover)),
      pose_(start) {
  ensure(rover.contacts.size() >= 3, "a rover touches the ground in three places or more");
  ensure(rover.wheel_radius > 0 && rover.wheel_width > 0, "a rover's wheels have a size");
  for (const Vec2& place : rover.contacts) wheels_.push_back({.place = place});
  rest_on_ground();
}

StepReport Vehicle::step(const Vec2& travel) {
  // The faster rim's travel. Any speed times this is a distance in metres.
  const double length = travel.lpNorm<Eigen::Infinity>();
  if (mishap_ != Mishap::kNone || length == 0) return {};

  set_rim_speeds(travel / length);
  if (rover_.steered) steer_wheels();
  if (mishap_ != Mishap::kNone) return {};
  for (std::size_t index = 0; index < wheels_.size(); ++index) load_wheel(index);
  // Without a balance the rover is still speeding up under the net force. It moves as far as the search has got, and
  // the next step's search goes on from there. So it either settles or becomes a runaway.
  const ForceBalance balance = solve_force_balance(wheels_, radius_, twist_);
  twist_ = balance.twist;
  limit_runaway();
  if (mishap_ == Mishap::kSlid) return {.slip = 1};

  StepReport report = measure_step(length);
  report.balanced = balance.balanced;
  update_wheel_slips();
  advance(length);
  rest_on_ground();
  return report;
}

// For a new command, also makes a new first guess of the motion.
void Vehicle::set_rim_speeds(const Vec2& rim_speeds) {
  if (!rim_speeds.isApprox(rim_speeds_, kNewCommandChange)) {
    const double turning = (rim_speeds.y() - rim_speeds.x()) * radius_ / effective_track_;
    twist_ = kGuessedProgress * BodyTwist(rim_speeds.mean(), 0, turning);
  }
  rim_speeds_ = rim_speeds;
  for (LoadedWheel& wheel : wheels_) {
    const bool on_the_left = wheel.place.y() > 0;
    wheel.rim_speed = on_the_left ? rim_speeds.x() : rim_speeds.y();
  }
}

// Ackermann steering: each wheel rolls along its own circle about the turn's centre. Steering takes no time.
void Vehicle::steer_wheels() {
  // In radians. Less is the rounding of one command's steps.
  constexpr double kSameAngle = 1e-9;
  const double turn_rate = (rim_speeds_.y() - rim_speeds_.x()) / effective_track_;
  steering_.resize(wheels_.size());
  bool changed = false;
  for (std::size_t i = 0; i < wheels_.size(); ++i) {
    LoadedWheel& wheel = wheels_[i];
    const Vec2 velocity(rim_speeds_.mean() - turn_rate * wheel.place.y(), turn_rate * wheel.place.x());
    const double direction = velocity.x() < 0 ? -1 : 1;
    const double angle = heading_of(direction * velocity);
    wheel.rim_speed = direction * velocity.norm();
    changed = changed || std::abs(angle - steering_[i]) > kSameAngle;
    steering_[i] = angle;
  }
  if (changed) rest_on_ground();
}

// Gives a wheel its load and its contact's axes from the stance, and sinks it into the soil, where it leaves a rut.
void Vehicle::load_wheel(std::size_t index) {
  const Contact& contact = stance_.contacts[index];
  LoadedWheel& wheel = wheels_[index];
  wheel.load = contact.load;
  wheel.level_from_contact = level_from_contact(contact);
  if (rover_.steered) wheel.level_from_contact = rotation_z(steering_[index]) * wheel.level_from_contact;

  const std::uint64_t key = rut_key(pose_ * wheel.place, rover_.wheel_width);
  const auto [entry, untouched] = ruts_.try_emplace(key, Rut{.wheel = index});
  Rut& rut = entry->second;
  // A wheel takes several steps to cross a square, and must not profit from the rut that it is still making.
  const double rut_depth = rut.wheel == index ? 0 : rut.depth;
  const double weight = rover_.mass * soil_.gravity;
  wheel.footing = find_footing(rover_, soil_, weight * wheel.load, wheel.slip, rut_depth);
  if (untouched) rut.depth = wheel.footing.sinkage;
}

// Without inertia, nothing says how fast a rover runs away. It is moved at its rims' speed, and has slid if that lasts.
void Vehicle::limit_runaway() {
  const bool runaway = twist_.head<2>().norm() > kRunawaySpeed;
  if (!runaway) {
    runaway_steps_ = 0;
    return;
  }
  twist_.normalize();
  ++runaway_steps_;
  if (runaway_steps_ >= kRunawayStepsToSlide) mishap_ = Mishap::kSlid;
}

StepReport Vehicle::measure_step(double length) const {
  const double weight = rover_.mass * soil_.gravity;
  const double turn_rate_on_firm_ground = (rim_speeds_.y() - rim_speeds_.x()) / effective_track_;
  StepReport report;
  double total_rolling_load = 0;
  for (const LoadedWheel& wheel : wheels_) {
    const Vec2 velocity = velocity_along_ground(wheel, radius_, twist_);
    const double rolling_load = wheel.load * std::abs(wheel.rim_speed);
    total_rolling_load += rolling_load;

    const double speed_on_firm_ground =
        rover_.steered ? wheel.rim_speed : rim_speeds_.mean() - turn_rate_on_firm_ground * wheel.place.y();
    report.slip += rolling_load * std::abs(slip_ratio(speed_on_firm_ground, velocity.x()));

    const double forward_speed = std::max(std::abs(velocity.x()), kLeastSpeedForSlipAngle);
    report.slip_angle += wheel.load * std::atan2(std::abs(velocity.y()), forward_speed);
    report.sinkage = std::max(report.sinkage, wheel.footing.sinkage);

    // The motor drives the gross thrust: the net pull, and the rolling resistance that was taken from it.
    const double pull = traction(wheel.footing, wheel.rim_speed, velocity).x();
    const double thrust = pull + std::copysign(wheel.footing.resistance, wheel.rim_speed);
    report.work += weight * length * rolling_load * std::abs(thrust);
  }
  report.slip /= std::max(total_rolling_load, kLeastSlipWeight);
  return report;
}

void Vehicle::update_wheel_slips() {
  for (LoadedWheel& wheel : wheels_) {
    const double slip = slip_ratio(wheel.rim_speed, velocity_along_ground(wheel, radius_, twist_).x());
    wheel.slip += (slip - wheel.slip) / kStepsToDigIn;
  }
}

// By the midpoint rule: the rover moves along the heading that it has half way through the step.
void Vehicle::advance(double length) {
  const double turn = length * twist_.z() / radius_;
  const Pose2 half_turned{pose_.position, pose_.heading + turn / 2};
  pose_.position = half_turned * (length * twist_.head<2>());
  pose_.heading += turn;
}

// On unknown ground the last known stance is kept.
void Vehicle::rest_on_ground() {
  const Stance stance = settle(ground_, rover_, pose_, steering_);
  if (!stance.known) {
    mishap_ = Mishap::kUnknownGround;
    return;
  }
  stance_ = stance;
  if (!stance.stable) mishap_ = Mishap::kTipped;
}

}  // namespace shadowline
