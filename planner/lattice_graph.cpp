#include "planner/lattice_graph.h"

#include <cmath>

#include "core/error.h"

namespace shadowline {
namespace {

// The sides' share of a move's cost. It keeps the rover off the brink of forbidden ground where that is cheap to do. It
// is small because the cost map has allowed for the footprint already.
constexpr float kSideShare = 0.1F;
// In cells from a cell's centre. A position on the very edge would leave it to rounding which cell a move runs in.
constexpr double kFurthestWithinCell = 0.4999;

// In columns and rows, once round the compass.
std::vector<cv::Point> lattice_steps(bool every_sector) {
  std::vector<cv::Point> steps = {{1, 0}, {2, 1}, {1, 1}, {1, 2}};
  // Each of these is within a degree of the middle of a sector.
  if (every_sector) steps = {{1, 0}, {5, 1}, {5, 2}, {3, 2}, {1, 1}, {2, 3}, {2, 5}, {1, 5}};
  const std::size_t per_quadrant = steps.size();
  for (std::size_t i = 0; i < 3 * per_quadrant; ++i) steps.emplace_back(cv::Point(-steps[i].y, steps[i].x));
  return steps;
}

cv::Point nearest_cell(const Vec2& place_in_cells) {
  return {cvRound(place_in_cells.x()), cvRound(place_in_cells.y())};
}

}  // namespace

LatticeDensity usual_density(const DriveSpace& space) {
  return {.spacing = std::max(cvRound(path_spacing(space.rover) / space.field.grid.finest()), 1)};
}

LatticeDensity fine_density(const DriveSpace& space) {
  // The search's time grows with the square of this.
  constexpr int kTimesCloser = 3;
  return {.spacing = std::max(usual_density(space).spacing / kTimesCloser, 1), .every_sector = true};
}

LatticeGraph::LatticeGraph(const DriveSpace& space, const Corridor& corridor, const Vec2& anchor,
                           const LatticeDensity& density)
    : field_(space.field), corridor_(corridor), spacing_(density.spacing) {
  const Grid& grid = field_.grid;
  const cv::Point anchor_cell = grid.cell_at(anchor);
  ensure(field_.cost.size() == grid.size, "a cost field's costs fill its grid");
  ensure(grid.contains(anchor_cell), "a lattice is anchored on the map");
  ensure(spacing_ >= 1 && corridor.block >= 1, "a lattice's spacing and a corridor's blocks are a cell or more");
  origin_ = {anchor_cell.x % spacing_, anchor_cell.y % spacing_};
  within_cell_ = grid.coordinates(anchor) - Vec2(anchor_cell.x, anchor_cell.y);
  within_cell_ = within_cell_.cwiseMax(-kFurthestWithinCell).cwiseMin(kFurthestWithinCell);
  const cv::Point last = (cv::Point(grid.size) - cv::Point(1, 1) - origin_) / spacing_;
  node_numbers_ = cv::Mat1i(last.y + 1, last.x + 1, kNotVisited);

  const Vec2 metres_per_cell(grid.cell_x, -grid.cell_y);
  for (const cv::Point step : lattice_steps(density.every_sector)) {
    const Vec2 in_cells = spacing_ * Vec2(step.x, step.y);
    const Vec2 in_metres = in_cells.cwiseProduct(metres_per_cell);
    const Vec2 to_side = (space.rover.track / 2 * in_metres.unitOrthogonal()).cwiseQuotient(metres_per_cell);
    moves_.push_back({.step = step,
                      .angle = heading_of(in_metres),
                      .sector = headings_swept(heading_of(in_metres)),
                      .length = in_metres.norm(),
                      .centre_line = cells_along(within_cell_, within_cell_ + in_cells),
                      .sides = {nearest_cell(in_cells / 2 + to_side), nearest_cell(in_cells / 2 - to_side)}});
    longest_step_ = std::max(longest_step_, step.x);
  }
}

Vec2 LatticeGraph::place_of(int node) const {
  const cv::Point cell = cell_of(node);
  return field_.grid.centre(cell.x + within_cell_.x(), cell.y + within_cell_.y());
}

LatticeGraph::Edge LatticeGraph::price(cv::Point from, const Move& move) const {
  double centre = 0;
  for (const auto& [offset, share] : move.centre_line) centre += share * field_.cost(from + offset);
  // A forbidden corner that is only touched blocks the move too: 0 × infinity is NaN.
  if (!std::isfinite(centre)) return {.cost = kInfinity};
  HeadingSet headings = kEveryHeading;
  if (!field_.headings.empty()) {
    for (const auto& [offset, share] : move.centre_line) headings &= field_.headings(from + offset);
  }
  // The mean of the two. No side counts as more than twice the centre line's cost, which an unusable one does.
  double sides = 0;
  for (const cv::Point side : move.sides) {
    sides += field_.usable(from + side) ? std::min<double>(field_.cost(from + side) / 2, centre) : centre;
  }
  return {.cost = static_cast<float>(move.length * (centre + kSideShare * (sides - centre))), .headings = headings};
}

}  // namespace shadowline
