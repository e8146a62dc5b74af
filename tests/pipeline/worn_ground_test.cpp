// From rendered frames to the DEM and the cost map, on ground and through cameras that mislead a matcher.
#include "costmap/build_cost_map.h"
#include "dem/build_dem.h"
#include "io/images/frame_file.h"
#include "sim/render.h"
#include "stereo/view_matcher.h"
#include "tests/support/terrain.h"
#include "tests/support/wear.h"

namespace shadowline {
namespace {

// One pair that looks east and 30° down from 1.5 m, with exact cameras.
struct PairOverGround {
  explicit PairOverGround(const Heights& heights, std::uint64_t seed = 1) {
    const Grid fine = square_grid(0.01, 5);
    const Landscape landscape(fine, dem_of(fine, heights).height, {}, seed);
    const Renderer renderer(lens);
    for (const int eye : {kLeft, kRight}) {
      frames[eye] = frame_from_samples(renderer.render(landscape, poses[eye], {}, eye), "");
    }
  }

  DisparityView matched() const { return match_view(frames, cameras, {poses[kLeft], 0, {}}, {}); }

  Dem dem() const {
    const DisparityView view = matched();
    ViewSource source;
    source.views.emplace_back(view.rectification, CalibratedView{cameras});
    source.load_map = [&](int /*view*/) { return view.map; };
    source.load_picture = [&](int /*view*/) { return view.picture; };
    return build_dem(square_grid(0.02, 4.5), source, estimate_radiometry(source), {});
  }

  Lens lens{.size = {480, 360}, .fx = 450, .fy = 450, .cx = 240, .cy = 180};
  std::array<Pose, 2> poses =
      drawn_head(drawn_rig(0.3, 0), 1.5, Vec3::Zero(), Pose()).map_from_cameras(0, radians(-30));
  StereoCameras cameras{{{{lens, poses[kLeft]}, {lens, poses[kRight]}}}};
  std::array<Frame, 2> frames;
};

cv::Rect cells_between(const Grid& grid, const Vec2& north_west, const Vec2& south_east) {
  return {grid.cell_at(north_west), grid.cell_at(south_east)};
}

TEST(WornGround, ANarrowTrenchIsHiddenAndForbiddenAtAnyAngle) {
  for (const double slant : {0.0, 0.4}) {
    const auto across = [=](const Vec2& place) { return place.x() - 3.2 - slant * place.y(); };
    const Dem dem = PairOverGround([&](const Vec2& place) { return std::abs(across(place)) < 0.1 ? -0.5 : 0; }).dem();
    const CostMap map = build_cost_map(dem, example_rover(), {});
    int measured = 0;
    for (int step = -40; step <= 40; ++step) {
      const double y = 0.02 * step;
      const cv::Point cell = dem.grid.cell_at({3.2 + slant * y, y});
      measured += dem.state(cell) == kCellMeasured ? 1 : 0;
      EXPECT_THAT(map.zones(cell), testing::AnyOf(kZoneUnknown, kZoneRed)) << slant << " " << y;
    }
    EXPECT_LT(measured, 10) << slant;
    EXPECT_EQ(map.zones(dem.grid.cell_at({2.2, 0})), kZoneGreen) << slant;
  }
}

TEST(WornGround, NoiseMakesNoRocksAndHidesNone) {
  const Vec2 rock(2.6, 0.2);
  PairOverGround pair(
      [&](const Vec2& place) { return std::sqrt(std::max(square(0.13) - (place - rock).squaredNorm(), 0.0)); });
  for (const int eye : {kLeft, kRight}) add_noise(2500, 3 + eye, pair.frames[eye]);
  const Dem dem = pair.dem();
  const CostMap map = build_cost_map(dem, example_rover(), {});
  ASSERT_FALSE(map.rocks.empty());
  for (const Rock& listed : map.rocks) EXPECT_LT((listed.centre - rock).norm(), 0.25);
  EXPECT_THAT(map.zones(map.grid.cell_at(rock)), testing::AnyOf(kZoneUnknown, kZoneRed));

  const cv::Rect level_ground = cells_between(dem.grid, {2, -0.2}, {4, -0.7});
  EXPECT_GT(share_of(cv::abs(dem.height(level_ground)) < 3 * dem.local_sigma(level_ground)), 0.97);
}

TEST(WornGround, StripesGiveLevelGroundOrNone) {
  PairOverGround pair(level);
  for (const int eye : {kLeft, kRight}) paint_stripes(pair.lens, pair.poses[eye], pair.frames[eye]);
  const Dem dem = pair.dem();
  EXPECT_GT(cv::countNonZero(cv::abs(dem.height) < 0.02) * square(0.02), 3);
  EXPECT_LT(cv::countNonZero(cv::abs(dem.height) > 0.05), 20);
}

TEST(WornGround, AFrameOfAnotherPlaceIsRefused) {
  PairOverGround pair(level);
  pair.frames[kRight] = PairOverGround(level, 2).frames[kRight];
  EXPECT_THAT(error_of<NoAnswer>([&] { pair.matched(); }), HasSubstr("not the two eyes of one pair"));
}

TEST(WornGround, DisparitiesThatTheCamerasDoNotAllowAreNamed) {
  PairOverGround pair(level);
  // As if the eyes were turned 18° more towards each other than is stated.
  for (const int eye : {kLeft, kRight}) pair.cameras[eye].lens.cx += eye == kLeft ? 70 : -70;
  EXPECT_THAT(error_of<NoAnswer>([&] { pair.matched(); }), HasSubstr("outside the range that the cameras allow"));
}

}  // namespace
}  // namespace shadowline
