#include "evaluator/steering.h"

#include "evaluator/vehicle.h"

namespace shadowline {
namespace {

// A rover that hardly moves on level soil is not asked to make up for all of it.
constexpr double kLeastMade = 0.2;

struct LevelGround : Ground {
  double height(const Vec2& /*place*/) const override { return 0; }
};

// The length and the turn, times the rover's radius, that a command makes.
Vec2 made_by(Vehicle& vehicle, const Rover& rover, const DriveCommand& given) {
  const Vec2 travel = rim_travel(rover, given.delta_position, given.delta_heading);
  const double steps = Vehicle::count_steps(rover, travel);
  Vec2 made = Vec2::Zero();
  for (int step = 0; step < steps; ++step) {
    const Pose2 before = vehicle.pose();
    vehicle.step(travel / steps);
    made += Vec2((vehicle.pose().position - before.position).dot(before.forward()),
                 (vehicle.pose().heading - before.heading) * rover.radius());
  }
  return made;
}

// For each unit of `given`, once the last wheels run in the first ones' ruts. A turn stays short of its own ruts.
Vec2 made_on_level(const Rover& rover, const Soil& soil, const Vec2& given) {
  const LevelGround level;
  Vehicle vehicle(level, rover, soil, {});
  const double size = rover.length / 2;
  made_by(vehicle, rover, {3 * size * given.x(), 3 * size * given.x() * given.y() / rover.radius()});
  return made_by(vehicle, rover, {size * given.x(), size * given.y() / rover.radius()}) / size;
}

}  // namespace

Steering::Steering(const Rover& rover, const Soil& soil, std::optional<double> assumed_slip)
    : rover_(rover), soil_(soil), assumed_(assumed_slip), radius_(rover.radius()) {
  constexpr int kCurvatures = 16;
  for (int i = 0; i <= kCurvatures; ++i) {
    const Vec2 given = Pose2{Vec2::Zero(), kPi / 2 * i / kCurvatures}.forward();
    Vec2 made = assumed_slip ? Vec2((1 - *assumed_slip) * given)
                             : made_on_level(rover, soil, given).cwiseMax(kLeastMade * given);
    if (i == 0 || i == kCurvatures) made = made.dot(given) * given;
    if (i == 0 || heading_of(made) > heading_of(trials_.back().made)) trials_.push_back({given, made});
  }
}

DriveCommand Steering::corrected(const DriveCommand& wanted) const {
  const Vec2 size(std::abs(wanted.delta_position), std::abs(wanted.delta_heading) * radius_);
  std::size_t next = 1;
  while (next + 1 < trials_.size() && heading_of(trials_[next].made) < heading_of(size)) ++next;
  Mat2 given, made;
  given << trials_[next - 1].given, trials_[next].given;
  made << trials_[next - 1].made, trials_[next].made;
  const Vec2 command = given * (made.inverse() * size);
  return {std::copysign(command.x(), wanted.delta_position), std::copysign(command.y() / radius_, wanted.delta_heading),
          wanted.wheel_rate};
}

std::vector<DriveCommand> Steering::corrected(const std::vector<DriveCommand>& wanted) const {
  std::vector<DriveCommand> aims = wanted;
  // Within bounds, for a rover that the soil hardly lets move.
  const auto aim_better = [](double& aim, double goal, double made) {
    aim = std::clamp(aim + goal - made, std::min(goal / 2, 2 * goal), std::max(goal / 2, 2 * goal));
  };
  for (int round = 0; round < 3 && !assumed_; ++round) {
    const LevelGround level;
    Vehicle vehicle(level, rover_, soil_, {});
    for (std::size_t i = 0; i < aims.size(); ++i) {
      const Vec2 made = made_by(vehicle, rover_, corrected(aims[i]));
      aim_better(aims[i].delta_position, wanted[i].delta_position, made.x());
      aim_better(aims[i].delta_heading, wanted[i].delta_heading, made.y() / radius_);
    }
  }
  for (DriveCommand& aim : aims) aim = corrected(aim);
  return aims;
}

}  // namespace shadowline
