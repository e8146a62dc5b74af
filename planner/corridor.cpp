#include "planner/corridor.h"

#include <algorithm>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "core/error.h"
#include "planner/grid_search.h"

namespace shadowline {
namespace {

// A block is a cell of the coarse map. With so many across the rover, that map still knows the gaps between obstacles.
constexpr int kBlocksPerRoverDiameter = 4;
// A coarse map with the fine one's cells would save nothing.
constexpr int kSmallestBlock = 2;
// To each side of the coarse path, which makes the corridor nearly twice as wide as the rover. docs/benchmarks.md gives
// the time that this saves and the cost that it adds.
constexpr int kCorridorReachInBlocks = 3;
// The coarse path may lead through a gap that is closed. The way round is often near, so the second try is this much
// wider before the whole fine map is searched.
constexpr int kSecondTryWidening = 3;
// See `Corridor::slack`. With less the search tries many more headings; with more, routes keep needless turns.
constexpr float kCorridorSlack = 0.045F;
// A block with less than this share of usable cells may well be impassable, and its cost is multiplied as follows.
constexpr float kMostlyClosedShare = 0.5F;
constexpr float kMostlyClosedFactor = 4;
// A cell counts as no dearer than this on the coarse map, so that a block's sum stays a finite float.
constexpr float kDearestCell = 1e30F;
// The whole map is searched only if it has no more positions, which take some seconds and a few hundred megabytes.
constexpr std::size_t kMostPositions = 1'000'000;

cv::Size size_in_blocks(const CostField& field, int block) {
  return {(field.cost.cols - 1) / block + 1, (field.cost.rows - 1) / block + 1};
}

// The mean cost of a block's usable cells, raised by the share of the others.
float block_cost(float cost_sum, float usable_cells, int all_cells) {
  if (usable_cells == 0) return kInfinity;
  const float usable_share = usable_cells / static_cast<float>(all_cells);
  const float factor = usable_share < kMostlyClosedShare ? kMostlyClosedFactor : 2 - usable_share;
  return cost_sum / usable_cells * factor;
}

// A block is usable if any of its cells is, so every path on the fine map has one on the coarse map.
CostField coarsened(const CostField& field, int block) {
  const Grid grid{.size = size_in_blocks(field, block),
                  .west = field.grid.west,
                  .north = field.grid.north,
                  .cell_x = field.grid.cell_x * block,
                  .cell_y = field.grid.cell_y * block};
  CostField coarse{grid, cv::Mat1f(grid.size)};
  // Down each column of one row of blocks. Summing in this order lets the compiler use vector instructions.
  std::vector<float> sums(field.cost.cols);
  std::vector<float> counts(field.cost.cols);
  for (int row = 0; row < grid.size.height; ++row) {
    std::fill(sums.begin(), sums.end(), 0.0F);
    std::fill(counts.begin(), counts.end(), 0.0F);
    const int rows = std::min(block, field.cost.rows - row * block);
    for (int y = 0; y < rows; ++y) {
      const float* costs = field.cost[row * block + y];
      for (std::size_t x = 0; x < sums.size(); ++x) {
        sums[x] += costs[x] < kInfinity ? std::min(costs[x], kDearestCell) : 0.0F;
        counts[x] += costs[x] < kInfinity ? 1.0F : 0.0F;
      }
    }
    for (int column = 0; column < grid.size.width; ++column) {
      const int columns = std::min(block, field.cost.cols - column * block);
      float sum = 0;
      float count = 0;
      for (int x = column * block; x < column * block + columns; ++x) {
        sum += sums[x];
        count += counts[x];
      }
      coarse.cost(row, column) = block_cost(sum, count, rows * columns);
    }
  }
  return coarse;
}

// Opens all blocks within `reach` blocks of the path's, and those that hold a non-zero cell of `extra`.
Corridor corridor_along(const std::vector<cv::Point>& path_in_blocks, const CostField& field, int block, int reach,
                        const cv::Mat1b& extra) {
  cv::Mat1b open = cv::Mat1b::zeros(size_in_blocks(field, block));
  for (const cv::Point place : path_in_blocks) open(place) = 255;
  const int side = 2 * std::min(reach, std::max(open.rows, open.cols)) + 1;
  cv::dilate(open, open, cv::Mat1b(side, side, 1));
  for (int y = 0; y < extra.rows; ++y) {
    for (int x = 0; x < extra.cols; ++x) open(y / block, x / block) |= extra(y, x);
  }
  return {.block = block, .open = open, .slack = kCorridorSlack};
}

std::optional<GridPath> grid_path_between(const CostField& field, const Endpoint& start, const Endpoint& goal) {
  return search_grid(field, field.grid.cell_at(start.position), field.grid.cell_at(goal.position));
}

// For where the coarse map misleads: along the exact paths of a point, over the whole map, and on finer lattices.
std::optional<Route> search_thoroughly(const DriveSpace& space, const Endpoint& start, const Endpoint& goal, int block,
                                       int reach, const cv::Mat1b& extra) {
  const CostField& field = space.field;
  const std::optional<GridPath> exact = grid_path_between(field, start, goal);
  if (!exact) return {};
  const bool has_tight_places = !field.headings.empty();
  const std::optional<GridPath> roomy =
      has_tight_places ? grid_path_between(field.where_it_can_turn(), start, goal) : exact;
  std::vector<cv::Point> blocks = exact->cells;
  if (roomy) blocks.insert(blocks.end(), roomy->cells.begin(), roomy->cells.end());
  for (cv::Point& place : blocks) place = {place.x / block, place.y / block};
  const Corridor corridor = corridor_along(blocks, field, block, reach, extra);

  const LatticeDensity usual = usual_density(space);
  if (auto route = search_lattice(space, start, goal, corridor, usual)) return route;
  // A lattice on every cell holds the exact path itself, however narrow its gaps.
  if (roomy) return search_lattice(space, start, goal, corridor, {.spacing = 1});
  if (field.cost.total() / square(usual.spacing) <= kMostPositions) {
    if (auto route = search_lattice(space, start, goal, {.slack = kCorridorSlack}, usual)) return route;
  }
  return search_lattice(space, start, goal, corridor, fine_density(space));
}

}  // namespace

std::optional<Route> search_corridor(const DriveSpace& space, const Endpoint& start, const Endpoint& goal,
                                     const CorridorOptions& options) {
  const CostField& field = space.field;
  ensure(options.extra.empty() || options.extra.size() == field.cost.size(), "a corridor's mask has the map's size");
  const double cell = field.grid.finest();
  const int block = std::max(cvRound(2 * space.rover.radius() / kBlocksPerRoverDiameter / cell), kSmallestBlock);
  const int reach = kCorridorReachInBlocks + cvCeil(options.widen / (block * cell));

  if (options.unrestricted) {
    if (auto route = search_lattice(space, start, goal, Corridor(), usual_density(space))) return route;
  } else {
    const std::optional<GridPath> rough = grid_path_between(coarsened(field, block), start, goal);
    if (!rough) return {};
    for (const int widening : {1, kSecondTryWidening}) {
      const Corridor corridor = corridor_along(rough->cells, field, block, widening * reach, options.extra);
      if (auto route = search_lattice(space, start, goal, corridor, usual_density(space))) return route;
    }
  }
  return search_thoroughly(space, start, goal, block, reach, options.extra);
}

}  // namespace shadowline
