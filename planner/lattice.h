#pragma once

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
  int block = 1;
  cv::Mat1b open;
  // The share by which the route may cost more than the best within them. A little saves trying most headings.
  float slack = 0;

  bool contains(cv::Point cell) const { return open.empty() || open(cell.y / block, cell.x / block) != 0; }
};

// In metres of driving: how far the wheels go in a point turn, and a little for having to stop.
inline double turn_length(const Rover& rover, double turn) {
  const double angle = std::abs(wrap_angle(turn));
  return angle < 1e-6 ? 0 : rover.track * (0.1 + angle / 2);
}

// A* over positions `spacing` cells apart and sixteen headings. Each operator turns the rover and drives it to a
// neighbouring position, and is priced at points along its centre line and under its two sides.
std::optional<Route> search_lattice(const CostField& field, const Rover& rover, const Endpoint& start,
                                    const Endpoint& goal, const Corridor& corridor, int spacing);

}  // namespace shadowline
