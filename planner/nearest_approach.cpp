#include "planner/nearest_approach.h"

#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "planner/departure.h"
#include "planner/reachable.h"

namespace shadowline {
namespace {

// Each lattice is followed for so many positions, under a second's work. Beyond them only ground where the rover can
// turn is.
constexpr int kMostFloodVisits = 500'000;
// Each failed try is a search of the whole map. It rules out a disc twice as wide as the one before.
constexpr int kMostTries = 8;

// Where the searches for a path would begin.
std::vector<Endpoint> beginnings(const DriveSpace& space, const Endpoint& start, const Vec2& wanted) {
  const Pose2 pose{start.position, start.heading.value_or(0)};
  std::vector<Endpoint> ends;
  if (start.heading ? space.field.fits(pose) : space.field.headings_at(start.position) != 0) ends.push_back(start);
  if (!start.heading || space.field.can_turn_at(pose.position)) return ends;
  for (const DepartureLeg& leg : departures_from(space, pose, wanted)) {
    ends.push_back({leg.end.position, leg.end.heading});
  }
  return ends;
}

// 255 at the cells of the lattice's positions that can be reached, and at all cells that ground on which the rover can
// turn joins to those.
cv::Mat1b reachable_cells(const DriveSpace& space, const std::vector<Endpoint>& starts) {
  constexpr int kReached = 255;
  constexpr int kOpen = 1;
  const Grid& grid = space.field.grid;
  cv::Mat1b cells = (space.field.where_it_can_turn().cost <= std::numeric_limits<float>::max()) & kOpen;
  for (const Endpoint& start : starts) {
    for (const LatticeDensity& density : {usual_density(space), fine_density(space)}) {
      int visits = 0;
      visit_reachable(space, start, density, [&](const Vec2& place) {
        const cv::Point cell = grid.cell_at(place);
        if (cells(cell) == kOpen) cv::floodFill(cells, cell, kReached);
        cells(cell) = kReached;
        ++visits;
        return !space.field.headings.empty() && visits < kMostFloodVisits;
      });
    }
  }
  return cells == kReached;
}

std::optional<cv::Point> nearest_marked(const Grid& grid, const cv::Mat1b& cells, const Vec2& place) {
  std::optional<cv::Point> nearest;
  double least = kDoubleInfinity;
  for (cv::Point cell; cell.y < cells.rows; ++cell.y) {
    for (cell.x = 0; cell.x < cells.cols; ++cell.x) {
      if (cells(cell) == 0) continue;
      const double distance = (grid.centre(cell) - place).squaredNorm();
      if (distance < least) nearest = cell;
      least = std::min(least, distance);
    }
  }
  return nearest;
}

}  // namespace

std::optional<Plan> nearest_approach(const DriveSpace& space, const Endpoint& start, const Vec2& wanted,
                                     const PlanOptions& options) {
  const Grid& grid = space.field.grid;
  const std::vector<Endpoint> starts = beginnings(space, start, wanted);
  if (starts.empty()) return {};
  cv::Mat1b cells = reachable_cells(space, starts);
  // The rover's stance and the tether are only known from a whole plan.
  int ruled_out = usual_density(space).spacing;
  const double furthest_of_use = (start.position - wanted).norm() - std::max(grid.finest(), path_spacing(space.rover));
  for (int attempt = 0; attempt < kMostTries; ++attempt, ruled_out *= 2) {
    const std::optional<cv::Point> cell = nearest_marked(grid, cells, wanted);
    if (!cell || (grid.centre(*cell) - wanted).norm() > furthest_of_use) break;
    try {
      return plan_path(space, start, {grid.centre(*cell), {}}, options);
    } catch (const NoAnswer&) {
      cv::circle(cells, *cell, ruled_out, 0, cv::FILLED);
    }
  }
  const Pose2 pose{start.position, start.heading.value_or(0)};
  return Plan{.start = pose, .path = {pose}, .segments = {.corners = {start.position}}};
}

}  // namespace shadowline
