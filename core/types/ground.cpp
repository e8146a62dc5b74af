#include "core/types/ground.h"

namespace shadowline {

Chain chain_along(const std::vector<Vec2>& corners, double start_heading, std::optional<double> goal_heading,
                  double wheel_rate) {
  Chain chain{"planned", {}};
  double heading = start_heading;
  const auto turn_to = [&](double wanted) {
    const double turn = wrap_angle(wanted - heading);
    if (std::abs(turn) < 1e-7) return;
    // In equal parts of a quarter turn at most, as movement rules commonly ask.
    const auto parts = static_cast<std::size_t>(std::ceil(std::abs(turn) / radians(90) - 1e-9));
    chain.commands.insert(chain.commands.end(), parts, {0, turn / static_cast<double>(parts), wheel_rate});
    heading = wanted;
  };
  for (std::size_t i = 1; i < corners.size(); ++i) {
    turn_to(heading_of(corners[i] - corners[i - 1]));
    chain.commands.push_back({(corners[i] - corners[i - 1]).norm(), 0, wheel_rate});
  }
  if (goal_heading) turn_to(*goal_heading);
  return chain;
}

}  // namespace shadowline
