#include "dem/merge/merge_clouds.h"

#include "dem/build_dem.h"
#include "dem/panorama.h"

namespace shadowline {
namespace {

std::vector<ColouredPoint> points_of_stop(const MappedStop& stop, double most) {
  constexpr std::array<std::uint8_t, 3> kGrey = {128, 128, 128};
  if (!stop.placed.is_located) return {};
  if (!stop.source.views.empty()) {
    return build_point_cloud(stop.source, estimate_radiometry(stop.source), resolvable_radius(stop.source), most);
  }
  const std::vector<Vec3> scan = stop.load_cloud ? stop.load_cloud() : std::vector<Vec3>();
  const std::size_t stride = cvCeil(static_cast<double>(scan.size()) / most);
  std::vector<ColouredPoint> points;
  for (std::size_t index = 0; index < scan.size(); index += stride) {
    const Eigen::Vector3f point = scan[index].cast<float>();
    points.push_back({.position = {point.x(), point.y(), point.z()}, .colour = kGrey});
  }
  return points;
}

}  // namespace

std::vector<ColouredPoint> merge_clouds(const std::vector<MappedStop>& stops, const std::optional<double>& radius,
                                        double most, const Progress& progress) {
  const auto is_outside = [&](const ColouredPoint& point) {
    return radius && std::max(std::abs(point.position[0]), std::abs(point.position[1])) > *radius;
  };
  std::vector<ColouredPoint> cloud;
  const auto sample_stop = [&](int index) {
    std::vector<ColouredPoint> points = points_of_stop(stops[index], most / static_cast<double>(stops.size()));
    std::erase_if(points, is_outside);
    return [&cloud, points = std::move(points)] { cloud.insert(cloud.end(), points.begin(), points.end()); };
  };
  parallel_in_order(static_cast<int>(stops.size()), sample_stop, progress);
  return cloud;
}

}  // namespace shadowline
