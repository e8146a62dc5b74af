#include "evaluator/rules.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "evaluator/vehicle.h"

namespace shadowline {
namespace {

// In radians: a turn of just the limit passes, whatever its conversion from degrees has rounded.
constexpr double kTurnRounding = 1e-9;
// As a share: the same for an arc of just the smallest radius, whose length and turn a file has rounded.
constexpr double kRadiusRounding = 0.01;
// In metres: gives a command that moves nothing rim speeds of zero, and not of 0 / 0.
constexpr double kNoTravel = 1e-12;

// What a command asks of the rims, in metres and seconds.
struct RimMotion {
  // Both of the faster rim.
  double travel = 0;
  double speed = 0;
  // Of the left and the right rim, with their signs.
  Vec2 velocities = Vec2::Zero();
};

RimMotion rim_motion(const Rover& rover, const DriveCommand& command) {
  const Vec2 travel = rim_travel(rover, command.delta_position, command.delta_heading);
  const double longest = travel.lpNorm<Eigen::Infinity>();
  const double speed = command.wheel_rate * rover.wheel_radius;
  return {.travel = longest, .speed = speed, .velocities = travel * speed / std::max(longest, kNoTravel)};
}

std::vector<std::string> faults_of_command(const DriveCommand& command, const RimMotion& rims, double speed_change,
                                           const Rover& rover, const Rules& rules) {
  std::vector<std::string> faults;
  if (rims.speed > rules.max_speed) {
    faults.push_back(fmt::format("its speed is {:.4g} m/s, and the limit is {:.4g}", rims.speed, rules.max_speed));
  }
  if (speed_change > rules.max_acceleration * rules.ramp_time) {
    faults.push_back(fmt::format("its acceleration is {:.4g} m/s², and the limit is {:.4g}",
                                 speed_change / rules.ramp_time, rules.max_acceleration));
  }
  const double turn = std::abs(command.delta_heading);
  if (turn > rules.max_turn + kTurnRounding) {
    faults.push_back(
        fmt::format("its turn is {:.4g}°, and the limit is {:.4g}°", degrees(turn), degrees(rules.max_turn)));
  }
  const double length = std::abs(command.delta_position);
  if (length > 0 && length < (1 - kRadiusRounding) * rover.min_turn_radius * turn) {
    faults.push_back(fmt::format("its radius is {:.3g} m, and the tightest arc of {} has {:.3g}", length / turn,
                                 rover.name, rover.min_turn_radius));
  }
  if (rims.travel < rules.smallest_move || rims.travel == 0) {
    faults.push_back(
        fmt::format("it moves the wheels {:.3g} m, and the smallest move is {:.3g}", rims.travel, rules.smallest_move));
  }
  return faults;
}

}  // namespace

std::vector<std::string> broken_rules(const Chain& chain, const Rover& rover, const Rules& rules) {
  std::vector<std::string> lines;
  Vec2 velocities_before = Vec2::Zero();
  for (std::size_t i = 0; i < chain.commands.size(); ++i) {
    const RimMotion rims = rim_motion(rover, chain.commands[i]);
    double speed_change = (rims.velocities - velocities_before).lpNorm<Eigen::Infinity>();
    // The last command must also come to a stop.
    if (i + 1 == chain.commands.size()) speed_change = std::max(speed_change, rims.speed);
    for (const std::string& fault : faults_of_command(chain.commands[i], rims, speed_change, rover, rules)) {
      lines.push_back(fmt::format("chain {}, command {}: {}", chain.name, i + 1, fault));
    }
    velocities_before = rims.velocities;
  }
  return lines;
}

}  // namespace shadowline
