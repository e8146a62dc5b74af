#pragma once

#include <Eigen/Dense>
#include <cmath>
#include <limits>
#include <numbers>

namespace shadowline {

using Vec2 = Eigen::Vector2d;
using Vec3 = Eigen::Vector3d;
using Vec6 = Eigen::Matrix<double, 6, 1>;
using Mat2 = Eigen::Matrix2d;
using Mat3 = Eigen::Matrix3d;
using Mat6 = Eigen::Matrix<double, 6, 6>;
using Box2 = Eigen::AlignedBox2d;
using Box3 = Eigen::AlignedBox3d;

constexpr double kPi = std::numbers::pi;
constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
constexpr float kInfinity = std::numeric_limits<float>::infinity();
constexpr double kDoubleInfinity = std::numeric_limits<double>::infinity();

constexpr double radians(double angle) { return angle * kPi / 180; }
constexpr double degrees(double angle) { return angle * 180 / kPi; }
template <typename T>
constexpr T square(T value) {
  return value * value;
}
// The same angle within ±π.
inline double wrap_angle(double angle) { return std::remainder(angle, 2 * kPi); }

// A rigid transform, always named `b_from_a`.
struct Pose {
  Mat3 rotation = Mat3::Identity();
  Vec3 translation = Vec3::Zero();

  Vec3 operator*(const Vec3& point) const { return rotation * point + translation; }
  Pose operator*(const Pose& other) const;
  Pose inverse() const;
};

struct Ray {
  Vec3 origin = Vec3::Zero();
  Vec3 direction = Vec3::UnitZ();
};

// The points with normal · x = offset.
struct Plane {
  Vec3 normal = Vec3::UnitZ();
  double offset = 0;

  Plane transformed(const Pose& b_from_a) const;
  // 1 / distance from the origin to the plane along a unit direction; zero or less where it never gets there.
  double inverse_range(const Vec3& direction) const { return normal.dot(direction) / offset; }
};

// Right-handed turns. Angles are in radians, here and everywhere outside files and flags.
Mat3 rotation_x(double angle);
Mat3 rotation_y(double angle);
Mat3 rotation_z(double angle);
// Rz(yaw) Ry(pitch) Rx(roll).
Mat3 rotation_from_rpy(double roll, double pitch, double yaw);
// The roll, pitch and yaw that give this rotation.
Vec3 rpy_from_rotation(const Mat3& rotation);
Mat3 rotation_from_vector(const Vec3& axis_times_angle);
Vec3 vector_from_rotation(const Mat3& rotation);
// The smallest rotation that turns the direction of `from` into that of `to`.
Mat3 rotation_between(const Vec3& from, const Vec3& to);
// In the Frobenius norm.
Mat3 nearest_rotation(const Mat3& matrix);
// The matrix M with M x = vector × x.
Mat3 cross_matrix(const Vec3& vector);
// From 0 to π. The vectors may have any length.
double angle_between(const Vec3& a, const Vec3& b);

// The midpoint of the shortest segment between two rays' lines.
Vec3 triangulate(const Ray& a, const Ray& b);
double distance_to_segment(const Vec2& point, const Vec2& from, const Vec2& to);
// A ray that starts inside the box meets it.
bool intersects(const Ray& ray, const Box3& box);

}  // namespace shadowline
