#pragma once

#include <optional>
#include <vector>

#include "core/types/rover.h"
#include "planner/cost_field.h"

namespace shadowline {

struct Endpoint {
  Vec2 position;
  // Empty for any.
  std::optional<double> heading;
};

struct Route {
  // From the start to the goal, straight between each and the next.
  std::vector<Vec2> places;
  // Of driving and turning.
  double cost = 0;
};

// Blocks of cells, of which only the open ones are searched.
struct Corridor {
  // A block's side, in cells.
  int block = 1;
  // Non-zero at each open block. If it is empty, all are open.
  cv::Mat1b open;
  // The share by which the route may cost more than the best within them. A little saves trying most headings.
  float slack = 0;

  bool contains(cv::Point cell) const { return open.empty() || open(cell.y / block, cell.x / block) != 0; }
};

// In metres, between the positions that are searched and between a plan's poses. A tenth of the rover's diameter finds
// all but the tightest gaps, and the search's time grows with the square of the density.
inline double path_spacing(const Rover& rover) {
  constexpr double kPositionsPerRadius = 5;
  return rover.radius() / kPositionsPerRadius;
}

// In metres of driving: how far the wheels go in a point turn, and a little for having to stop.
inline double turn_length(const Rover& rover, double turn) {
  // In radians: less is rounding.
  constexpr double kNoTurn = 1e-6;
  // In track widths; a judgement. Without it, many small turns would cost no more than one large one.
  constexpr double kStopLength = 0.1;
  const double angle = std::abs(wrap_angle(turn));
  return angle < kNoTurn ? 0 : rover.track * (kStopLength + angle / 2);
}

// A* over positions `spacing` cells apart and sixteen headings. Each move turns the rover and drives it to a
// neighbouring position, and is priced at points along its centre line and under its two sides. Empty if the corridor
// holds no route.
std::optional<Route> search_lattice(const CostField& field, const Rover& rover, const Endpoint& start,
                                    const Endpoint& goal, const Corridor& corridor, int spacing);

}  // namespace shadowline
