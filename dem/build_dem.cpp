#include "dem/build_dem.h"

#include "core/statistics.h"
#include "dem/fusion.h"

namespace shadowline {
namespace {

double height_over_ground(const ViewSource& source, const PlacedView& view) {
  const Plane& ground = source.ground_in_map;
  return std::max(ground.normal.dot(view.map_from_rectified.translation) - ground.offset,
                  2 * view.rectification.baseline);
}

}  // namespace

double resolvable_radius(const ViewSource& source) {
  // Beyond these the ground is seen at under 8°, where pebbles hide most of it, or at under 20 pixels of disparity.
  constexpr double kHeights = 7, kDisparity = 20;
  double radius = 0;
  for (const PlacedView& view : source.views) {
    const double height = height_over_ground(source, view);
    double nearest = 1e9, farthest = 0;
    for (int place = 0; place < 9; ++place) {
      const int row = place / 3;
      const Vec3 direction = view.direction(view.centre().cwiseProduct(Vec2(place % 3, row)));
      const double distance = height / std::max(-source.ground_in_map.normal.dot(direction), 1e-3);
      const Vec3 on_ground = view.map_from_rectified.translation + distance * direction;
      const double from_vehicle = (on_ground.head<2>() - source.vehicle_in_map).norm();
      nearest = std::min(nearest, from_vehicle);
      farthest = std::max(farthest, from_vehicle);
    }
    const double useful =
        std::min(kHeights * height, view.rectification.baseline * view.rectification.pixels_per_radian / kDisparity);
    radius =
        std::max(radius, std::clamp(std::min(1.5 * nearest, 2 * useful), std::min(useful, 1.2 * farthest), 2 * useful));
  }
  return std::ceil(radius);
}

double resolvable_cell(const ViewSource& source, double radius) {
  const double useful = std::min(radius, resolvable_radius(source));
  std::vector<double> footprints;
  for (const PlacedView& view : source.views) {
    const double height = height_over_ground(source, view), range = std::hypot(0.6 * useful, height);
    footprints.push_back(range / view.rectification.pixels_per_radian * std::sqrt(range / height));
  }
  return round_up_nicely(std::max(median(footprints), radius / 1000));
}

Dem build_dem(const Grid& grid, const ViewSource& source, const Radiometry& radiometry,
              const ShadowLineOptions& options, const Progress& progress) {
  Fusion fusion(grid, radiometry.channels);
  parallel_in_order(
      static_cast<int>(source.views.size()),
      [&](int view) {
        const auto cells = std::make_shared<ViewCells>(
            intersect_verticals(grid, source.views[view], source.load_map(view),
                                evened_picture(source, radiometry, view), source.ground_in_map, options));
        return [&fusion, &source, cells, view] { fusion.add(*cells, source.views[view]); };
      },
      progress);
  return fusion.finish();
}

cv::Mat1f fill_holes(const Dem& dem) {
  cv::Mat1f filled = fill_smoothly(dem.height);
  dem.ceiling.copyTo(filled, dem.ceiling < filled);
  filled.setTo(kNan, dem.state == kCellOutOfView);
  return filled;
}

}  // namespace shadowline
