#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "planner/cost_field.h"

// Paths for a point that moves between the centres of 8-connected cells. A move costs its length times the mean of
// the two cells' costs, and a diagonal one needs both cells beside it to be usable.
namespace shadowline {

// Straight moves first.
inline const std::array<cv::Point, 8> kGridMoves = {
    {{1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, 1}, {1, -1}, {-1, -1}}};
constexpr std::size_t kMoveAlongRow = 0;
constexpr std::size_t kMoveAlongColumn = 2;
constexpr std::size_t kFirstDiagonalMove = 4;

struct GridPath {
  std::vector<cv::Point> cells;
  double cost = 0;
};

// The length of the shortest such path over open ground.
inline double octile_length(const Grid& grid, cv::Point offset) {
  const int columns = std::abs(offset.x);
  const int rows = std::abs(offset.y);
  const int both = std::min(columns, rows);
  return both * std::hypot(grid.cell_x, grid.cell_y) + (columns - both) * grid.cell_x + (rows - both) * grid.cell_y;
}

// The exact optimum, by A*; empty if there is no path.
std::optional<GridPath> search_grid(const CostField& field, cv::Point start, cv::Point goal);

}  // namespace shadowline
