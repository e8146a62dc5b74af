#include "costmap/in_bands.h"

#include "core/parallel.h"
#include "core/simd/row_loop.h"
#include "costmap/rocks.h"

namespace shadowline {
namespace {

// In cells: how far from a cell the heights can lie that its layers depend on. What is filled into a gap depends on
// heights as far away as the gap is wide.
int window_margin(const Grid& grid, const Rover& rover, const BlindPatch& patch) {
  // A gap's width, then a step's trend and lowest ground.
  constexpr double kWheelRadii = 7;
  // A stance's plane and its roughness, the part that reaches over from there, and the rover's own keep-out circle.
  constexpr double kKeepOutRadii = 4;
  // A rock's trend, the opening of the heights, and the rock itself.
  constexpr double kRockReaches = 6;
  // Each window reaches at least a cell however large those are, and headings are found in blocks of cells.
  constexpr int kSpareCells = 32;
  // Near a pole a map in degrees has cells of no width, which no margin could make up for.
  constexpr double kLeastScale = 0.05;
  const double blend = patch.cells.empty() ? 0 : kBlendDistance;
  const double metres = blend + kWheelRadii * rover.wheel_radius +
                        std::max(kKeepOutRadii * rover.keep_out_radius(), kRockReaches * rock_reach(rover));
  double scale = 1;
  for (const cv::Vec3d& local : grid.local_scales) scale = std::min({scale, local[0], local[1]});
  const double cells = metres / (grid.finest() * std::max(scale, kLeastScale));
  return kSpareCells + cvCeil(std::min<double>(cells, std::max(grid.size.width, grid.size.height)));
}

// A copy, since OpenCV's filters would read past the edge of a view.
cv::Mat window_of(const cv::Mat& layer, const cv::Rect& window) {
  return layer.empty() ? layer : layer(window).clone();
}

Grid grid_of_window(const Grid& grid, const cv::Rect& window) {
  Grid part = part_of_grid(grid, window);
  if (grid.local_scales.empty()) return part;
  part.local_scales = cv::Mat3d(grid.local_scales.size());
  for (int y = 0; y < part.local_scales.rows; ++y) {
    for (int x = 0; x < part.local_scales.cols; ++x) {
      const double column = static_cast<double>(window.width) * x / (part.local_scales.cols - 1);
      const double row = static_cast<double>(window.height) * y / (part.local_scales.rows - 1);
      const LocalScale scale = grid.scale_at(part.centre(column - 0.5, row - 0.5));
      part.local_scales(y, x) = {scale.x, scale.y, scale.cosine};
    }
  }
  return part;
}

CostMap cost_map_of_window(const Dem& dem, const Rover& rover, CostMapOptions options, const cv::Rect& window) {
  Dem part{.grid = grid_of_window(dem.grid, window)};
  part.height = window_of(dem.height, window);
  part.local_sigma = window_of(dem.local_sigma, window);
  part.ceiling = window_of(dem.ceiling, window);
  part.state = window_of(dem.state, window);
  options.overlay = {.zones = window_of(options.overlay.zones, window),
                     .looseness = window_of(options.overlay.looseness, window)};
  options.blind_patch.cells = window_of(options.blind_patch.cells, window);
  return build_cost_map(part, rover, options);
}

std::vector<Rock> rocks_in_tile(const std::vector<Rock>& rocks, const Grid& grid, const cv::Rect& tile) {
  // In cells. Many centres lie exactly between two cells, where rounding could give a rock to both tiles or to neither.
  constexpr double kOffEdge = 1e-3;
  std::vector<Rock> inside;
  for (const Rock& rock : rocks) {
    if (tile.contains(grid.cell_at(rock.centre + Vec2::Constant(kOffEdge * grid.finest())))) inside.push_back(rock);
  }
  return inside;
}

// The layers of a cost map, which are all empty or all as large as each other.
std::array<cv::Mat*, 13> rasters_of(CostMap& map) {
  return {&map.cost,    &map.zones,     &map.hazards,  &map.slope,      &map.step,      &map.roughness, &map.looseness,
          &map.surface, &map.uncertain, &map.headings, &map.tight_cost, &map.obstacles, &map.assumed};
}

// `rows` are those of the band, and `side` is the width of its tiles.
CostMap band_of_cost_map(const Dem& dem, const Rover& rover, const CostMapOptions& options, cv::Range rows, int side,
                         int margin) {
  // In all the windows that are worked on at once. It bounds the memory, whatever the number of threads.
  constexpr double kCellsAtOnce = 9e6;
  const cv::Rect whole({}, dem.grid.size);
  CostMap band;
  for (cv::Mat* layer : rasters_of(band)) layer->create(rows.size(), whole.width, layer->type());
  const int tiles = (whole.width + side - 1) / side;
  const int at_once = std::max(cvFloor(kCellsAtOnce / square(side + 2.0 * margin)), 1);
  std::vector<std::vector<Rock>> rocks(tiles);
  const auto make_tile = [&](int index) {
    const cv::Rect tile = cv::Rect(index * side, rows.start, side, rows.size()) & whole;
    const cv::Rect window = (tile - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) & whole;
    CostMap map = cost_map_of_window(dem, rover, options, window);
    for (std::size_t layer = 0; layer < rasters_of(map).size(); ++layer) {
      (*rasters_of(map)[layer])(tile - window.tl()).copyTo(rasters_of(band)[layer]->colRange(tile.x, tile.br().x));
    }
    rocks[index] = rocks_in_tile(map.rocks, dem.grid, tile);
  };
  for (int first = 0; first < tiles; first += at_once) {
    parallel_for(std::min(at_once, tiles - first), [&](int index) { make_tile(first + index); });
  }
  for (const std::vector<Rock>& of_tile : rocks) band.rocks.insert(band.rocks.end(), of_tile.begin(), of_tile.end());
  return band;
}

}  // namespace

void build_cost_map_in_bands(const Dem& dem, const Rover& rover, const CostMapOptions& options,
                             const std::function<void(const CostMap&)>& take, int tile_side) {
  // The blind patch is traced from the vehicle, which most windows do not hold. They get its cells and no radii, so
  // one without cells has no patch.
  CostMapOptions for_windows = options;
  const cv::Mat1b patch = cells_of_patch(dem, options.blind_patch);
  for_windows.blind_patch = {.ground = options.blind_patch.ground,
                             .cells = cv::countNonZero(patch) > 0 ? patch : cv::Mat1b()};
  // Windows start at multiples of this many cells, so that they fill gaps up to that width from the same pyramid.
  constexpr int kAlignment = 64;
  const int margin = round_up_to_multiple(window_margin(dem.grid, rover, for_windows.blind_patch), kAlignment);
  const int side = round_up_to_multiple(std::max(tile_side, margin), kAlignment);
  for (int top = 0; top < dem.grid.size.height; top += side) {
    take(band_of_cost_map(dem, rover, for_windows, {top, std::min(top + side, dem.grid.size.height)}, side, margin));
  }
}

}  // namespace shadowline
