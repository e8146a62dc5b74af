#include "dem/point_row.h"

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
  // In radians and metres. They keep a point at or past infinity, or behind the camera, on its line of sight.
  constexpr float kLeastParallax = 1e-6F;
  constexpr float kLeastRange = 1e-3F;
  points.y = y;
  points.parallax = surface.parallax[y];
  points.kind = surface.kind[y];

  // By the law of sines, range = baseline × (cos(column angle) × cot(p) + sin(column angle)) for a parallax p.
  // The series cot(p) = 1/p - p/3 - p³/45 - 2p⁵/945 vectorises, and is exact to a float up to about 20°.
  // Both `auto`s are Eigen expressions, which are evaluated in the one pass that sets the range.
  const auto p = Eigen::ArrayXf::Map(points.parallax, sine_.size()).max(kLeastParallax);
  const auto cotangent = p.inverse() - p * (1.0F / 3 + p.square() * (1.0F / 45 + p.square() * (2.0F / 945)));
  const auto baseline = static_cast<float>(view_.rectification.baseline);
  points.range = (baseline * (cosine_ * cotangent + sine_)).min(max_range_).max(kLeastRange);

  // In the map, a pixel looks along sine × `along` + cosine × `ahead`.
  const Pose& pose = view_.map_from_rectified;
  const double row_angle = view_.rectification.row_angle(y);
  const Eigen::Vector3f along = pose.rotation.col(0).cast<float>();
  const Eigen::Vector3f ahead = (pose.rotation * Vec3(0, std::sin(row_angle), std::cos(row_angle))).cast<float>();
  const Eigen::Vector2f camera = grid_.coordinates(pose.translation.head<2>()).cast<float>();
  const auto cell_x = static_cast<float>(grid_.cell_x);
  const auto cell_y = static_cast<float>(grid_.cell_y);
  points.descent = -(along.z() * sine_ + ahead.z() * cosine_);
  points.column = camera.x() + points.range * (along.x() * sine_ + ahead.x() * cosine_) / cell_x;
  points.row = camera.y() - points.range * (along.y() * sine_ + ahead.y() * cosine_) / cell_y;
  points.height = static_cast<float>(pose.translation.z()) - points.range * points.descent;
}

}  // namespace shadowline
