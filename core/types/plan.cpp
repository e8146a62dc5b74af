#include "core/types/plan.h"

#include <utility>

namespace shadowline {

std::vector<Motion> motions_along(const Polyline& line, double start_heading, std::optional<double> goal_heading) {
  // In radians. A smaller turn is the rounding of corners that lie on one line.
  constexpr double kSmallestTurn = 1e-7;
  std::vector<Motion> motions;
  double heading = start_heading;
  const auto turn_to = [&](double wanted) {
    const double turn = wrap_angle(wanted - heading);
    if (std::abs(turn) < kSmallestTurn) return;
    motions.push_back({.turn = turn});
    heading = wanted;
  };
  for (std::size_t i = 0; i + 1 < line.corners.size(); ++i) {
    turn_to(line.heading_on(i));
    const double length = (line.corners[i + 1] - line.corners[i]).norm();
    motions.push_back({.length = line.is_backward(i) ? -length : length});
  }
  if (goal_heading) turn_to(*goal_heading);
  return motions;
}

Chain chain_of(const std::vector<Motion>& motions, double wheel_rate, double track) {
  // Movement rules commonly limit one command's turn, so a larger one is made in equal parts.
  constexpr double kLargestTurn = radians(90);
  // Keeps a turn of exactly that size in one part.
  constexpr double kRoundingSlack = 1e-9;
  // In metres at the rims. The default rules refuse a command of under a millimetre.
  constexpr double kSmallestMove = 0.0012;
  Chain chain{.name = "planned"};
  // What is too small for a command of its own is added to the next.
  Motion owed;
  for (Motion motion : motions) {
    // An arc that turns twice as far has the chord that the line would have had after the turn.
    const bool bends_line = motion.length != 0 && motion.turn == 0;
    const double excess = bends_line ? owed.turn : 0;
    motion.turn += owed.turn + excess;
    if (motion.length != 0) motion.length += std::exchange(owed.length, 0);
    owed.turn = -excess;
    if (std::abs(motion.length) + std::abs(motion.turn) * track / 2 < kSmallestMove) {
      owed.length += motion.length;
      owed.turn += motion.turn;
      continue;
    }
    const double parts = std::max(std::ceil(std::abs(motion.turn) / kLargestTurn - kRoundingSlack), 1.0);
    const DriveCommand part{motion.length / parts, motion.turn / parts, wheel_rate};
    chain.commands.insert(chain.commands.end(), static_cast<std::size_t>(parts), part);
  }
  return chain;
}

}  // namespace shadowline
