#include "robot/objects/surface_fit.h"

#include "core/least_squares.h"
#include "core/types/traverse.h"
#include "robot/objects/shape_fit.h"

namespace shadowline {
namespace {

// In the map: a sample of the points whose lines of sight meet the solid well inside its outline.
std::vector<Vec3> points_on_faces(const Solid& solid, const Pose& map_from_object, const PlacedView& view,
                                  const DisparityMap& map) {
  // In pixels: from one point to the next, and from the outline, near which the ground's disparity mixes in.
  constexpr int kSpacing = 2;
  constexpr int kInset = 4;
  const Pose object_from_map = map_from_object.inverse();
  const Vec3 eye = object_from_map * view.map_from_rectified.translation;
  const auto meets_solid = [&](int x, int y) {
    return solid.cast({eye, object_from_map.rotation * view.direction(Vec2(x, y))}).has_value();
  };
  std::vector<Vec3> points;
  for (int y = 0; y < map.disparity.rows; y += kSpacing) {
    for (int x = 0; x < map.disparity.cols; x += kSpacing) {
      const bool is_inside = meets_solid(x - kInset, y) && meets_solid(x + kInset, y) && meets_solid(x, y - kInset) &&
                             meets_solid(x, y + kInset);
      if (!is_inside || std::isnan(map.disparity(y, x))) continue;
      points.push_back(view.map_from_rectified * view.rectification.point(Vec2(x, y), map.disparity(y, x)));
    }
  }
  return points;
}

}  // namespace

Pose fit_to_surface(const Solid& solid, const Pose& map_from_object, const PlacedView& view, const DisparityMap& map) {
  constexpr std::size_t kFewestFacePoints = 50;
  // Standard deviations in metres and radians: of a point, and of the given pose across the line of sight, along it,
  // and about any axis.
  constexpr double kPointSigma = 0.003;
  constexpr double kAcrossSigma = 0.002;
  constexpr double kAlongSigma = 0.02;
  constexpr double kTurnSigma = radians(2);
  // So many neighbouring points come from one matching window, and count as one.
  constexpr double kPointsPerWindow = 10;
  if (solid.kind != Solid::Kind::kBox) return map_from_object;
  const std::vector<Vec3> points = points_on_faces(solid, map_from_object, view, map);
  if (points.size() < kFewestFacePoints) return map_from_object;
  const Vec3 sight = (map_from_object.translation - view.map_from_rectified.translation).normalized();
  const auto residuals_at = [&](const double* parameters, double* residuals) {
    const Vec6 step(parameters);
    const Vec3 along = sight.dot(step.head<3>()) * sight;
    Eigen::Map<Vec6> of_prior(residuals);
    of_prior << along / kAlongSigma + (step.head<3>() - along) / kAcrossSigma, step.tail<3>() / kTurnSigma;
    const Pose object_from_map = stepped(map_from_object, step).inverse();
    for (std::size_t index = 0; index < points.size(); ++index) {
      const double sigmas = solid.signed_distance(object_from_map * points[index]) / kPointSigma;
      residuals[6 + index] = cauchy_residual(sigmas) / std::sqrt(kPointsPerWindow);
    }
  };
  const Minimum minimum = minimise(6, 6 + static_cast<int>(points.size()), residuals_at);
  return minimum.found ? stepped(map_from_object, minimum.parameters) : map_from_object;
}

}  // namespace shadowline
