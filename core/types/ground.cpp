#include "core/types/ground.h"

namespace shadowline {

Chain chain_along(const std::vector<Vec2>& corners, double start_heading, std::optional<double> goal_heading,
                  double wheel_rate) {
  // In radians. A smaller turn is the rounding of corners that lie on one line.
  constexpr double kSmallestTurn = 1e-7;
  // Movement rules commonly limit one command's turn, so a larger one is made in equal parts.
  constexpr double kLargestTurn = radians(90);
  // Keeps a turn of exactly that size in one part.
  constexpr double kRoundingSlack = 1e-9;
  Chain chain{.name = "planned"};
  double heading = start_heading;
  const auto turn_to = [&](double wanted) {
    const double turn = wrap_angle(wanted - heading);
    if (std::abs(turn) < kSmallestTurn) return;
    const auto parts = static_cast<std::size_t>(std::ceil(std::abs(turn) / kLargestTurn - kRoundingSlack));
    const DriveCommand part{.delta_heading = turn / static_cast<double>(parts), .wheel_rate = wheel_rate};
    chain.commands.insert(chain.commands.end(), parts, part);
    heading = wanted;
  };
  for (std::size_t i = 1; i < corners.size(); ++i) {
    const Vec2 segment = corners[i] - corners[i - 1];
    turn_to(heading_of(segment));
    chain.commands.push_back({.delta_position = segment.norm(), .wheel_rate = wheel_rate});
  }
  if (goal_heading) turn_to(*goal_heading);
  return chain;
}

}  // namespace shadowline
