#include "dem/merge/merge_stops.h"

#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "core/scanner.h"
#include "dem/build_dem.h"
#include "dem/merge/add_stop.h"

namespace shadowline {
namespace {

// The square in which a stop gives useful heights, and the cell that it resolves.
struct StopReach {
  int stop = 0;
  Box2 area;
  double cell = 0;
};

StopReach reach_of(const MappedStop& stop, int index) {
  // A scan's cell is about the gap between two beams at its typical range, and stray far returns are left off.
  constexpr double kScanCellPerRange = 0.02;
  constexpr double kShareOfReturns = 0.99;
  const Vec3& origin = stop.placed.solved.translation;
  const auto square_of = [&](double radius) {
    return Box2(origin.head<2>().array() - radius, origin.head<2>().array() + radius);
  };
  if (!stop.load_cloud) {
    const double radius = resolvable_radius(stop.source);
    return {index, square_of(radius), resolvable_cell(stop.source, radius)};
  }
  std::vector<double> ranges;
  for (const Vec3& point : stop.load_cloud()) ranges.push_back((point - origin).norm());
  return {index, square_of(std::ceil(quantile(ranges, kShareOfReturns))),
          round_up_nicely(kScanCellPerRange * median(ranges))};
}

// Of the stops that can go into the map, group by group, and within a group as they were driven.
std::vector<StopReach> reaches_of(const std::vector<MappedStop>& stops) {
  std::vector<StopReach> reaches;
  for (int index = 0; index < std::ssize(stops); ++index) {
    const MappedStop& stop = stops[index];
    if (stop.placed.is_located && stop.has_ground()) reaches.push_back(reach_of(stop, index));
  }
  std::ranges::stable_sort(reaches, {}, [&](const StopReach& reach) { return stops[reach.stop].placed.group; });
  return reaches;
}

double default_cell(const std::vector<StopReach>& reaches, const Box2& area) {
  // The cost map and the report hold the whole grid, and take about a gigabyte for so many cells.
  constexpr double kMostDefaultCells = 8e6;
  std::vector<double> cells(reaches.size());
  std::ranges::transform(reaches, cells.begin(), &StopReach::cell);
  const double resolved = median(cells);
  const double affordable = round_up_nicely(std::sqrt(area.volume() / kMostDefaultCells));
  if (affordable <= resolved) return resolved;
  warn("the map is {:.0f} × {:.0f} m, so its cells are {} m; for the detail that the stops resolve, give --cell {}",
       area.sizes().x(), area.sizes().y(), affordable, resolved);
  return affordable;
}

cv::Rect cells_over(const Box2& area, double cell) {
  return {cv::Point(cvFloor(area.min().x() / cell), cvFloor(-area.max().y() / cell)),
          cv::Point(cvCeil(area.max().x() / cell), cvCeil(-area.min().y() / cell))};
}

// The cells that the map may have.
cv::Rect allowed_cells(const Box2& area, double cell, const std::optional<double>& radius) {
  if (radius) return cells_of(square_grid(cell, *radius));
  if (area.volume() / square(cell) > limits::kGridCells) {
    throw InputError(
        "the stops reach over {:.0f} × {:.0f} m, which with --cell {} is more than the limit of {} cells: "
        "use a larger cell, or map the traverse in parts",
        area.sizes().x(), area.sizes().y(), cell, limits::kGridCells);
  }
  return cells_over(area, cell);
}

// A stop's part of the grid.
struct StopWindow {
  int stop = 0;
  cv::Rect cells;
};

// Returns the most channels that any stop's texture has.
int add_stops(const std::vector<MappedStop>& stops, const std::vector<StopWindow>& windows, double cell,
              const MergeOptions& options, LevelMap& map, const Progress& progress) {
  int channels = 0;
  const auto measure = [&](int index) {
    const int number = windows[index].stop;
    const MappedStop& stop = stops[number];
    const Grid grid = grid_of_cells(windows[index].cells, cell);
    const auto surfaces = std::make_shared<StopSurfaces>(
        stop.load_cloud ? surfaces_of_scan(grid, stop.load_cloud(), stop.placed.solved.translation)
                        : surfaces_of_views(grid, stop.source));
    return [&, surfaces, number] {
      if (!surfaces->dem.ortho.empty()) channels = std::max(channels, surfaces->dem.ortho.channels());
      const bool is_on_own_ground = add_stop(*surfaces, stop.placed, map);
      if (options.inspect) options.inspect(number, surfaces->dem, !is_on_own_ground);
    };
  };
  parallel_in_order(static_cast<int>(windows.size()), measure, progress);
  return channels;
}

void find_open_space(const std::vector<MappedStop>& stops, const std::vector<StopWindow>& windows, double cell,
                     LevelMap& map) {
  map.make_columns();
  for (const StopWindow& window : windows) {
    const MappedStop& stop = stops[window.stop];
    const std::vector<Column*> columns = map.columns_in(window.cells, stop.placed.group);
    if (stop.load_cloud) {
      mark_open_space(stop.load_cloud(), stop.placed.solved.translation, cell, columns);
    } else {
      mark_open_space(stop.source, columns);
    }
  }
}

}  // namespace

TiledDem merge_stops(const std::vector<MappedStop>& stops, const MergeOptions& options, const Progress& progress) {
  // In cells. The cost map needs a few each way, however little was seen.
  constexpr int kBorder = 2;
  const std::vector<StopReach> reaches = reaches_of(stops);
  if (reaches.empty()) return {};
  Box2 area;
  for (const StopReach& reach : reaches) area.extend(reach.area);
  const Box2 mapped = options.radius ? Box2(Vec2::Constant(-*options.radius), Vec2::Constant(*options.radius)) : area;
  const double cell = options.cell ? *options.cell : default_cell(reaches, mapped);
  const cv::Rect allowed = allowed_cells(area, cell, options.radius);
  std::vector<StopWindow> windows;
  for (const StopReach& reach : reaches) {
    const cv::Rect cells = cells_over(reach.area, cell) & allowed;
    if (!cells.empty()) windows.push_back({reach.stop, cells});
  }

  LevelMap map(cell);
  const int channels = add_stops(stops, windows, cell, options, map, progress);
  if (map.measured_cells().empty()) return {};
  find_open_space(stops, windows, cell, map);
  const cv::Rect seen = map.measured_cells() - cv::Point(kBorder, kBorder) + cv::Size(2 * kBorder, 2 * kBorder);
  return map.finish(options.radius ? allowed : seen, channels);
}

}  // namespace shadowline
