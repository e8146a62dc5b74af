#include "planner/lattice_graph.h"

#include <cmath>

#include "core/types/ground.h"

namespace shadowline {
namespace {

// The sides' share of a move's cost. It keeps the rover off the brink of forbidden ground where that is cheap to do. It
// is small because the cost map has allowed for the footprint already.
constexpr float kSideShare = 0.1F;

// In columns and rows, once round the compass: the second half is the first reversed.
cv::Point lattice_step(int heading) {
  constexpr int kHalf = LatticeGraph::kHeadings / 2;
  const std::array<cv::Point, kHalf> steps = {{{1, 0}, {2, 1}, {1, 1}, {1, 2}, {0, 1}, {-1, 2}, {-1, 1}, {-2, 1}}};
  return heading < kHalf ? steps[heading] : -steps[heading - kHalf];
}

cv::Point nearest_cell(const Vec2& place_in_cells) {
  return {cvRound(place_in_cells.x()), cvRound(place_in_cells.y())};
}

}  // namespace

LatticeGraph::LatticeGraph(const CostField& field, const Rover& rover, const Corridor& corridor, cv::Point anchor,
                           int spacing)
    : field_(field), corridor_(corridor), spacing_(spacing), origin_(anchor.x % spacing, anchor.y % spacing) {
  const cv::Point last = position_near({field.cost.cols - 1, field.cost.rows - 1});
  node_numbers_ = cv::Mat1i(last.y + 1, last.x + 1, kNotVisited);
  const Vec2 metres_per_cell(field.grid.cell_x, -field.grid.cell_y);
  for (int heading = 0; heading < kHeadings; ++heading) {
    const cv::Point step = lattice_step(heading);
    const Vec2 in_cells = spacing * Vec2(step.x, step.y);
    const Vec2 in_metres = in_cells.cwiseProduct(metres_per_cell);
    const Vec2 to_side = (rover.track / 2 * in_metres.unitOrthogonal()).cwiseQuotient(metres_per_cell);
    moves_[heading] = {.step = step,
                       .angle = heading_of(in_metres),
                       .length = in_metres.norm(),
                       .centre_line = cells_along(Vec2::Zero(), in_cells),
                       .sides = {nearest_cell(in_cells / 2 + to_side), nearest_cell(in_cells / 2 - to_side)}};
  }
}

float LatticeGraph::price(cv::Point from, const Move& move) const {
  double centre = 0;
  for (const auto& [offset, share] : move.centre_line) centre += share * field_.cost(from + offset);
  // A forbidden corner that is only touched blocks the move too: 0 × infinity is NaN.
  if (!std::isfinite(centre)) return kInfinity;
  // The mean of the two. An unusable side counts as twice the centre line's cost.
  double sides = 0;
  for (const cv::Point side : move.sides) sides += field_.usable(from + side) ? field_.cost(from + side) / 2 : centre;
  return static_cast<float>(move.length * (centre + kSideShare * (sides - centre)));
}

}  // namespace shadowline
