#include "dem/surface.h"

namespace shadowline {
namespace {

SurfaceKind kind_of(std::uint8_t reason) {
  if (reason == kMatched) return kSurfaceMatched;
  if (reason == kOutsideField || reason == kVehicle) return kSurfaceNone;
  return reason == kOccluded || reason == kSky ? kSurfaceHidden : kSurfaceUnmatched;
}

// Fills a column between two rows that have values; -1 and the height stand for none.
void fill_gap(cv::Mat1f& parallax, int x, int above, int below, const std::vector<float>& ground) {
  const bool has_above = above >= 0, has_below = below < parallax.rows;
  for (int y = above + 1; y < below; ++y) {
    float value = ground[y];
    if (has_below) value += parallax(below, x) - ground[below];
    if (has_above) value = parallax(above, x) + ground[y] - ground[above];
    if (has_above && has_below) {
      const float share = static_cast<float>(y - above) / static_cast<float>(below - above);
      const float straight = parallax(above, x) + share * (parallax(below, x) - parallax(above, x));
      // Ground that falls away a little needs no edge to explain it.
      value = std::min(value + 0.5F * (ground[y] - ground[above]), straight);
    }
    parallax(y, x) = value;
  }
}

}  // namespace

Surface complete_surface(const DisparityMap& map, const PlacedView& view, const Plane& ground_in_map, float max_sigma) {
  const Rectification& geometry = view.rectification;
  const cv::Size size = geometry.size;
  Plane plane = ground_in_map.transformed(view.map_from_rectified.inverse());
  plane.offset = std::min(plane.offset, -2 * geometry.baseline);
  std::vector<float> ground(size.height);
  for (int y = 0; y < size.height; ++y) {
    ground[y] = static_cast<float>(
        geometry.baseline * std::max(plane.inverse_range(geometry.direction(kLeft, {view.centre().x(), y})), 0.0));
  }
  Surface surface{{}, cv::Mat1b(size)};
  map.disparity.convertTo(surface.parallax, CV_32F, 1 / geometry.pixels_per_radian,
                          -geometry.disparity_at_infinity() / geometry.pixels_per_radian);
  std::vector<int> last_known(size.width, -1);
  for (int y = 0; y < size.height; ++y) {
    const std::uint8_t* reasons = map.reason[y];
    const float* sigmas = map.sigma[y];
    std::uint8_t* kinds = surface.kind[y];
    for (int x = 0; x < size.width; ++x) {
      kinds[x] = sigmas[x] > max_sigma ? kSurfaceUnmatched : kind_of(reasons[x]);
      if (reasons[x] == kSky) surface.parallax(y, x) = 0;
      if (kinds[x] != kSurfaceMatched && reasons[x] != kSky) continue;
      if (last_known[x] < y - 1) fill_gap(surface.parallax, x, last_known[x], y, ground);
      last_known[x] = y;
    }
  }
  for (int x = 0; x < size.width; ++x) fill_gap(surface.parallax, x, last_known[x], size.height, ground);
  return surface;
}

}  // namespace shadowline
