#include "evaluator/steering.h"

#include <algorithm>
#include <cmath>

#include "core/call.h"
#include "core/error.h"
#include "evaluator/level_drive.h"

// A motion here is a Vec2 of two lengths: the distance driven, and the turn times the rover's radius. Its direction
// stands for the curvature, from 0 for a straight line to 90° for a point turn.
namespace shadowline {
namespace {

// A rover that hardly moves on level soil is taken to make this share, so no command is stretched more than fivefold.
constexpr double kLeastMadeShare = 0.2;
// Intervals between the trials, of 5.6° each. More interpolate better, and each costs a simulated drive.
constexpr int kCurvatureIntervals = 16;
// In trial lengths, which are half the rover's: enough for the last wheels to reach the first ones' ruts.
constexpr double kRunUp = 3;
// Each round drives the whole chain once, and takes out most of the error that is left.
constexpr int kChainCorrectionRounds = 3;
// Those rounds change a command by at most this factor, or they would run away where the soil hardly lets a rover move.
constexpr double kLargestChainCorrection = 2;

// Drives a command, and returns the motion that it made.
Vec2 drive_and_measure(Vehicle& vehicle, const Rover& rover, const DriveCommand& given) {
  const Vec2 travel = rim_travel(rover, given.delta_position, given.delta_heading);
  const double steps = Vehicle::count_steps(rover, travel);
  Vec2 made = Vec2::Zero();
  for (int step = 0; step < steps; ++step) {
    const Pose2 before = vehicle.pose();
    vehicle.step(travel / steps);
    const double distance = (vehicle.pose().position - before.position).dot(before.forward());
    const double turn = vehicle.pose().heading - before.heading;
    made += Vec2(distance, turn * rover.radius());
  }
  return made;
}

// The motion made on level ground for a `given` one of unit size.
Vec2 made_on_level(const Rover& rover, const Soil& soil, const Vec2& given) {
  const PlaneGround level;
  Vehicle vehicle(level, rover, soil, {});
  const double trial_length = rover.length / 2;
  // The run-up shrinks to nothing for a point turn, which would else be measured in its own ruts.
  const double run_up = kRunUp * trial_length * given.x();
  drive_and_measure(vehicle, rover, {.delta_position = run_up, .delta_heading = run_up * given.y() / rover.radius()});
  const DriveCommand trial{.delta_position = trial_length * given.x(),
                           .delta_heading = trial_length * given.y() / rover.radius()};
  return drive_and_measure(vehicle, rover, trial) / trial_length;
}

// What to ask for next, when asking for `aim` made `made` instead of `goal`.
double improved_aim(double aim, double goal, double made) {
  const double shortest = goal / kLargestChainCorrection;
  const double longest = goal * kLargestChainCorrection;
  return std::clamp(aim + goal - made, std::min(shortest, longest), std::max(shortest, longest));
}

}  // namespace

Steering::Steering(const Rover& rover, const Soil& soil, std::optional<double> assumed_slip)
    : rover_(rover), soil_(soil), slip_is_assumed_(assumed_slip.has_value()), radius_(rover.radius()) {
  ensure(assumed_slip.value_or(0) < 1, "an assumed slip is below 1");
  std::vector<Trial> trials(kCurvatureIntervals + 1);
  parallel_for(kCurvatureIntervals + 1, [&](int i) {
    const double direction = kPi / 2 * i / kCurvatureIntervals;
    const Vec2 given(std::cos(direction), std::sin(direction));
    Vec2 made;
    if (assumed_slip) {
      made = (1 - *assumed_slip) * given;
    } else {
      made = made_on_level(rover, soil, given).cwiseMax(kLeastMadeShare * given);
    }
    // A straight line must stay straight, and a point turn on the spot.
    if (i == 0 || i == kCurvatureIntervals) made = made.dot(given) * given;
    trials[i] = {given, made};
  });
  for (const Trial& trial : trials) {
    // The table is searched by the curvature made, which must therefore rise.
    if (trials_.empty() || heading_of(trial.made) > heading_of(trials_.back().made)) trials_.push_back(trial);
  }
}

// The wanted motion is a weighted sum of what two neighbouring trials made. The command is the same sum of what they
// were given.
DriveCommand Steering::corrected(const DriveCommand& wanted) const {
  const Vec2 motion(std::abs(wanted.delta_position), std::abs(wanted.delta_heading) * radius_);
  std::size_t next = 1;
  while (next + 1 < trials_.size() && heading_of(trials_[next].made) < heading_of(motion)) ++next;
  Mat2 given;
  given << trials_[next - 1].given, trials_[next].given;
  Mat2 made;
  made << trials_[next - 1].made, trials_[next].made;
  const Vec2 command = given * (made.inverse() * motion);
  return {.delta_position = std::copysign(command.x(), wanted.delta_position),
          .delta_heading = std::copysign(command.y() / radius_, wanted.delta_heading),
          .wheel_rate = wanted.wheel_rate};
}

double Steering::effort(const Motion& motion) const {
  const DriveCommand given = corrected({.delta_position = motion.length, .delta_heading = motion.turn});
  const double travel = rim_travel(rover_, given.delta_position, given.delta_heading).lpNorm<Eigen::Infinity>();
  return travel * (1 - straight_slip());
}

std::vector<DriveCommand> Steering::corrected(const std::vector<DriveCommand>& wanted) const {
  std::vector<DriveCommand> aims = wanted;
  const int rounds = slip_is_assumed_ ? 0 : kChainCorrectionRounds;
  for (int round = 0; round < rounds; ++round) {
    const PlaneGround level;
    Vehicle vehicle(level, rover_, soil_, {});
    for (std::size_t i = 0; i < aims.size(); ++i) {
      stop_if_cancelled();
      DriveCommand& aim = aims[i];
      const Vec2 made = drive_and_measure(vehicle, rover_, corrected(aim));
      aim.delta_position = improved_aim(aim.delta_position, wanted[i].delta_position, made.x());
      aim.delta_heading = improved_aim(aim.delta_heading, wanted[i].delta_heading, made.y() / radius_);
    }
  }
  for (DriveCommand& aim : aims) aim = corrected(aim);
  return aims;
}

}  // namespace shadowline
