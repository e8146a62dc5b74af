#include "core/rectification.h"

namespace shadowline {

Vec3 Rectification::direction(int eye, const Vec2& pixel) const {
  const double along = column_angle(eye, pixel.x());
  const double around = row_angle(pixel.y());
  return {std::sin(along), std::cos(along) * std::sin(around), std::cos(along) * std::cos(around)};
}

Vec2 Rectification::left_pixel(const Vec3& point_in_rectified) const {
  const Vec3& p = point_in_rectified;
  return pixels_per_radian * Vec2(std::atan2(p.x(), p.tail<2>().norm()) - first_column_angle[0],
                                  std::atan2(p.y(), p.z()) - first_row_angle);
}

double Rectification::disparity(double column, double inverse_range) const {
  const double along = column_angle(0, column);
  const double ratio = baseline * inverse_range;
  const double parallax = std::atan2(ratio * std::cos(along), 1 - ratio * std::sin(along));
  return disparity_at_infinity() + parallax * pixels_per_radian;
}

Vec3 Rectification::point(const Vec2& left, double disparity) const {
  // The law of sines in the triangle of both cameras and the point.
  const double right_angle = column_angle(1, left.x() - disparity);
  return direction(0, left) * baseline * std::cos(right_angle) / std::sin(column_angle(0, left.x()) - right_angle);
}

}  // namespace shadowline
