#include "core/solid.h"

#include <algorithm>

namespace shadowline {
namespace {

// The polygon around a circle is then 2% wider than the circle.
constexpr int kCircleCorners = 16;

// The distances along a ray between which it is inside something.
struct RaySpan {
  double in = -kDoubleInfinity;
  double out = kDoubleInfinity;

  void limit_to(double first, double second) {
    in = std::max(in, std::min(first, second));
    out = std::min(out, std::max(first, second));
  }
  void miss() { out = -kDoubleInfinity; }

  void limit_to_slab(double origin, double direction, double half_width) {
    if (direction != 0) {
      limit_to((-half_width - origin) / direction, (half_width - origin) / direction);
    } else if (std::abs(origin) > half_width) {
      miss();
    }
  }
  // To where |origin + t direction| is at most `radius`.
  void limit_to_ball(const Vec3& origin, const Vec3& direction, double radius) {
    const double a = direction.squaredNorm();
    const double b = origin.dot(direction);
    const double c = origin.squaredNorm() - square(radius);
    if (a == 0 ? c > 0 : b * b < a * c) {
      miss();
    } else if (a > 0) {
      const double root = std::sqrt(b * b - a * c);
      limit_to((-b - root) / a, (-b + root) / a);
    }
  }
};

// The closed surface through horizontal rings, from the bottom up. A ring is `outline` times its first number, at the
// height of its second.
Triangles stacked_rings(const std::vector<Vec2>& outline, const std::vector<Vec2>& rings) {
  const auto corner = [&](std::size_t ring, std::size_t index) {
    const Vec2 place = rings[ring].x() * outline[index % outline.size()];
    return Vec3(place.x(), place.y(), rings[ring].y());
  };
  Triangles triangles;
  for (std::size_t ring = 0; ring + 1 < rings.size(); ++ring) {
    for (std::size_t i = 0; i < outline.size(); ++i) {
      triangles.push_back({corner(ring, i), corner(ring, i + 1), corner(ring + 1, i + 1)});
      triangles.push_back({corner(ring, i), corner(ring + 1, i + 1), corner(ring + 1, i)});
    }
  }
  const std::size_t top = rings.size() - 1;
  for (std::size_t i = 1; i + 1 < outline.size(); ++i) {
    triangles.push_back({corner(0, 0), corner(0, i + 1), corner(0, i)});
    triangles.push_back({corner(top, 0), corner(top, i), corner(top, i + 1)});
  }
  return triangles;
}

// Counter-clockwise, with its sides touching the circle.
std::vector<Vec2> polygon_around_circle(double radius) {
  std::vector<Vec2> corners(kCircleCorners);
  for (int i = 0; i < kCircleCorners; ++i) {
    const double angle = (2 * i + 1) * kPi / kCircleCorners;
    corners[i] = radius / std::cos(kPi / kCircleCorners) * Vec2(std::cos(angle), std::sin(angle));
  }
  return corners;
}

}  // namespace

double Solid::radius() const {
  if (kind == Kind::kBox) return size.norm() / 2;
  return (kind == Kind::kCylinder ? size.tail<2>().norm() : size.x()) / 2;
}

double Solid::volume() const {
  if (kind == Kind::kBox) return size.prod();
  return size.prod() * kPi / (kind == Kind::kCylinder ? 4 : 6);
}

double Solid::extent(const Vec3& direction) const {
  if (kind == Kind::kBox) return size.dot(direction.cwiseAbs()) / 2;
  if (kind == Kind::kSphere) return size.x() / 2;
  return (size.x() * direction.head<2>().norm() + size.z() * std::abs(direction.z())) / 2;
}

double Solid::signed_distance(const Vec3& point) const {
  if (kind == Kind::kSphere) return point.norm() - size.x() / 2;
  Vec3 beyond = point.cwiseAbs() - size / 2;
  if (kind == Kind::kCylinder) beyond.head<2>() << point.head<2>().norm() - size.x() / 2, -kDoubleInfinity;
  return beyond.cwiseMax(0).norm() + std::min(beyond.maxCoeff(), 0.0);
}

Vec3 Solid::normal(const Vec3& point) const {
  const double step = 1e-6 * radius();
  Vec3 gradient;
  for (int axis = 0; axis < 3; ++axis) {
    gradient[axis] =
        signed_distance(point + step * Vec3::Unit(axis)) - signed_distance(point - step * Vec3::Unit(axis));
  }
  return gradient.normalized();
}

std::optional<double> Solid::cast(const Ray& ray) const {
  RaySpan span;
  if (kind == Kind::kSphere) {
    span.limit_to_ball(ray.origin, ray.direction, size.x() / 2);
  } else if (kind == Kind::kCylinder) {
    const Vec3 across(1, 1, 0);
    span.limit_to_ball(ray.origin.cwiseProduct(across), ray.direction.cwiseProduct(across), size.x() / 2);
    span.limit_to_slab(ray.origin.z(), ray.direction.z(), size.z() / 2);
  } else {
    for (int axis = 0; axis < 3; ++axis) span.limit_to_slab(ray.origin[axis], ray.direction[axis], size[axis] / 2);
  }
  if (span.in > 0 && span.in <= span.out) return span.in;
  return std::nullopt;
}

Triangles Solid::triangles() const {
  const Vec3 half = size / 2;
  const std::vector<Vec2> ends = {{1, -half.z()}, {1, half.z()}};
  if (kind == Kind::kBox) {
    return stacked_rings({{half.x(), half.y()}, {-half.x(), half.y()}, {-half.x(), -half.y()}, {half.x(), -half.y()}},
                         ends);
  }
  if (kind == Kind::kCylinder) return stacked_rings(polygon_around_circle(half.x()), ends);
  std::vector<Vec2> meridian = polygon_around_circle(half.x());
  std::erase_if(meridian, [](const Vec2& corner) { return corner.x() < 0; });
  std::ranges::sort(meridian, {}, [](const Vec2& corner) { return corner.y(); });
  return stacked_rings(polygon_around_circle(1), meridian);
}

Box3 bounds_of(const Triangles& triangles) {
  Box3 bounds;
  for (const auto& [a, b, c] : triangles) bounds.extend(a).extend(b).extend(c);
  return bounds;
}

Triangles surface_of_box(const Box3& box) {
  return transformed({.translation = box.center()}, Solid::box(box.sizes()).triangles());
}

Triangles transformed(const Pose& b_from_a, Triangles a_triangles) {
  for (Triangle& triangle : a_triangles) {
    for (Vec3& corner : triangle) corner = b_from_a * corner;
  }
  return a_triangles;
}

}  // namespace shadowline
