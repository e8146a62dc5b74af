#include "dem/shadow_line.h"

#include "core/error.h"
#include "core/known_values.h"
#include "dem/feather.h"
#include "dem/piece_kernel.h"
#include "dem/range_jumps.h"
#include "dem/rasterise.h"
#include "dem/surface.h"

namespace shadowline {
namespace {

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
      : settings_{.grid = grid.size,
                  .cell_area = static_cast<float>(grid.cell_x * grid.cell_y),
                  .pixel_angle = static_cast<float>(1 / view.rectification.pixels_per_radian),
                  .max_disparity_step = options.max_disparity_step,
                  .max_stretch = options.max_stretch},
        sigma_(map.sigma),
        median_sigma_(median_sigma),
        picture_(picture),
        feather_(feather(map.reason != kOutsideField)),
        range_jumps_(find_range_jumps(surface, map.sigma, view.rectification, least_hidden_length(grid))),
        pieces_(picture.cols - 1),
        cells_(grid.size) {}

  // A measured piece gives its height to the cells whose verticals cross it. A small one also counts towards the mean
  // of the cell that it lies in. `CellSample::measured` chooses between the two.
  void add_pieces_between(const PointRow& upper, const PointRow& lower) {
    describe_pieces(upper, lower, sigma_[upper.y], range_jumps_[upper.y], settings_, pieces_);
    if (picture_.channels() == 1) {
      add_to_means<1>(upper.y);
    } else {
      add_to_means<3>(upper.y);
    }
    const auto first = pieces_.may_hold_centre.begin();
    const auto end = pieces_.may_hold_centre.end();
    for (auto next = std::find(first, end, 1); next != end; next = std::find(next + 1, end, 1)) {
      const auto x = static_cast<int>(next - first);
      if (pieces_.use[x] == kPieceMeasured) {
        add_measured(upper, lower, x);
      } else {
        add_unmeasured(upper, lower, x);
      }
    }
  }

  ViewCells take_cells() { return std::move(cells_); }

 private:
  // Neighbouring pieces mostly lie in one cell, so each such run is summed first.
  template <int kChannels>
  void add_to_means(int y) {
    const std::int32_t* mean_cell = pieces_.mean_cell.data();
    const float* area = pieces_.area.data();
    const float* height = pieces_.mean_height.data();
    const float* variance = pieces_.variance.data();
    const float* sigma = sigma_[y];
    const float* feather = feather_[y];
    const std::uint8_t* colours = picture_.ptr(y);
    const auto count = static_cast<int>(pieces_.mean_cell.size());
    for (int x = 0; x < count;) {
      const std::int32_t place = mean_cell[x];
      const int start = x;
      if (place == kNoMeanCell) {
        while (x < count && mean_cell[x] == kNoMeanCell) ++x;
        continue;
      }
      std::array<float, kColourValue + kChannels> sums{};
      float weights = 0;
      float least_sigma = kInfinity;
      for (; x < count && mean_cell[x] == place; ++x) {
        const float weight = area[x] > 0 ? area[x] : 0;
        weights += weight;
        sums[kHeightValue] += weight * height[x];
        sums[kVarianceValue] += weight * variance[x];
        sums[kFeatherValue] += weight * feather[x];
        for (int channel = 0; channel < kChannels; ++channel) {
          sums[kColourValue + channel] += weight * static_cast<float>(colours[x * kChannels + channel]);
        }
        least_sigma = sigma[x] < least_sigma ? sigma[x] : least_sigma;
      }
      CellSample& cell = cells_.at(place % settings_.grid.width, place / settings_.grid.width);
      for (int value = 0; value < kColourValue; ++value) cell.sums[value] += sums[value];
      for (int channel = 0; channel < 3; ++channel) {
        cell.sums[kColourValue + channel] += sums[kColourValue + channel % kChannels];
      }
      cell.area += weights;
      cell.pieces += x - start;
      cell.well_matched |= least_sigma < median_sigma_;
    }
  }

  void add_measured(const PointRow& upper, const PointRow& lower, int x) {
    const bool is_well_matched = sigma_(upper.y, x) < median_sigma_;
    for_crossings(upper, lower, x, [&](CellSample& cell, float height, const TrianglePlace& place) {
      cell.well_matched |= is_well_matched;
      if (height > cell.top[kHeightValue]) cell.top = values_at(place, height, pieces_.variance[x]);
      if (pieces_.area[x] > 0 && height < cell.bottom) {
        cell.bottom = height;
        cell.bottom_variance = pieces_.variance[x];
      }
    });
  }

  void add_unmeasured(const PointRow& upper, const PointRow& lower, int x) {
    const std::int32_t use = pieces_.use[x];
    for_crossings(upper, lower, x, [=](CellSample& cell, float height, const TrianglePlace& /*place*/) {
      if (use == kPieceAtEdge) cell.ceiling = std::min(cell.ceiling, height);
      if (use == kPieceUnmatched) {
        cell.unmatched = true;
      } else {
        cell.hidden = true;
      }
    });
  }

  // Calls `visit(cell, height, place)` for each cell whose vertical crosses the piece, which is taken as two triangles.
  template <typename Visit>
  void for_crossings(const PointRow& upper, const PointRow& lower, int x, const Visit& visit) {
    const auto corner = [](const PointRow& points, int column) {
      return TriangleCorner{.column = points.column[column],
                            .row = points.row[column],
                            .height = points.height[column],
                            .pixel = {column, points.y}};
    };
    const TriangleCorner upper_left = corner(upper, x);
    const TriangleCorner lower_right = corner(lower, x + 1);
    const auto visit_cell = [&](int column, int row, const TrianglePlace& place) {
      visit(cells_.at(column, row), place.blend([](const TriangleCorner& one) { return one.height; }), place);
    };
    for_centres_in(upper_left, corner(upper, x + 1), lower_right, settings_.grid, visit_cell);
    for_centres_in(upper_left, lower_right, corner(lower, x), settings_.grid, visit_cell);
  }

  SurfaceValues values_at(const TrianglePlace& place, float height, float variance) const {
    SurfaceValues values;
    values[kHeightValue] = height;
    values[kVarianceValue] = variance;
    values[kFeatherValue] = place.blend([&](const TriangleCorner& corner) { return feather_(corner.pixel); });
    const int channels = picture_.channels();
    for (int channel = 0; channel < channels; ++channel) {
      values[kColourValue + channel] = place.blend([&](const TriangleCorner& corner) -> float {
        return picture_.ptr(corner.pixel.y)[corner.pixel.x * channels + channel];
      });
    }
    for (int channel = channels; channel < 3; ++channel) values[kColourValue + channel] = values[kColourValue];
    return values;
  }

  PieceSettings settings_;
  const cv::Mat1f& sigma_;
  float median_sigma_;
  const cv::Mat& picture_;
  cv::Mat1f feather_;
  cv::Mat1b range_jumps_;
  // Those of the current row.
  PieceRow pieces_;
  ViewCells cells_;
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
    collector.add_pieces_between(upper, lower);
  }
  return collector.take_cells();
}

}  // namespace shadowline
