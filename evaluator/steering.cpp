#include "evaluator/steering.h"

#include "evaluator/vehicle.h"

namespace shadowline {
namespace {

// A rover that hardly moves on level soil is not asked to make up for all of it.
constexpr double kLeastMade = 0.2;

struct LevelGround : Ground {
  double height(const Vec2& /*place*/) const override { return 0; }
};

Vec2 made_on_level(const Rover& rover, const Soil& soil, const Vec2& given) {
  const LevelGround level;
  Vehicle vehicle(level, rover, soil, {});
  const Vec2 travel = rim_travel(rover, given.x(), given.y() / rover.radius());
  const double share = Vehicle::step_length(rover) / travel.lpNorm<Eigen::Infinity>();
  // Until the last wheels run in the first ones' ruts, and then as long again.
  const int steps = cvCeil(1.5 * rover.length / Vehicle::step_length(rover));
  Vec2 made = Vec2::Zero();
  for (int step = -steps; step < steps; ++step) {
    const Pose2 before = vehicle.pose();
    vehicle.step(share * travel);
    if (step >= 0) {
      made += Vec2((vehicle.pose().position - before.position).dot(before.forward()),
                   (vehicle.pose().heading - before.heading) * rover.radius());
    }
  }
  return made / (share * steps);
}

}  // namespace

Steering::Steering(const Rover& rover, const Soil& soil, std::optional<double> assumed_slip) : radius_(rover.radius()) {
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

}  // namespace shadowline
