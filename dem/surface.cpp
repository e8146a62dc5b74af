#include "dem/surface.h"

#include <bit>

#include "core/error.h"
#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// Sets a row's kinds, and puts its sky at infinity. `known` is 1 for each column whose last pixel had a parallax of its
// own, and `changed` becomes 1 where that changes in this row.
void classify_surface_row(const DisparityMap& map, int y, float max_sigma, Surface& surface, std::uint8_t* known,
                          std::uint8_t* changed) {
  const std::uint8_t* reasons = map.reason[y];
  const float* sigmas = map.sigma[y];
  std::uint8_t* kinds = surface.kind[y];
  float* parallax = surface.parallax[y];
  along_row(map.reason.cols, [=](int x) {
    const std::uint8_t reason = reasons[x];
    auto kind = choose<std::uint8_t>(reason == kMatched, kSurfaceMatched, kSurfaceUnmatched);
    kind = choose<std::uint8_t>(reason == kOutsideField, kSurfaceNone, kind);
    kind = choose<std::uint8_t>(reason == kVehicle, kSurfaceNone, kind);
    kind = choose<std::uint8_t>(reason == kOccluded, kSurfaceHidden, kind);
    kind = choose<std::uint8_t>(reason == kSky, kSurfaceHidden, kind);
    kind = choose<std::uint8_t>(sigmas[x] > max_sigma, kSurfaceUnmatched, kind);
    kinds[x] = kind;
    parallax[x] = std::bit_cast<float>(choose(reason != kSky, std::bit_cast<int>(parallax[x]), 0));
    const auto is_known = choose<std::uint8_t>(reason == kSky, 1, kind == kSurfaceMatched);
    changed[x] = known[x] ^ is_known;
    known[x] = is_known;
  });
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

  // For each column that is in a gap, the row in which that began.
  std::vector<int> gap_start(size.width, 0);
  std::vector<std::uint8_t> known(size.width, 1);
  std::vector<std::uint8_t> changed(size.width);
  for (int y = 0; y < size.height; ++y) {
    classify_surface_row(map, y, max_sigma, surface, known.data(), changed.data());
    for_each_marked(changed, [&](int x) {
      if (known[x] == 0) {
        gap_start[x] = y;
      } else {
        fill_gap(surface.parallax, x, {gap_start[x], y}, ground);
      }
    });
  }
  for (int x = 0; x < size.width; ++x) {
    if (known[x] == 0) fill_gap(surface.parallax, x, {gap_start[x], size.height}, ground);
  }
  return surface;
}

}  // namespace shadowline
