#include "dem/surface.h"

#include "core/error.h"

namespace shadowline {
namespace {

SurfaceKind kind_of(std::uint8_t reason) {
  if (reason == kMatched) return kSurfaceMatched;
  if (reason == kOutsideField || reason == kVehicle) return kSurfaceNone;
  if (reason == kOccluded || reason == kSky) return kSurfaceHidden;
  return kSurfaceUnmatched;
}

// Returns the parallax of the expected ground in the middle of each row; zero above the horizon.
std::vector<float> ground_parallax(const PlacedView& view, const Plane& ground_in_map) {
  const Rectification& geometry = view.rectification;
  Plane ground = ground_in_map.transformed(view.map_from_rectified.inverse());
  ground.offset = std::min(ground.offset, -view.least_height());
  std::vector<float> parallax(geometry.size.height);
  for (int y = 0; y < geometry.size.height; ++y) {
    const double inverse_range = ground.inverse_range(geometry.direction(kLeft, {view.centre().x(), y}));
    parallax[y] = static_cast<float>(geometry.baseline * std::max(inverse_range, 0.0));
  }
  return parallax;
}

// Returns the parallax for row `y` of a gap in column `x`. The rows next to the gap are known, if the image has them.
float parallax_in_gap(const cv::Mat1f& parallax, int x, int y, cv::Range gap, const std::vector<float>& ground) {
  // Ground that falls away a little needs no edge to explain it: it may gain this much more parallax than level ground.
  // With more, the ground behind a low rock would pass for a slope in view.
  constexpr float kExtraGainShare = 0.5F;
  const int above = gap.start - 1;
  const int below = gap.end;
  const bool has_above = above >= 0;
  const bool has_below = below < parallax.rows;
  if (!has_above && !has_below) return ground[y];
  if (!has_above) return ground[y] + (parallax(below, x) - ground[below]);

  const float level = parallax(above, x) + ground[y] - ground[above];
  if (!has_below) return level;
  const float falling_away = level + kExtraGainShare * (ground[y] - ground[above]);
  const float share = static_cast<float>(y - above) / static_cast<float>(below - above);
  const float straight = parallax(above, x) + share * (parallax(below, x) - parallax(above, x));
  return std::min(falling_away, straight);
}

void fill_gap(cv::Mat1f& parallax, int x, cv::Range gap, const std::vector<float>& ground) {
  for (int y = gap.start; y < gap.end; ++y) parallax(y, x) = parallax_in_gap(parallax, x, y, gap, ground);
}

}  // namespace

Surface complete_surface(const DisparityMap& map, const PlacedView& view, const Plane& ground_in_map, float max_sigma) {
  const Rectification& geometry = view.rectification;
  const cv::Size size = geometry.size;
  ensure(map.disparity.size() == size && map.sigma.size() == size && map.reason.size() == size,
         "a view's disparity map has its rectified size");
  const std::vector<float> ground = ground_parallax(view, ground_in_map);
  Surface surface{.parallax = cv::Mat1f(size), .kind = cv::Mat1b(size)};
  map.disparity.convertTo(surface.parallax, CV_32F, 1 / geometry.pixels_per_radian,
                          -geometry.disparity_at_infinity() / geometry.pixels_per_radian);

  // For each column, the row after the last known one.
  std::vector<int> gap_start(size.width, 0);
  for (int y = 0; y < size.height; ++y) {
    const std::uint8_t* reasons = map.reason[y];
    const float* sigmas = map.sigma[y];
    std::uint8_t* kinds = surface.kind[y];
    for (int x = 0; x < size.width; ++x) {
      kinds[x] = sigmas[x] > max_sigma ? kSurfaceUnmatched : kind_of(reasons[x]);
      const bool sky = reasons[x] == kSky;
      if (sky) surface.parallax(y, x) = 0;
      const bool known = sky || kinds[x] == kSurfaceMatched;
      if (!known) continue;
      if (gap_start[x] < y) fill_gap(surface.parallax, x, {gap_start[x], y}, ground);
      gap_start[x] = y + 1;
    }
  }
  for (int x = 0; x < size.width; ++x) fill_gap(surface.parallax, x, {gap_start[x], size.height}, ground);
  return surface;
}

}  // namespace shadowline
