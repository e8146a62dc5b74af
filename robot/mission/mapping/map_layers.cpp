#include "robot/mission/mapping/map_layers.h"

#include "costmap/build_cost_map.h"

namespace shadowline {
namespace {

std::array<cv::Mat*, 6> dem_layers(Dem& dem) {
  return {&dem.height, &dem.sigma, &dem.local_sigma, &dem.state, &dem.ceiling, &dem.ortho};
}

std::array<cv::Mat*, 8> cost_layers(CostMap& map) {
  return {&map.cost,    &map.zones,    &map.hazards,    &map.slope,
          &map.surface, &map.headings, &map.tight_cost, &map.obstacles};
}

cv::Rect grown_within(const cv::Rect& cells, int border, const Grid& grid) {
  return (cells - cv::Point(border, border) + cv::Size(2 * border, 2 * border)) & cv::Rect({}, grid.size);
}

// Calls `visit(cell of the map, its place in the stop's frame, the stop's cell there)` for each that the stop had in
// view. Returns a rectangle that holds them.
template <typename Visit>
cv::Rect for_each_cell_in_view(const Dem& seen, const Pose& map_from_stop, const Grid& grid, const Visit& visit) {
  const cv::Rect in_view = cv::boundingRect(seen.state);
  if (in_view.empty()) return {};
  const Pose2 pose = pose_from_above(map_from_stop);
  Box2 bounds;
  for (const int column : {in_view.x, in_view.br().x}) {
    for (const int row : {in_view.y, in_view.br().y}) bounds.extend(pose * seen.grid.centre(column - 0.5, row - 0.5));
  }
  const cv::Rect cells = grid.cells_in(bounds);
  const Mat2 stop_from_map = Eigen::Rotation2Dd(-pose.heading).toRotationMatrix();
  for (int y = cells.y; y < cells.br().y; ++y) {
    for (int x = cells.x; x < cells.br().x; ++x) {
      const Vec2 place = stop_from_map * (grid.centre(x, y) - pose.position);
      const cv::Point source = seen.grid.cell_at(place);
      if (in_view.contains(source) && seen.state(source) != kCellOutOfView) visit(cv::Point(x, y), place, source);
    }
  }
  return cells;
}

void take_height(const Dem& seen, const Vec2& place, cv::Point source, float lift, Dem& map, cv::Point cell) {
  // An older height stays only if its standard deviation is under this share of the new one's.
  constexpr float kMuchMorePrecise = 0.4F;
  if (map.state(cell) == kCellMeasured && map.local_sigma(cell) < kMuchMorePrecise * seen.local_sigma(source)) return;
  const Vec2 at = seen.grid.coordinates(place);
  const float between = interpolate(seen.height, at.x(), at.y());
  map.height(cell) = lift + (std::isnan(between) ? seen.height(source) : between);
  map.sigma(cell) = seen.sigma(source);
  map.local_sigma(cell) = seen.local_sigma(source);
  map.state(cell) = kCellMeasured;
  map.ceiling(cell) = kNan;
  map.ortho.at<std::uint8_t>(cell) = seen.ortho.at<std::uint8_t>(source);
}

void take_gap(const Dem& seen, cv::Point source, float lift, Dem& map, cv::Point cell) {
  // In cells. A line of sight that passes further than this under an older height shows that it was wrong, as where a
  // distant view has closed a trench over.
  constexpr double kRefutingDepth = 2;
  const float ceiling = lift + seen.ceiling(source);
  if (map.state(cell) == kCellMeasured) {
    const bool is_refuted = map.height(cell) - ceiling > kRefutingDepth * map.grid.cell_x;
    if (!is_refuted) return;
    map.height(cell) = kNan;
    map.sigma(cell) = kNan;
    map.local_sigma(cell) = kNan;
    map.ortho.at<std::uint8_t>(cell) = 0;
  }
  // `fmin` passes over NaN.
  map.ceiling(cell) = std::fmin(map.ceiling(cell), ceiling);
  map.state(cell) = std::isnan(map.ceiling(cell)) ? seen.state(source) : std::uint8_t{kCellOccluded};
}

}  // namespace

Dem unseen_dem(const Grid& grid) {
  return {.grid = grid,
          .height = cv::Mat1f(grid.size, kNan),
          .sigma = cv::Mat1f(grid.size, kNan),
          .local_sigma = cv::Mat1f(grid.size, kNan),
          .state = cv::Mat1b(grid.size, kCellOutOfView),
          .ceiling = cv::Mat1f(grid.size, kNan),
          .ortho = cv::Mat1b(grid.size, 0)};
}

cv::Rect lay_over(const Dem& seen, const Pose& map_from_stop, Dem& map) {
  const auto lift = static_cast<float>(map_from_stop.translation.z());
  return for_each_cell_in_view(seen, map_from_stop, map.grid, [&](cv::Point cell, const Vec2& place, cv::Point source) {
    if (seen.state(source) == kCellMeasured) {
      take_height(seen, place, source, lift, map, cell);
    } else {
      take_gap(seen, source, lift, map, cell);
    }
  });
}

void mark_in_view(const Dem& seen, const Pose& map_from_stop, double nearest, double furthest, RoverMap& map) {
  for_each_cell_in_view(seen, map_from_stop, map.dem.grid,
                        [&](cv::Point cell, const Vec2& place, cv::Point /*source*/) {
                          if (place.norm() > nearest && place.norm() < furthest) map.seen_from_near(cell) = 255;
                        });
}

void update_costs(const cv::Rect& changed, const Rover& rover, const BlindPatch& start_patch, RoverMap& map) {
  // In the rover's keep-out radii: no cell's cost depends on ground that is further away.
  constexpr double kInfluence = 1.2;
  // More than a planner on the ground gives it, since every turn on a slope slides the rover off its way.
  constexpr double kSlopeWeight = 8;
  if (changed.empty()) return;
  const Grid& grid = map.dem.grid;
  const int border = cvCeil(kInfluence * rover.keep_out_radius() / grid.cell_x);
  const cv::Rect written = grown_within(changed, border, grid);
  const cv::Rect read = grown_within(written, border, grid);
  Dem part = map.dem;
  part.grid = part_of_grid(grid, read);
  for (cv::Mat* layer : dem_layers(part)) *layer = (*layer)(read).clone();
  CostMap costs = build_cost_map(part, rover, {.weights = {.slope = kSlopeWeight}, .blind_patch = start_patch});
  const std::array from = cost_layers(costs);
  const std::array to = cost_layers(map.costs);
  for (std::size_t layer = 0; layer < to.size(); ++layer) {
    (*from[layer])(written - read.tl()).copyTo((*to[layer])(written));
  }
}

RoverMap empty_rover_map(const Grid& grid) {
  return {.dem = unseen_dem(grid),
          .costs = {.grid = grid,
                    .cost = cv::Mat1f(grid.size, kNan),
                    .zones = cv::Mat1b(grid.size, kZoneUnknown),
                    .hazards = cv::Mat1b(grid.size, kNearUnknown),
                    .slope = cv::Mat1f(grid.size, kNan),
                    .surface = cv::Mat1f(grid.size, kNan),
                    .headings = cv::Mat1i(grid.size, 0),
                    .tight_cost = cv::Mat1f(grid.size, kNan),
                    .obstacles = cv::Mat1b(grid.size, kNearUnknown)},
          .seen_from_near = cv::Mat1b(grid.size, 0)};
}

RoverMap copy_of_map(RoverMap map) {
  for (cv::Mat* layer : dem_layers(map.dem)) *layer = layer->clone();
  for (cv::Mat* layer : cost_layers(map.costs)) *layer = layer->clone();
  map.seen_from_near = map.seen_from_near.clone();
  return map;
}

}  // namespace shadowline
