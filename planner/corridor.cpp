#include "planner/corridor.h"

#include <opencv2/imgproc.hpp>

#include "planner/grid_search.h"

namespace shadowline {
namespace {

// The coarse map has this many cells along each block of the corridor, so that it knows the gaps between obstacles.
constexpr int kCellsPerBlock = 4;

// Each cell costs the mean of the usable cells in it, and more the fewer there are.
CostField coarsened(const CostField& field, int factor) {
  const cv::Size size((field.cost.cols - 1) / factor + 1, (field.cost.rows - 1) / factor + 1);
  CostField coarse{
      {size, field.grid.west, field.grid.north, field.grid.cell_x * factor, field.grid.cell_y * factor, {}},
      cv::Mat1f(size)};
  std::vector<float> sums(field.cost.cols), counts(field.cost.cols);
  for (int row = 0; row < size.height; ++row) {
    std::fill(sums.begin(), sums.end(), 0.0F);
    std::fill(counts.begin(), counts.end(), 0.0F);
    const int rows = std::min(factor, field.cost.rows - row * factor);
    for (int y = 0; y < rows; ++y) {
      const float* costs = field.cost[row * factor + y];
      for (std::size_t x = 0; x < sums.size(); ++x) {
        sums[x] += costs[x] < kInfinity ? costs[x] : 0.0F;
        counts[x] += costs[x] < kInfinity ? 1.0F : 0.0F;
      }
    }
    for (int column = 0; column < size.width; ++column) {
      const int columns = std::min(factor, field.cost.cols - column * factor);
      float sum = 0, count = 0;
      for (int x = column * factor; x < column * factor + columns; ++x) {
        sum += sums[x];
        count += counts[x];
      }
      const float open = count / static_cast<float>(rows * columns);
      coarse.cost(row, column) = count > 0 ? sum / count * (open < 0.5F ? 4 : 2 - open) : kInfinity;
    }
  }
  return coarse;
}

Corridor corridor_along(const std::vector<cv::Point>& cells, int cell_factor, const CostField& field, int factor,
                        int reach, const cv::Mat1b& extra) {
  Corridor corridor{factor, cv::Mat1b::zeros((field.cost.rows - 1) / factor + 1, (field.cost.cols - 1) / factor + 1),
                    0.045F};
  for (const cv::Point cell : cells) corridor.open(cell.y * cell_factor / factor, cell.x * cell_factor / factor) = 255;
  reach = std::min(reach, std::max(corridor.open.rows, corridor.open.cols));
  cv::dilate(corridor.open, corridor.open, cv::Mat1b(2 * reach + 1, 2 * reach + 1, 1));
  for (int y = 0; y < extra.rows; ++y) {
    for (int x = 0; x < extra.cols; ++x) corridor.open(y / factor, x / factor) |= extra(y, x);
  }
  return corridor;
}

}  // namespace

std::optional<Route> search_corridor(const CostField& field, const Rover& rover, const Endpoint& start,
                                     const Endpoint& goal, const CorridorOptions& options) {
  const double cell = field.grid.finest();
  const int spacing = std::max(cvRound(rover.radius() / 5 / cell), 1),
            factor = std::max(cvRound(2 * rover.radius() / kCellsPerBlock / cell), 2);
  const int reach = kCellsPerBlock * 3 / 4 + cvCeil(options.widen / (factor * cell));
  const auto refine = [&](const Corridor& corridor, int step) {
    return search_lattice(field, rover, start, goal, corridor, step);
  };
  if (options.unrestricted) {
    if (auto route = refine({}, spacing)) return route;
  } else {
    const CostField coarse = coarsened(field, factor);
    const auto rough = search_grid(coarse, coarse.grid.cell_at(start.position), coarse.grid.cell_at(goal.position));
    if (!rough) return {};  // every real path passes through usable coarse cells
    for (const int widening : {1, 3}) {
      if (auto route =
              refine(corridor_along(rough->cells, factor, field, factor, widening * reach, options.extra), spacing)) {
        return route;
      }
    }
  }
  const auto exact = search_grid(field, field.grid.cell_at(start.position), field.grid.cell_at(goal.position));
  if (!exact) return {};
  const Corridor corridor = corridor_along(exact->cells, 1, field, factor, reach, options.extra);
  if (auto route = refine(corridor, spacing)) return route;
  return refine(corridor, 1);
}

}  // namespace shadowline
