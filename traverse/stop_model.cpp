#include "traverse/stop_model.h"

#include "core/call.h"
#include "core/scanner.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// As a share of the typical range, the largest side of the finest voxels.
constexpr double kMostSpacingPerRange = 0.03;

// A matched pixel.
struct RangedPoint {
  Eigen::Vector3f position;
  float range = 0;
  float range_sigma = 0;
};

// From every `step`th pixel of every `step`th row.
std::vector<RangedPoint> points_near_enough(const PlacedView& view, const DisparityMap& map, int step) {
  // In pixels. Here a tenth of a pixel is half a percent of the range.
  constexpr double kLeastParallax = 20;
  const double least_disparity = view.rectification.disparity_at_infinity() + kLeastParallax;
  std::vector<RangedPoint> points;
  for (int y = 0; y < map.disparity.rows; y += step) {
    for (int x = 0; x < map.disparity.cols; x += step) {
      if (!(map.disparity(y, x) > least_disparity)) continue;
      const Vec3 point = view.rectification.point({x, y}, map.disparity(y, x));
      const double range = point.norm();
      points.push_back({(view.map_from_rectified * point).cast<float>(), static_cast<float>(range),
                        static_cast<float>(stereo_range_sigma(view, range, map.sigma(y, x)))});
    }
  }
  return points;
}

}  // namespace

StopModel::StopModel(const StopInput& input) : source_(input.source) {
  for (PlacedView& view : source_.views) view.map_from_rectified.translation -= input.stated.translation;
  if (input.load_cloud) {
    model_cloud(input.load_cloud(), input.stated.rotation);
  } else {
    model_views();
  }
  measure_extent();
}

void StopModel::model_views() {
  // About so many of a stop's pixels are used. Matching windows overlap, so the others would add little.
  constexpr double kSampledPixels = 600'000;
  constexpr double kPixelsPerError = 36;
  // In pixels at the typical range: about a matching window, within which stereo shows no shape.
  constexpr double kSpacingInPixels = 12;
  double pixels = 0;
  for (const PlacedView& view : source_.views) pixels += view.rectification.size.area();
  const int step = cvCeil(std::sqrt(pixels / kSampledPixels));
  std::vector<std::vector<RangedPoint>> points;
  std::vector<float> ranges;
  for (int index = 0; index < std::ssize(source_.views); ++index) {
    stop_if_cancelled();
    points.push_back(points_near_enough(source_.views[index], source_.load_map(index), step));
    std::ranges::transform(points.back(), std::back_inserter(ranges), &RangedPoint::range);
  }
  if (ranges.empty()) {
    surfaces_ = surfel_pyramid({}, /*spacing=*/1, BiasModel());
    return;
  }

  const double range = median(ranges);
  const PlacedView& first = source_.views[0];
  const double spacing =
      range * std::min(kSpacingInPixels / first.rectification.pixels_per_radian, kMostSpacingPerRange);
  VoxelGrid voxels(spacing, std::max(kPixelsPerError / (step * step), 1.0));
  for (std::size_t index = 0; index < points.size(); ++index) {
    const Vec3& eye = source_.views[index].map_from_rectified.translation;
    for (const RangedPoint& point : points[index])
      voxels.add(point.position.cast<double>(), eye, square(point.range_sigma));
  }
  surfaces_ = surfel_pyramid(voxels.voxels(), spacing, BiasModel::of(first));
  ground_ = picture_ground(source_, surfaces_.back(), range);
}

void StopModel::model_cloud(const std::vector<Vec3>& points, const Mat3& stop_from_vehicle) {
  // A scanner's returns share their errors along a beam's line.
  constexpr double kReturnsPerError = 8;
  const double spacing = kMostSpacingPerRange * median_range(points);
  VoxelGrid voxels(spacing, kReturnsPerError);
  for (const Vec3& point : points)
    voxels.add(stop_from_vehicle * point, Vec3::Zero(), square(scanner_range_sigma(point.norm())));
  surfaces_ = surfel_pyramid(voxels.voxels(), spacing, BiasModel());
}

void StopModel::measure_extent() {
  constexpr double kShareWithin = 0.9;
  const std::vector<Surfel>& surfels = surfaces_.back().surfels();
  for (const Surfel& surfel : surfels) seen_centre_ += surfel.position.head<2>().cast<double>() / surfels.size();
  std::vector<double> distances(surfels.size());
  std::ranges::transform(surfels, distances.begin(), [&](const Surfel& surfel) {
    return (surfel.position.head<2>().cast<double>() - seen_centre_).norm();
  });
  seen_radius_ = quantile(distances, kShareWithin);
}

const StopFeatures& StopModel::features() const {
  std::call_once(found_features_, [&] { features_ = find_features(source_, ground_); });
  return features_;
}

}  // namespace shadowline
