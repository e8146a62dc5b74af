#include "dem/build_dem.h"

#include "core/statistics.h"
#include "dem/fusion.h"

namespace shadowline {
namespace {

// In metres from the vehicle.
struct GroundInView {
  double nearest = kDoubleInfinity;
  double farthest = 0;
};

// Returns how near and far the expected ground is, at the corners, the sides' middles and the centre of a view.
GroundInView ground_in_view(const ViewSource& source, const PlacedView& view) {
  constexpr int kSamplesPerSide = 3;
  // A sine. Lines of sight at or above the horizon end a thousand camera heights away.
  constexpr double kFlattestDescent = 1e-3;
  const double height = view.height_over(source.ground_in_map);
  GroundInView ground;
  for (const Vec3& direction : view.sample_directions(kSamplesPerSide)) {
    const double range = height / std::max(-source.ground_in_map.normal.dot(direction), kFlattestDescent);
    const Vec3 on_ground = view.map_from_rectified.translation + range * direction;
    const double from_vehicle = (on_ground.head<2>() - source.vehicle_in_map).norm();
    ground.nearest = std::min(ground.nearest, from_vehicle);
    ground.farthest = std::max(ground.farthest, from_vehicle);
  }
  return ground;
}

// Returns the distance in metres out to which a view's cameras give useful heights, wherever they point.
double useful_distance(const ViewSource& source, const PlacedView& view) {
  // Beyond this many camera heights the ground is seen at under 8°, where pebbles hide most of it.
  constexpr double kFarthestInHeights = 7;
  // In pixels. Here a tenth of a pixel is half a percent of the range.
  constexpr double kLeastDisparity = 20;
  const Rectification& geometry = view.rectification;
  return std::min(kFarthestInHeights * view.height_over(source.ground_in_map),
                  geometry.baseline * geometry.pixels_per_radian / kLeastDisparity);
}

// Returns the useful distance, adapted to the ground that the view shows. The factors are judgements: larger ones make
// a larger grid with more poor or empty cells, and smaller ones cut off measured ground.
double radius_for_view(const ViewSource& source, const PlacedView& view) {
  // A view of near ground needs only a little more than it shows.
  constexpr double kPastFarthest = 1.2;
  // A view of far ground only should still get some of it on the grid, though not at any distance.
  constexpr double kPastNearest = 1.5;
  constexpr double kPastUseful = 2;
  const GroundInView ground = ground_in_view(source, view);
  const double useful = useful_distance(source, view);
  const double for_near_ground = std::min(useful, kPastFarthest * ground.farthest);
  const double for_far_ground = std::min(kPastNearest * ground.nearest, kPastUseful * useful);
  return std::max(for_near_ground, for_far_ground);
}

// It bounds the default grid at four million cells.
constexpr double kMostCellsInRadius = 1000;

// Returns the side of a square as large as one of the view's pixels on the ground, well out in a radius.
double pixel_footprint(const ViewSource& source, const PlacedView& view, double radius) {
  // The cell suits the pixels at this share of the radius. Nearer ground then loses detail, and farther is oversampled.
  constexpr double kShareOfRadius = 0.6;
  const double height = view.height_over(source.ground_in_map);
  const double range = std::hypot(kShareOfRadius * radius, height);
  // On the ground a pixel is range / height times as long as it is wide.
  const double pixel_width = range / view.rectification.pixels_per_radian;
  return pixel_width * std::sqrt(range / height);
}

// Returns the coarsest default cell that still suits the nearer half of the views: one step above what they would get
// on their own.
double coarsest_cell_for_near_views(const ViewSource& source) {
  // Just under a half, so that of two views the nearer counts.
  constexpr double kNearerHalf = 0.49;
  std::vector<double> cells;
  for (const PlacedView& view : source.views) {
    const double radius = std::ceil(radius_for_view(source, view));
    cells.push_back(std::max(pixel_footprint(source, view, radius), radius / kMostCellsInRadius));
  }
  return round_up_nicely(2 * round_up_nicely(quantile(cells, kNearerHalf)));
}

}  // namespace

double resolvable_radius(const ViewSource& source) {
  double radius = 0;
  for (const PlacedView& view : source.views) radius = std::max(radius, radius_for_view(source, view));
  return std::ceil(radius);
}

double resolvable_cell(const ViewSource& source, double radius) {
  const double reach = std::min(radius, resolvable_radius(source));
  std::vector<double> footprints;
  for (const PlacedView& view : source.views) footprints.push_back(pixel_footprint(source, view, reach));
  const double cell = std::min(median(footprints), coarsest_cell_for_near_views(source));
  return round_up_nicely(std::max(cell, radius / kMostCellsInRadius));
}

double radius_for_default_cell(const ViewSource& source) {
  return std::min(resolvable_radius(source), std::round(kMostCellsInRadius * coarsest_cell_for_near_views(source)));
}

void for_each_view_on_grid(const Grid& grid, const ViewSource& source, const Radiometry& radiometry,
                           const ShadowLineOptions& options, const ViewVisitor& visit, const Progress& progress) {
  parallel_in_order(
      static_cast<int>(source.views.size()),
      [&](int view) {
        // Shared, because a `std::function` must be able to copy what it holds.
        const auto cells = std::make_shared<ViewCells>(
            intersect_verticals(grid, source, view, evened_picture(source, radiometry, view), options));
        return [&visit, &source, cells, view] { visit(*cells, source.views[view]); };
      },
      progress);
}

Dem build_dem(const Grid& grid, const ViewSource& source, const Radiometry& radiometry,
              const ShadowLineOptions& options, const Progress& progress) {
  Fusion fusion(grid, radiometry.channels);
  const auto add = [&](const ViewCells& cells, const PlacedView& view) { fusion.add(cells, view); };
  for_each_view_on_grid(grid, source, radiometry, options, add, progress);
  return fusion.finish();
}

cv::Mat1f fill_holes(const Dem& dem) {
  // Always a copy, so the DEM's own heights are not written to.
  cv::Mat1f filled = fill_smoothly(dem.height);
  if (!dem.ceiling.empty()) dem.ceiling.copyTo(filled, dem.ceiling < filled);
  filled.setTo(kNan, dem.state == kCellOutOfView);
  return filled;
}

}  // namespace shadowline
