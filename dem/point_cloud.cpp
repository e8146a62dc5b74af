#include "core/error.h"
#include "dem/panorama.h"

namespace shadowline {
namespace {

// Returns one view's matched points, from every `step`th pixel of every `step`th row.
std::vector<ColouredPoint> points_of_view(const ViewSource& source, const Radiometry& radiometry, int index,
                                          double radius, int step) {
  const PlacedView& view = source.views[index];
  const cv::Mat1f disparity = source.load_map(index).disparity;
  const cv::Mat picture = evened_picture(source, radiometry, index);
  ensure(picture.size() == disparity.size(), "a view's picture and disparities have one size");
  const Eigen::Vector2f vehicle = source.vehicle_in_map.cast<float>();
  std::vector<ColouredPoint> points;
  for (int y = 0; y < disparity.rows; y += step) {
    for (int x = 0; x < disparity.cols; x += step) {
      const bool has_range = disparity(y, x) > view.rectification.disparity_at_infinity();  // false for NaN
      if (!has_range) continue;
      const Eigen::Vector3f point =
          (view.map_from_rectified * view.rectification.point({x, y}, disparity(y, x))).cast<float>();
      if ((point.head<2>() - vehicle).lpNorm<Eigen::Infinity>() <= radius) {
        points.push_back({.position = {point.x(), point.y(), point.z()}, .colour = colour_at(picture, {x, y})});
      }
    }
  }
  return points;
}

}  // namespace

std::vector<ColouredPoint> build_point_cloud(const ViewSource& source, const Radiometry& radiometry, double radius,
                                             double most) {
  ensure(most > 0, "a point cloud may have some points");
  double pixels = 0;
  for (const PlacedView& view : source.views) pixels += view.rectification.size.area();
  const int step = cvCeil(std::sqrt(pixels / most));
  std::vector<ColouredPoint> cloud;
  parallel_in_order(static_cast<int>(source.views.size()), [&](int index) {
    std::vector<ColouredPoint> points = points_of_view(source, radiometry, index, radius, step);
    return [&cloud, points = std::move(points)] { cloud.insert(cloud.end(), points.begin(), points.end()); };
  });
  return cloud;
}

}  // namespace shadowline
