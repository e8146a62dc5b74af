#pragma once

#include "core/geometry.h"
#include "core/statistics.h"

// A stop that is a point cloud is taken to be one scan from the vehicle's origin.
namespace shadowline {

// In metres, of a return at this range. A file does not say, so it is a judgement of a vehicle's spinning scanner.
inline double scanner_range_sigma(double range) {
  constexpr double kNearSigma = 0.01;
  constexpr double kSigmaPerMetre = 0.001;
  return kNearSigma + kSigmaPerMetre * range;
}

inline double median_range(const std::vector<Vec3>& points) {
  std::vector<double> ranges(points.size());
  std::transform(points.begin(), points.end(), ranges.begin(), [](const Vec3& point) { return point.norm(); });
  return median(std::move(ranges));
}

}  // namespace shadowline
