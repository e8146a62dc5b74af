#include "dem/merge/add_stop.h"

#include <opencv2/imgproc.hpp>

#include "core/statistics.h"

namespace shadowline {
namespace {

// 255 at the cells of the stop's grid that it must leave alone.
cv::Mat1b near_other_groups(const Grid& grid, const PlacedStop& stop, const LevelMap& map) {
  // The gap is so many of the pose's standard deviations wide, and at least so many metres, which no wheel bridges.
  constexpr double kGapSigmas = 3;
  constexpr double kLeastGap = 0.5;
  // In metres. A wider gap would leave nothing of the stop, and be no safer.
  constexpr double kWidestGap = 2;
  // However coarse the grid is, cells of different groups must not touch, even at a corner.
  constexpr double kLeastGapInCells = 2;
  const cv::Point corner = cells_of(grid).tl();
  cv::Mat1b is_free(grid.size);
  for (int y = 0; y < is_free.rows; ++y) {
    for (int x = 0; x < is_free.cols; ++x) {
      const LevelMap::CellFacts facts = map.facts_at(corner + cv::Point(x, y));
      is_free(y, x) = facts.state == kCellOutOfView || facts.group == stop.group ? 255 : 0;
    }
  }
  cv::Mat1f distances;
  cv::distanceTransform(is_free, distances, cv::DIST_L2, cv::DIST_MASK_3);
  const double gap = std::clamp(kGapSigmas * horizontal_sigma(stop.covariance), kLeastGap, kWidestGap);
  return distances < std::max(gap / grid.cell_x, kLeastGapInCells);
}

// For each channel, the factor that brings the stop's texture to the map's: the median ratio, which shadows that have
// moved do not sway. If either is grey, all three are the same.
std::array<float, 3> gains_to_map(const Dem& dem, const LevelMap& map) {
  // Every so many cells each way are compared, and fewer than so many comparisons are no overlap.
  constexpr int kStride = 4;
  constexpr std::size_t kFewestRatios = 50;
  const auto is_grey = [](const auto& colour) { return colour[0] == colour[1] && colour[1] == colour[2]; };
  const cv::Point corner = cells_of(dem.grid).tl();
  std::array<std::vector<float>, 3> ratios;
  for (int y = 0; y < dem.ortho.rows; y += kStride) {
    for (int x = 0; x < dem.ortho.cols; x += kStride) {
      if (dem.state(y, x) != kCellMeasured) continue;
      const Level* known = map.level_near(corner + cv::Point(x, y), dem.height(y, x));
      if (known == nullptr || known->colour_weight == 0) continue;
      const std::array<std::uint8_t, 3> own = colour_at(dem.ortho, {x, y});
      for (int channel = 0; channel < 3; ++channel) {
        const int compared = is_grey(own) || is_grey(known->colour) ? 1 : channel;
        ratios[channel].push_back(known->colour[compared] / static_cast<float>(own[compared]));
      }
    }
  }
  if (ratios[0].size() < kFewestRatios) return {1, 1, 1};
  return {median(ratios[0]), median(ratios[1]), median(ratios[2])};
}

// Turns a stop's measurements into levels.
class LevelMaker {
 public:
  LevelMaker(const StopSurfaces& surfaces, const PlacedStop& stop, const LevelMap& map)
      : surfaces_(surfaces), stop_(stop), gains_(gains_to_map(surfaces.dem, map)) {}

  Level main_level(cv::Point cell) const {
    const Dem& dem = surfaces_.dem;
    const OtherSurface surface{cell, dem.height(cell), surfaces_.matching_variance(cell),
                               dem.ortho.empty() ? std::array<std::uint8_t, 3>() : colour_at(dem.ortho, cell)};
    Level level = level_of(surface, slope_at(cell));
    level.local_precision = 1 / square(dem.local_sigma(cell));
    return level;
  }

  Level other_level(OtherSurface surface) const {
    // It comes from one pixel of one view, where the DEM has the mean of many.
    constexpr float kSinglePixelFactor = 4;
    surface.variance *= kSinglePixelFactor;
    Level level = level_of(surface, Vec2::Zero());
    level.local_precision = 1 / surface.variance;
    return level;
  }

 private:
  // The rise along x and y; zero beside a hole.
  Vec2 slope_at(cv::Point cell) const {
    const cv::Mat1f& heights = surfaces_.dem.height;
    if (!cv::Rect(1, 1, heights.cols - 2, heights.rows - 2).contains(cell)) return Vec2::Zero();
    const Vec2 rise(heights(cell.y, cell.x + 1) - heights(cell.y, cell.x - 1),
                    heights(cell.y - 1, cell.x) - heights(cell.y + 1, cell.x));
    return rise.allFinite() ? Vec2(rise / (2 * surfaces_.dem.grid.cell_x)) : Vec2::Zero();
  }

  // From 1 inside the stop's grid to nearly 0 at its edge, which would else show as a seam.
  float edge_fade(cv::Point cell) const {
    // Of the grid's side.
    constexpr float kFadeWidth = 0.08F;
    const cv::Size size = surfaces_.dem.grid.size;
    const int to_edge = std::min({cell.x + 1, cell.y + 1, size.width - cell.x, size.height - cell.y});
    return std::min(static_cast<float>(to_edge) / (kFadeWidth * static_cast<float>(size.width)), 1.0F);
  }

  // Without its local precision.
  Level level_of(const OtherSurface& surface, const Vec2& slope) const {
    const Dem& dem = surfaces_.dem;
    const Vec2 place = dem.grid.centre(surface.cell);
    const Vec3 lever = Vec3(place.x(), place.y(), surface.height) - stop_.solved.translation;
    // Moving the surface raises it at a fixed place by its rise, less its slope times its shift.
    const Vec6 rise_by_pose = point_by_pose(lever).transpose() * Vec3(-slope.x(), -slope.y(), 1);
    const auto variance_from = [&](const Mat6& covariance) {
      return static_cast<float>(rise_by_pose.dot(covariance * rise_by_pose));
    };
    const float of_calibration =
        std::max(square(dem.sigma(surface.cell)) - square(dem.local_sigma(surface.cell)), 0.0F);
    // Neighbours share the error that has built up along the traverse, so only the local one tells between them.
    const float weight =
        edge_fade(surface.cell) / (surface.variance + of_calibration + variance_from(stop_.local_covariance));
    Level level{.weight = weight,
                .height = surface.height,
                .placing_variance = of_calibration + variance_from(stop_.covariance)};
    level.is_scanned = dem.ortho.empty();
    if (surface.colour[0] == 0) return level;
    // The nearest stop has the sharpest picture. With this power of the distance it takes over within a metre or two,
    // without a seam.
    constexpr double kDistancePower = -6;
    level.colour_weight = static_cast<float>(std::pow(std::hypot(1, lever.head<2>().norm()), kDistancePower));
    for (int channel = 0; channel < 3; ++channel) {
      level.colour[channel] = gains_[channel] * static_cast<float>(surface.colour[channel]);
    }
    return level;
  }

  const StopSurfaces& surfaces_;
  const PlacedStop& stop_;
  std::array<float, 3> gains_;
};

}  // namespace

bool add_stop(const StopSurfaces& surfaces, const PlacedStop& stop, LevelMap& map) {
  const Dem& dem = surfaces.dem;
  const cv::Point corner = cells_of(dem.grid).tl();
  // The first group is added first, and has no other to keep away from.
  const cv::Mat1b left_alone = stop.group == 0 ? cv::Mat1b(dem.grid.size, 0) : near_other_groups(dem.grid, stop, map);
  const LevelMaker maker(surfaces, stop, map);
  for (int y = 0; y < dem.state.rows; ++y) {
    for (int x = 0; x < dem.state.cols; ++x) {
      const auto state = static_cast<CellState>(dem.state(y, x));
      if (state == kCellOutOfView || left_alone(y, x) != 0) continue;
      const cv::Point cell = corner + cv::Point(x, y);
      LevelMap::CellFacts facts{dem.ceiling(y, x), state, static_cast<std::uint16_t>(stop.group)};
      const auto range = static_cast<float>((dem.grid.centre(x, y) - stop.solved.translation.head<2>()).norm());
      if (state == kCellOccluded) facts.hidden_range = range;
      if (state == kCellMeasured) facts.measured_range = range;
      map.add_facts(cell, facts);
      if (state == kCellMeasured) map.add_level(cell, maker.main_level({x, y}));
    }
  }
  for (const OtherSurface& surface : surfaces.others) {
    if (left_alone(surface.cell) == 0) map.add_level(corner + surface.cell, maker.other_level(surface));
  }
  const cv::Point own_cell = dem.grid.cell_at(stop.solved.translation.head<2>());
  return !dem.grid.contains(own_cell) || left_alone(own_cell) == 0;
}

}  // namespace shadowline
