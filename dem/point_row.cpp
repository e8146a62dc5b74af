#include "dem/point_row.h"

#include "core/simd/row_loop.h"

namespace shadowline {

RowTriangulator::RowTriangulator(const Grid& grid, const PlacedView& view, float max_range)
    : grid_(grid),
      view_(view),
      max_range_(max_range),
      sine_(view.rectification.size.width),
      cosine_(view.rectification.size.width) {
  for (int x = 0; x < view.rectification.size.width; ++x) {
    const double angle = view.rectification.column_angle(kLeft, x);
    sine_[x] = static_cast<float>(std::sin(angle));
    cosine_[x] = static_cast<float>(std::cos(angle));
  }
}

void RowTriangulator::triangulate(const Surface& surface, int y, PointRow& points) const {
  points.y = y;
  points.parallax = surface.parallax[y];
  points.kind = surface.kind[y];
  const int width = static_cast<int>(sine_.size());
  const float* sine = sine_.data();
  const float* cosine = cosine_.data();
  const float* parallax = points.parallax;
  float* range = points.range.data();

  // By the law of sines, range = baseline × (cos(column angle) × cot(p) + sin(column angle)) for a parallax p.
  // The series cot(p) = 1/p - p/3 - p³/45 - 2p⁵/945 vectorises, and is exact to a float up to about 20°.
  const auto baseline = static_cast<float>(view_.rectification.baseline);
  along_row(width, [=, max_range = max_range_](int x) {
    // In radians and metres. They keep a point at or past infinity, or behind the camera, on its line of sight.
    constexpr float kLeastParallax = 1e-6F;
    constexpr float kLeastRange = 1e-3F;
    const float p = parallax[x] > kLeastParallax ? parallax[x] : kLeastParallax;
    const float cotangent = 1 / p - p * (1.0F / 3 + p * p * (1.0F / 45 + p * p * (2.0F / 945)));
    const float unbounded = baseline * (cosine[x] * cotangent + sine[x]);
    const float near_enough = unbounded < max_range ? unbounded : max_range;
    range[x] = near_enough > kLeastRange ? near_enough : kLeastRange;
  });

  // A pixel looks along sine × `along` + cosine × `ahead`. Both are in the grid's columns and rows, and metres up.
  const Pose& pose = view_.map_from_rectified;
  const double row_angle = view_.rectification.row_angle(y);
  const auto on_grid = [&](const Vec3& in_map) {
    return cv::Point3f(cv::Point3d(in_map.x() / grid_.cell_x, -in_map.y() / grid_.cell_y, in_map.z()));
  };
  const cv::Point3f along = on_grid(pose.rotation.col(0));
  const cv::Point3f ahead = on_grid(pose.rotation * Vec3(0, std::sin(row_angle), std::cos(row_angle)));
  const Vec2 foot = grid_.coordinates(pose.translation.head<2>());
  const cv::Point3f camera(cv::Point3d(foot.x(), foot.y(), pose.translation.z()));
  along_row(width, [=, descent = points.descent.data(), column = points.column.data(), row = points.row.data(),
                    height = points.height.data()](int x) {
    descent[x] = -(along.z * sine[x] + ahead.z * cosine[x]);
    column[x] = camera.x + range[x] * (along.x * sine[x] + ahead.x * cosine[x]);
    row[x] = camera.y + range[x] * (along.y * sine[x] + ahead.y * cosine[x]);
    height[x] = camera.z - range[x] * descent[x];
  });
}

}  // namespace shadowline
