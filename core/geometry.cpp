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

Mat3 rotation_from_vector(const Vec3& axis_times_angle) {
  const double angle = axis_times_angle.norm();
  if (angle == 0) return Mat3::Identity();
  return Eigen::AngleAxisd(angle, axis_times_angle / angle).toRotationMatrix();
}

Vec3 vector_from_rotation(const Mat3& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.axis() * turn.angle();
}

Mat3 nearest_rotation(const Mat3& matrix) {
  const Eigen::JacobiSVD<Mat3> svd(matrix, Eigen::ComputeFullU | Eigen::ComputeFullV);
  const double handedness = (svd.matrixU() * svd.matrixV().transpose()).determinant();
  return svd.matrixU() * Vec3(1, 1, handedness).asDiagonal() * svd.matrixV().transpose();
}

Mat3 cross_matrix(const Vec3& vector) {
  Mat3 matrix;
  matrix << 0, -vector.z(), vector.y(), vector.z(), 0, -vector.x(), -vector.y(), vector.x(), 0;
  return matrix;
}

double angle_between(const Vec3& a, const Vec3& b) { return std::atan2(a.cross(b).norm(), a.dot(b)); }

Vec3 triangulate(const Ray& a, const Ray& b) {
  const Vec3 normal = a.direction.cross(b.direction);
  const Vec3 gap = (b.origin - a.origin) / std::max(normal.squaredNorm(), 1e-24);
  return (a.origin + gap.cross(b.direction).dot(normal) * a.direction + b.origin +
          gap.cross(a.direction).dot(normal) * b.direction) /
         2;
}

double distance_to_segment(const Vec2& point, const Vec2& from, const Vec2& to) {
  const double share = std::clamp((point - from).dot(to - from) / std::max((to - from).squaredNorm(), 1e-30), 0.0, 1.0);
  return (from + share * (to - from) - point).norm();
}

bool intersects(const Ray& ray, const Box3& box) {
  const Eigen::Array3d to_min = (box.min() - ray.origin).array() / ray.direction.array();
  const Eigen::Array3d to_max = (box.max() - ray.origin).array() / ray.direction.array();
  return std::max(to_min.min(to_max).maxCoeff(), 0.0) <= to_min.max(to_max).minCoeff();
}

}  // namespace shadowline
