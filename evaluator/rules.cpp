#include "evaluator/rules.h"

#include <fmt/format.h>

#include "evaluator/vehicle.h"

namespace shadowline {

std::vector<std::string> broken_rules(const Chain& chain, const Rover& rover, const Rules& rules) {
  std::vector<std::string> lines;
  Vec2 speeds_before = Vec2::Zero();
  for (std::size_t i = 0; i < chain.commands.size(); ++i) {
    const DriveCommand& command = chain.commands[i];
    const auto broken = [&](const std::string& how) {
      lines.push_back(fmt::format("chain {}, command {}: {}", chain.name, i + 1, how));
    };
    const Vec2 travel = rim_travel(rover, command.delta_position, command.delta_heading);
    const double longest = travel.lpNorm<Eigen::Infinity>(), speed = command.wheel_rate * rover.wheel_radius;
    const Vec2 speeds = travel * speed / std::max(longest, 1e-12);
    const double change =
        std::max((speeds - speeds_before).lpNorm<Eigen::Infinity>(), i + 1 == chain.commands.size() ? speed : 0);
    speeds_before = speeds;
    if (speed > rules.max_speed) {
      broken(fmt::format("its speed is {:.4g} m/s, and the limit is {:.4g}", speed, rules.max_speed));
    }
    if (change > rules.max_acceleration * rules.ramp_time) {
      broken(fmt::format("its acceleration is {:.4g} m/s², and the limit is {:.4g}", change / rules.ramp_time,
                         rules.max_acceleration));
    }
    if (std::abs(command.delta_heading) > rules.max_turn + 1e-9) {
      broken(fmt::format("its turn is {:.4g}°, and the limit is {:.4g}°", degrees(std::abs(command.delta_heading)),
                         degrees(rules.max_turn)));
    }
    if (longest < rules.smallest_move || longest == 0) {
      broken(
          fmt::format("it moves the wheels {:.3g} m, and the smallest move is {:.3g}", longest, rules.smallest_move));
    }
  }
  return lines;
}

}  // namespace shadowline
