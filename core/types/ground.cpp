#include "core/types/ground.h"

#include <algorithm>

#include "core/statistics.h"

namespace shadowline {

double Ground::step(const Vec2& place, double reach) const {
  constexpr int kDirections = 8;
  // In reaches, as in the cost map: a shorter trend would follow the step and hide it.
  constexpr double kTrendReach = 4;
  const Vec3 up = normal(place, kTrendReach * reach);
  const Vec2 gradient = up.allFinite() ? Vec2(-up.head<2>() / up.z()) : Vec2::Zero();
  const double top = height(place);
  double largest = 0;
  for (int i = 0; i < kDirections; ++i) {
    const Vec2 offset = reach * Pose2{.heading = i * 2 * kPi / kDirections}.forward();
    const double rise = top - height(place + offset);
    // Beside a wall the trend is steep and the ground level, so the lesser of the two counts. NaN is passed over.
    largest = std::max(largest, std::min(rise, rise + gradient.dot(offset)));
  }
  return largest;
}

Vec3 robust_plane(const std::vector<Vec3>& points) {
  constexpr int kRounds = 5;
  // In metres. It keeps the weights finite on ground that is an exact plane.
  constexpr double kLeastSpread = 0.005;
  Vec3 plane = Vec3::Zero();
  double spread = kDoubleInfinity;
  const auto misfit = [&](const Vec3& point) { return std::abs(point.z() - plane.dot(point.head<2>().homogeneous())); };
  std::vector<double> misfits(points.size());
  for (int round = 0; round < kRounds; ++round) {
    Mat3 normal = Mat3::Zero();
    Vec3 target = Vec3::Zero();
    for (const Vec3& point : points) {
      const Vec3 terms = point.head<2>().homogeneous();
      const double weight = 1 / (1 + square(misfit(point) / spread));
      normal += weight * terms * terms.transpose();
      target += weight * terms * point.z();
    }
    plane = normal.ldlt().solve(target);
    std::ranges::transform(points, misfits.begin(), misfit);
    spread = std::max(2 * median(misfits), kLeastSpread);
  }
  return plane;
}

bool stands_on_unseen(const Ground& ground, const std::vector<Vec2>& contacts, const Pose2& pose) {
  return std::ranges::any_of(contacts, [&](const Vec2& contact) { return ground.unseen(pose * contact); });
}

}  // namespace shadowline
