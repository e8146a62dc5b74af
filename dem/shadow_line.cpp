#include "dem/shadow_line.h"

#include "core/error.h"
#include "core/known_values.h"
#include "dem/feather.h"
#include "dem/point_row.h"
#include "dem/range_jumps.h"
#include "dem/rasterise.h"
#include "dem/surface.h"

namespace shadowline {
namespace {

// The sine of about 6°. Formulas for level ground take a flatter line of sight as this steep, since they have no limit
// at the horizon.
constexpr float kLeastDescent = 0.1F;

// The piece of surface between four neighbouring pixels: columns x and x + 1 of two rows.
struct Piece {
  const PointRow& upper;
  const PointRow& lower;
  int x;

  // A piece is as well known as its worst corner.
  std::uint8_t kind() const { return std::max({upper.kind[x], upper.kind[x + 1], lower.kind[x], lower.kind[x + 1]}); }
  float mean_height() const {
    return (upper.height[x] + upper.height[x + 1] + lower.height[x] + lower.height[x + 1]) / 4;
  }
  // From above, in cells: half the cross product of the diagonals. It is negative under an overhang.
  float area() const {
    const cv::Point2f falling(lower.column[x + 1] - upper.column[x], lower.row[x + 1] - upper.row[x]);
    const cv::Point2f rising(lower.column[x] - upper.column[x + 1], lower.row[x] - upper.row[x + 1]);
    return (falling.x * rising.y - rising.x * falling.y) / 2;
  }
};

// The box around a piece from above, in the grid's columns and rows. Rows run south.
struct PieceBounds {
  float west;
  float east;
  float north;
  float south;

  bool outside(cv::Size grid) const {
    // The grid reaches half a cell past its outer centres.
    return east < -0.5F || south < -0.5F || west > static_cast<float>(grid.width) - 0.5F ||
           north > static_cast<float>(grid.height) - 0.5F;
  }
  float longer_side() const { return std::max(east - west, south - north); }
  cv::Point nearest_cell() const { return {cvRound((west + east) / 2), cvRound((north + south) / 2)}; }
};

PieceBounds bounds_of(const Piece& piece) {
  const auto least = [x = piece.x](const Eigen::ArrayXf& upper, const Eigen::ArrayXf& lower) {
    return std::min(std::min(upper[x], upper[x + 1]), std::min(lower[x + 1], lower[x]));
  };
  const auto most = [x = piece.x](const Eigen::ArrayXf& upper, const Eigen::ArrayXf& lower) {
    return std::max(std::max(upper[x], upper[x + 1]), std::max(lower[x + 1], lower[x]));
  };
  return {.west = least(piece.upper.column, piece.lower.column),
          .east = most(piece.upper.column, piece.lower.column),
          .north = least(piece.upper.row, piece.lower.row),
          .south = most(piece.upper.row, piece.lower.row)};
}

// Returns true only if no cell centre, which is a whole number, lies between `low` and `high`. The test is
// ceil(low) == floor(high) + 1. It rounds by truncation, which is fast but only right for positive numbers.
bool between_centres(float low, float high) {
  // Less than 1 by more than `kCentreSlack`, so that a centre within that of `low` still counts.
  constexpr float kRoundUp = 0.999F;
  return low > 0 && static_cast<int>(low + kRoundUp) == static_cast<int>(high + 1);
}

// Most pieces are much smaller than a cell, and this spares them the search for centres.
bool may_hold_centre(const PieceBounds& bounds) {
  return !between_centres(bounds.west, bounds.east) && !between_centres(bounds.north, bounds.south);
}

// In metres of range. A shorter jump is a pebble's, which the grid could hardly show and no wheel fits behind.
double least_hidden_length(const Grid& grid) {
  // A finer grid is for smaller wheels, but on a coarse one a trench is still a trench.
  constexpr double kInCells = 5;
  constexpr double kMostMetres = 0.1;
  return std::min(kInCells * grid.finest(), kMostMetres);
}

// Gathers the pieces of one view's surface in the cells of a grid.
class PieceCollector {
 public:
  PieceCollector(const Grid& grid, const PlacedView& view, const DisparityMap& map, const Surface& surface,
                 float median_sigma, const cv::Mat& picture, const ShadowLineOptions& options)
      : grid_(grid),
        sigma_(map.sigma),
        median_sigma_(median_sigma),
        picture_(picture),
        options_(options),
        feather_(feather(map.reason != kOutsideField)),
        range_jumps_(find_range_jumps(surface, map.sigma, view.rectification, least_hidden_length(grid))),
        cells_(grid.size),
        pixel_angle_(static_cast<float>(1 / view.rectification.pixels_per_radian)),
        cell_area_(static_cast<float>(grid.cell_x * grid.cell_y)) {}

  void add_piece(const Piece& piece) {
    const std::uint8_t kind = piece.kind();
    if (kind == kSurfaceNone) return;
    const PieceBounds bounds = bounds_of(piece);
    if (bounds.outside(grid_.size)) return;

    const bool edge = is_occlusion_edge(piece) || range_jumps_(piece.upper.y, piece.x) != 0;
    if (kind == kSurfaceMatched && !edge) {
      add_measured(piece, bounds);
    } else if (may_hold_centre(bounds)) {
      add_unmeasured(piece, kind, edge);
    }
  }

  ViewCells take_cells() { return std::move(cells_); }

 private:
  // A measured piece gives its height to the cells whose verticals cross it. A small one also counts towards the mean
  // of the cell that it lies in. `CellSample::measured` chooses between the two.
  void add_measured(const Piece& piece, const PieceBounds& bounds) {
    // In cells. Too much of a larger piece would lie outside the one cell that it is counted in.
    constexpr float kLargestAveragedSide = 0.75F;
    const float area = piece.area();
    const float variance = height_variance(piece.upper, piece.x, area);
    if (bounds.longer_side() < kLargestAveragedSide) add_to_mean(piece, bounds.nearest_cell(), area, variance);
    if (!may_hold_centre(bounds)) return;
    for_crossings(piece, variance, [&](CellSample& cell, const SurfaceValues& crossing) {
      cell.well_matched |= is_well_matched(piece);
      if (crossing[kHeightValue] > cell.top[kHeightValue]) cell.top = crossing;
      if (area > 0 && crossing[kHeightValue] < cell.bottom) {
        cell.bottom = crossing[kHeightValue];
        cell.bottom_variance = variance;
      }
    });
  }

  bool is_well_matched(const Piece& piece) const { return sigma_(piece.upper.y, piece.x) < median_sigma_; }

  void add_to_mean(const Piece& piece, cv::Point place, float area, float variance) {
    if (!grid_.contains(place)) return;
    SurfaceValues values = values_at(piece.upper, piece.x, variance);
    values[kHeightValue] = piece.mean_height();
    const float weight = std::max(area, 0.0F);
    CellSample& cell = cells_.at(place.x, place.y);
    cell.sums += weight * values;
    cell.area += weight;
    ++cell.pieces;
    cell.well_matched |= is_well_matched(piece);
  }

  // Any other piece only says why the cells under it have no height. One at an occlusion edge is no surface at all: it
  // runs along the line of sight from the near side to the far one, so the hidden ground lies below it.
  void add_unmeasured(const Piece& piece, std::uint8_t kind, bool edge) {
    for_crossings(piece, /*variance=*/0, [=](CellSample& cell, const SurfaceValues& crossing) {
      if (edge) cell.ceiling = std::min(cell.ceiling, crossing[kHeightValue]);
      if (edge || kind == kSurfaceHidden) {
        cell.hidden = true;
      } else {
        cell.unmatched = true;
      }
    });
  }

  // Calls `visit(cell, values)` for each cell whose vertical crosses the piece, which is taken as two triangles.
  template <typename Visit>
  void for_crossings(const Piece& piece, float variance, const Visit& visit) {
    const auto corner = [&](const PointRow& points, int x) {
      return TriangleCorner{.column = points.column[x], .row = points.row[x], .values = values_at(points, x, variance)};
    };
    const TriangleCorner upper_left = corner(piece.upper, piece.x);
    const TriangleCorner upper_right = corner(piece.upper, piece.x + 1);
    const TriangleCorner lower_right = corner(piece.lower, piece.x + 1);
    const TriangleCorner lower_left = corner(piece.lower, piece.x);
    const auto visit_cell = [&](int column, int row, const SurfaceValues& values) {
      visit(cells_.at(column, row), values);
    };
    for_centres_in(upper_left, upper_right, lower_right, grid_.size, visit_cell);
    for_centres_in(upper_left, lower_right, lower_left, grid_.size, visit_cell);
  }

  SurfaceValues values_at(const PointRow& points, int x, float variance) const {
    const auto [red, green, blue] = colour_at(picture_, {x, points.y});
    SurfaceValues values;
    values << points.height[x], variance, feather_(points.y, x), red, green, blue;
    return values;
  }

  // Returns whether the parallax changes more across the piece than a continuous surface explains.
  bool is_occlusion_edge(const Piece& piece) const {
    // The sine of about 15°. Steeper lines of sight keep this one's allowance, or a mere slope would be an edge.
    constexpr float kMostDescent = 0.25F;
    const float* above = piece.upper.parallax + piece.x;
    const float* below = piece.lower.parallax + piece.x;
    const float sideways_step = std::max(std::abs(above[1] - above[0]), std::abs(below[1] - below[0]));
    const float downward_gain = std::max(below[0] - above[0], below[1] - above[1]);
    const float upward_gain = std::max(above[0] - below[0], above[1] - below[1]);
    // Level ground gains parallax / tan(descent) for each radian down the image. At these angles the sine will do.
    const float descent = std::clamp(piece.lower.descent[piece.x], kLeastDescent, kMostDescent);
    const float level_gain = below[0] * pixel_angle_ / descent;

    const float largest_step = std::max({sideways_step, upward_gain, downward_gain - level_gain});
    return largest_step > options_.max_disparity_step * pixel_angle_ ||
           downward_gain > options_.max_stretch * level_gain;
  }

  // Returns the variance of the height at a piece of `area` cells, in square metres. It has two parts.
  // A disparity error moves the point along its line of sight. The height at a fixed place moves with it by the ratio
  // of the piece's area as the camera sees it to its area from above.
  // And between pixels the ground is not known at all.
  float height_variance(const PointRow& points, int x, float area) const {
    // Of the area as the camera sees it. An upright face has no area from above, and would get no finite variance.
    constexpr float kLeastShareFromAbove = 0.2F;
    // The standard deviation of the ground, for each metre between two pixels on it: a judgement of its roughness.
    constexpr float kUnseenRelief = 0.04F;
    // That of 0.1 mm. It keeps the weights in fusion finite.
    constexpr float kLeastVariance = 1e-8F;

    const float pixel_size = points.range[x] * pixel_angle_;
    const float area_from_above = std::max(std::abs(area) * cell_area_, kLeastShareFromAbove * pixel_size * pixel_size);
    const float range_sigma = sigma_(points.y, x) * pixel_size / points.parallax[x];
    // The ratio is never taken below level ground's, which is the descent.
    const float height_per_range =
        std::max(pixel_size * pixel_size / area_from_above, std::max(points.descent[x], kLeastDescent));
    const float matching_sigma = range_sigma * height_per_range;
    const float unseen_sigma = kUnseenRelief * area_from_above / pixel_size;
    return square(matching_sigma) + square(unseen_sigma) + kLeastVariance;
  }

  const Grid& grid_;
  const cv::Mat1f& sigma_;
  float median_sigma_;
  const cv::Mat& picture_;
  const ShadowLineOptions& options_;
  cv::Mat1f feather_;
  cv::Mat1b range_jumps_;
  ViewCells cells_;
  // In radians and square metres.
  float pixel_angle_;
  float cell_area_;
};

// Returns a range in metres beyond which no ground lies on the grid. Any such bound would do, but a needlessly large
// one costs the pieces that reach out to it their precision.
float range_past_grid(const Grid& grid, const ViewSource& source, const PlacedView& view) {
  // Leaves room for ground far above or below the expected one.
  constexpr double kSafetyFactor = 2;
  const Vec2& vehicle = source.vehicle_in_map;
  const Vec2 to_north_west = grid.centre(-1, -1) - vehicle;
  const Vec2 to_south_east = grid.centre(grid.size.width, grid.size.height) - vehicle;
  const double to_farthest_corner = to_north_west.cwiseAbs().cwiseMax(to_south_east.cwiseAbs()).norm();
  const double to_camera = (view.map_from_rectified.translation - Vec3(vehicle.x(), vehicle.y(), 0)).norm();
  // The height decides for a small grid under a high camera.
  const double reach = std::max(to_farthest_corner + to_camera, view.height_over(source.ground_in_map));
  return static_cast<float>(kSafetyFactor * reach);
}

}  // namespace

ViewCells intersect_verticals(const Grid& grid, const ViewSource& source, int view, const cv::Mat& picture,
                              const ShadowLineOptions& options) {
  const PlacedView& placed = source.views.at(view);
  const cv::Size size = placed.rectification.size;
  ensure(picture.size() == size, "a view's picture has its rectified size");
  const DisparityMap map = source.load_map(view);
  const float median_sigma = median_of_known(map.sigma);
  const float max_sigma = std::max(options.max_sigma, options.max_sigma_in_medians * median_sigma);
  const Surface surface = complete_surface(map, placed, source.ground_in_map, max_sigma);
  const RowTriangulator triangulator(grid, placed, range_past_grid(grid, source, placed));
  PieceCollector collector(grid, placed, map, surface, median_sigma, picture, options);

  PointRow upper(size.width);
  PointRow lower(size.width);
  triangulator.triangulate(surface, 0, lower);
  for (int y = 1; y < size.height; ++y) {
    std::swap(upper, lower);
    triangulator.triangulate(surface, y, lower);
    for (int x = 0; x + 1 < size.width; ++x) collector.add_piece({.upper = upper, .lower = lower, .x = x});
  }
  return collector.take_cells();
}

}  // namespace shadowline
