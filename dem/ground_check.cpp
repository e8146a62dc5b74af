#include "dem/ground_check.h"

#include <fmt/format.h>

#include "core/statistics.h"
#include "core/types/ground.h"

namespace shadowline {
namespace {

// The nearer half of the measured ground, in the vehicle's frame, with z counted from where the ground is expected.
std::vector<Vec3> near_ground(const Dem& dem, const Survey& survey) {
  // Enough for a plane and some medians.
  constexpr double kSamples = 10'000;
  const int step = std::max(cvFloor(std::sqrt(cv::countNonZero(dem.state == kCellMeasured) / kSamples)), 1);
  const Pose vehicle_from_map = survey.map_from_vehicle.inverse();
  std::vector<Vec3> points;
  for (int y = 0; y < dem.height.rows; y += step) {
    for (int x = 0; x < dem.height.cols; x += step) {
      if (dem.state(y, x) != kCellMeasured) continue;
      const Vec2 place = dem.grid.centre(x, y);
      points.emplace_back(vehicle_from_map * Vec3(place.x(), place.y(), dem.height(y, x)) -
                          Vec3(0, 0, survey.ground_height));
    }
  }
  std::ranges::stable_sort(points, {}, [](const Vec3& point) { return point.head<2>().norm(); });
  points.resize(points.size() / 2);
  return points;
}

template <typename Measure>
double median_over(const std::vector<Vec3>& points, const Measure& measure) {
  std::vector<double> values(points.size());
  std::transform(points.begin(), points.end(), values.begin(), measure);
  return median(std::move(values));
}

// The standard deviation of the points' places along the direction in which it is largest.
double extent_of(const std::vector<Vec3>& points) {
  const Eigen::Matrix2Xd places = Eigen::Matrix3Xd::Map(points[0].data(), 3, std::ssize(points)).topRows<2>();
  const Eigen::Matrix2Xd centred = places.colwise() - places.rowwise().mean();
  return std::sqrt((centred * centred.transpose()).selfadjointView<Eigen::Lower>().eigenvalues().maxCoeff() /
                   static_cast<double>(points.size()));
}

const char* likely_causes(const Survey& survey) {
  if (!survey.head) {
    return "a label's camera model, its frame or its attitude is wrong, or the frames show the vehicle itself";
  }
  return "head.height, the baseline or the tilts are wrong; the lenses are for another size of frame, or the frames "
         "are rectified already (cameras.*.rectified); the rig is upside down or on its side (head.roll); or the "
         "ground is not at the origin's height (vehicle.ground_height)";
}

}  // namespace

std::optional<std::string> question_ground(const Dem& dem, const Survey& survey) {
  constexpr std::size_t kFewestPoints = 50;
  // The limits are judgements, and the lengths are in heights of the cameras over the ground. Wheels and legs leave
  // the ground within the first of where it is expected, and further out it may also rise or fall by the second.
  constexpr double kMostOffset = 0.2;
  constexpr double kMostSlope = 0.05;
  // Within this distance, ground that is wider than a rock seldom leans against a vehicle by more.
  constexpr double kNearDistance = 4;
  constexpr double kLeastExtent = 0.15;
  constexpr double kMostTilt = radians(15);
  // In metres: for cameras that are stated to be at or under the ground.
  constexpr double kLeastHeight = 0.2;

  const std::vector<Vec3> points = near_ground(dem, survey);
  if (points.size() < kFewestPoints) return {};
  const Vec3 camera = survey.map_from_vehicle.inverse() * survey.views.at(0).cameras[kLeft].map_from_camera.translation;
  const double camera_height = std::max(camera.z() - survey.ground_height, kLeastHeight);
  const double distance = median_over(points, [](const Vec3& point) { return point.head<2>().norm(); });
  const double offset = median_over(points, [](const Vec3& point) { return point.z(); });
  const Vec3 plane = robust_plane(points);
  const bool shows_tilt = extent_of(points) > kLeastExtent * camera_height;

  std::vector<std::string> findings;
  const double tolerance = kMostOffset * camera_height + kMostSlope * distance;
  // Ground on a real slope is off too. But its plane, continued to the vehicle, comes back to where the vehicle stands.
  const double offset_at_vehicle = plane.z() * std::copysign(1.0, offset);
  const bool is_a_slope = shows_tilt && offset_at_vehicle < tolerance / 2;
  if (std::abs(offset) > tolerance && !is_a_slope) {
    findings.push_back(
        fmt::format("lies {:.2f} m {} where the vehicle must stand", std::abs(offset), offset > 0 ? "above" : "below"));
  }
  // Level ground under a vehicle that is stated to lean is as it should be.
  const Vec3 up(-plane.x(), -plane.y(), 1);
  const double tilt = angle_between(up, Vec3::UnitZ());
  const double tilt_in_map = angle_between(survey.map_from_vehicle.rotation * up, Vec3::UnitZ());
  if (shows_tilt && distance < kNearDistance * camera_height && std::min(tilt, tilt_in_map) > kMostTilt) {
    findings.push_back(fmt::format("is tilted by {:.0f}° against the vehicle", degrees(tilt)));
  }
  if (findings.empty()) return {};
  return fmt::format("the map may be wrong: the ground {:.1f} m away {}. Unless the ground is really so, {}", distance,
                     fmt::join(findings, ", and "), likely_causes(survey));
}

}  // namespace shadowline
