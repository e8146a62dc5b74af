#pragma once

#include "tests/support/scratch.h"

namespace shadowline {

using Relief = std::function<double(const Vec2&)>;

// Ridges in three directions, which hold a registration in every one.
inline double hummocks(const Vec2& at) {
  return 0.12 * std::sin(1.3 * at.x()) * std::cos(0.9 * at.y()) + 0.05 * std::sin(2.9 * at.x() + 3.7 * at.y());
}

// The ground within 5 m of a vehicle, in its frame, with 5 mm of noise.
inline std::vector<Vec3> scan_of(const Relief& relief, const Pose& map_from_vehicle, std::uint64_t seed) {
  Random random(seed);
  std::vector<Vec3> points(60'000);
  for (Vec3& point : points) {
    const double range = random.uniform(0.3, 5);
    const double heading = random.uniform(-kPi, kPi);
    const Vec2 place = map_from_vehicle.translation.head<2>() + range * Vec2(std::cos(heading), std::sin(heading));
    point = map_from_vehicle.inverse() * Vec3(place.x(), place.y(), relief(place) + random.normal(0.005));
  }
  return points;
}

inline std::string ply_text(const std::vector<Vec3>& points) {
  std::string text = fmt::format(
      "ply\nformat ascii 1.0\nelement vertex {}\nproperty float x\nproperty float y\nproperty float z\nend_header\n",
      points.size());
  for (const Vec3& point : points) text += fmt::format("{:.4f} {:.4f} {:.4f}\n", point.x(), point.y(), point.z());
  return text;
}

}  // namespace shadowline
