#include "core/geometry.h"

namespace shadowline {

Pose Pose::operator*(const Pose& other) const { return {rotation * other.rotation, *this * other.translation}; }

Pose Pose::inverse() const { return {rotation.transpose(), -(rotation.transpose() * translation)}; }

Plane Plane::transformed(const Pose& b_from_a) const {
  const Vec3 turned = b_from_a.rotation * normal;
  return {turned, offset + turned.dot(b_from_a.translation)};
}

Mat3 rotation_x(double angle) { return rotation_from_vector({angle, 0, 0}); }
Mat3 rotation_y(double angle) { return rotation_from_vector({0, angle, 0}); }
Mat3 rotation_z(double angle) { return rotation_from_vector({0, 0, angle}); }

Mat3 rotation_from_rpy(double roll, double pitch, double yaw) {
  return rotation_z(yaw) * rotation_y(pitch) * rotation_x(roll);
}

Vec3 rpy_from_rotation(const Mat3& rotation) {
  return {std::atan2(rotation(2, 1), rotation(2, 2)), -std::asin(std::clamp(rotation(2, 0), -1.0, 1.0)),
          std::atan2(rotation(1, 0), rotation(0, 0))};
}

Mat3 rotation_from_vector(const Vec3& axis_times_angle) {
  const double angle = axis_times_angle.norm();
  if (angle == 0) return Mat3::Identity();
  return Eigen::AngleAxisd(angle, axis_times_angle / angle).toRotationMatrix();
}

Vec3 vector_from_rotation(const Mat3& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.axis() * turn.angle();
}

Mat3 rotation_between(const Vec3& from, const Vec3& to) {
  const Vec3 axis = from.cross(to);
  // Between opposite directions, any axis square to them will do.
  return rotation_from_vector(angle_between(from, to) * (axis.isZero() ? from.unitOrthogonal() : axis.normalized()));
}

Mat3 nearest_rotation(const Mat3& matrix) {
  // The orthogonal Procrustes solution U Vᵀ, with the weakest axis flipped where that would be a reflection.
  const Eigen::JacobiSVD<Mat3> svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const double handedness = (svd.matrixU() * svd.matrixV().transpose()).determinant();
  return svd.matrixU() * Vec3(1, 1, handedness).asDiagonal() * svd.matrixV().transpose();
}

Mat3 cross_matrix(const Vec3& vector) {
  Mat3 matrix;
  matrix.row(0) << 0, -vector.z(), vector.y();
  matrix.row(1) << vector.z(), 0, -vector.x();
  matrix.row(2) << -vector.y(), vector.x(), 0;
  return matrix;
}

double angle_between(const Vec3& a, const Vec3& b) { return std::atan2(a.cross(b).norm(), a.dot(b)); }

Vec3 triangulate(const Ray& a, const Ray& b) {
  // Keeps parallel rays from dividing by zero.
  constexpr double kLeastSquaredSine = 1e-24;
  // With n = a × b, the nearest point on one line is ((gap × other direction) · n) / |n|² from its origin.
  const Vec3 normal = a.direction.cross(b.direction);
  const Vec3 scaled_gap = (b.origin - a.origin) / std::max(normal.squaredNorm(), kLeastSquaredSine);
  const double along_a = scaled_gap.cross(b.direction).dot(normal);
  const double along_b = scaled_gap.cross(a.direction).dot(normal);
  return (a.origin + along_a * a.direction + b.origin + along_b * b.direction) / 2;
}

double distance_to_segment(const Vec2& point, const Vec2& from, const Vec2& to) {
  // Keeps a segment of no length from dividing by zero.
  constexpr double kLeastSquaredLength = 1e-30;
  const Vec2 segment = to - from;
  const double squared_length = std::max(segment.squaredNorm(), kLeastSquaredLength);
  const double share = std::clamp((point - from).dot(segment) / squared_length, 0.0, 1.0);
  return (from + share * segment - point).norm();
}

bool intersects(const Ray& ray, const Box3& box) {
  // The slab method: the ray must be between each axis's two faces at one and the same distance.
  const Eigen::Array3d to_min = (box.min() - ray.origin).array() / ray.direction.array();
  const Eigen::Array3d to_max = (box.max() - ray.origin).array() / ray.direction.array();
  const double enters = std::max(to_min.min(to_max).maxCoeff(), 0.0);
  const double leaves = to_min.max(to_max).minCoeff();
  return enters <= leaves;
}

}  // namespace shadowline
