#include "dem/build_dem.h"
#include "dem/panorama.h"
#include "sim/landscape.h"
#include "stereo/rectify.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Views with exact disparities, from rays cast at the terrain, so that the DEM is tested without the matcher.
struct ExactViews {
  explicit ExactViews(const Heights& heights)
      : landscape(square_grid(0.01, 4), dem_of(square_grid(0.01, 4), heights).height, {}, 1) {
    source.load_map = [this](int view) { return maps[view]; };
    source.load_picture = [this](int view) { return pictures[view]; };
  }

  void add(double pan, double tilt, int brightness = 100, double height_error = 0) {
    const Lens lens{.size = {320, 240}, .fx = 300, .fy = 300, .cx = 160, .cy = 120};
    const auto poses =
        drawn_head(drawn_rig(0.3, 0), 1.5, Vec3::Zero(), Pose()).map_from_cameras(radians(pan), radians(tilt));
    const CalibratedView calibrated{{{{{lens, poses[kLeft]}, {lens, poses[kRight]}}}}};
    PlacedView& view = source.views.emplace_back(plan_rectification(calibrated.cameras), calibrated);
    const cv::Size size = view.rectification.size;
    DisparityMap map{cv::Mat1f(size), cv::Mat1f(size, 0.05F), cv::Mat1b::zeros(size)};
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x) {
        const double range = landscape.cast({poses[kLeft].translation, view.direction({x, y})}).value_or(1e3);
        map.disparity(y, x) = static_cast<float>(view.rectification.disparity(x, 1 / range));
      }
    }
    view.map_from_rectified.translation.z() += height_error;
    maps.push_back(map);
    pictures.emplace_back(size, CV_8U, brightness);
  }

  // Moves the views, the vehicle and the expected ground together.
  void move_by(const Vec3& shift) {
    for (PlacedView& view : source.views) view.map_from_rectified.translation += shift;
    source.ground_in_map = source.ground_in_map.transformed({.translation = shift});
    source.vehicle_in_map += shift.head<2>();
  }

  Dem dem(double cell = 0.02) const { return build_dem(square_grid(cell, 4), source, estimate_radiometry(source), {}); }

  Landscape landscape;
  ViewSource source;
  std::vector<DisparityMap> maps;
  std::vector<cv::Mat> pictures;
};

double wall_ahead(const Vec2& place) { return place.x() > 1.8 && place.x() < 2 && std::abs(place.y()) < 0.4 ? 0.3 : 0; }

TEST(Dem, FindsSteepGroundAtAnyCellSize) {
  const auto slope = [](const Vec2& place) { return 0.4 * (place.x() - 1) + 0.2 * place.y(); };
  ExactViews views(slope);
  views.add(20, -35);
  for (const double cell : {0.005, 0.02, 0.2}) {
    const Dem dem = views.dem(cell);
    const cv::Mat1f error = cv::abs(dem.height - dem_of(dem.grid, slope).height);
    EXPECT_GT(cv::countNonZero(error < 0.001 + cell / 20) * cell * cell, 2) << cell;
    EXPECT_EQ(cv::countNonZero(error > 0.002 + cell / 5), 0) << cell;
  }
}

TEST(Dem, MarksWhatAWallHidesAndStoresTheLineOfSightOverIt) {
  ExactViews views(wall_ahead);
  views.add(0, -35);
  views.maps[0].reason({140, 170, 60, 40}) = kNoTexture;
  views.maps[0].disparity.setTo(kNan, views.maps[0].reason);
  const Dem dem = views.dem();
  const auto at = [&](double x) { return dem.grid.cell_at({x, 0.01}); };
  EXPECT_NEAR(dem.height(at(1.91)), 0.3, 0.002);
  // The line from 1.5 m up over the edge at 2 m reaches the ground at 2.5 m.
  EXPECT_EQ(dem.state(at(2.25)), kCellOccluded);
  EXPECT_TRUE(std::isnan(dem.height(at(2.25))));
  EXPECT_NEAR(dem.ceiling(at(2.25)), 0.15, 0.02);
  EXPECT_EQ(dem.ortho.at<std::uint8_t>(at(2.25)), 0);
  EXPECT_NEAR(dem.height(at(2.61)), 0, 0.002);
  EXPECT_EQ(dem.state(at(1.35)), kCellUnmatched);
  EXPECT_EQ(dem.state(at(-2)), kCellOutOfView);
  EXPECT_LE(fill_holes(dem)(at(2.45)), dem.ceiling(at(2.45)));
  EXPECT_TRUE(std::isnan(fill_holes(dem)(at(-2))));
}

TEST(Dem, LeavesOutTheViewThatDisagrees) {
  ExactViews views(level);
  views.add(0, -40, 100, 0.1);
  views.add(3, -40);
  views.add(-3, -40);
  const Dem dem = views.dem();
  EXPECT_NEAR(dem.height(dem.grid.cell_at({1.8, 0})), 0, 0.001);
}

TEST(Dem, ACoarseCellDoesNotAliasRipples) {
  ExactViews views([](const Vec2& place) { return 0.01 * std::cos(2 * kPi * place.y() / 0.1); });
  views.add(0, -50);
  const Dem dem = views.dem(0.2);
  EXPECT_NEAR(dem.height(dem.grid.cell_at({1.3, 0.1})), 0, 0.002);
}

TEST(Dem, EvensOutExposuresInTheTextureAndThePanorama) {
  ExactViews views(level);
  views.add(0, -40, 80);
  views.add(35, -40, 160);
  const Dem dem = views.dem();
  EXPECT_NEAR(dem.ortho.at<std::uint8_t>(dem.grid.cell_at({1.7, -0.3})),
              dem.ortho.at<std::uint8_t>(dem.grid.cell_at({1.2, 1.4})), 3);
  const Panorama panorama = build_panorama(views.source, estimate_radiometry(views.source));
  const cv::Mat1b middle = panorama.image(cv::Rect(cv::Point(panorama.image.size() / 4), panorama.image.size() / 2));
  EXPECT_LE(cv::norm(middle, cv::Mat1b(middle.size(), 113), cv::NORM_INF), 4);  // the geometric mean of the two
  const std::vector<ColouredPoint> cloud = build_point_cloud(views.source, estimate_radiometry(views.source), 4, 1000);
  EXPECT_GT(cloud.size(), 300U);
  for (const ColouredPoint& point : cloud) ASSERT_NEAR(point.position[2], 0, 0.001);
}

TEST(Dem, AgreesWithTheTruthFarFromTheOriginOnAGridBesideTheVehicle) {
  const Vec3 shift(100, -50, 3);
  const auto waves = [](const Vec2& place) { return 0.05 * std::sin(2 * place.x()) + 0.04 * place.y(); };
  const auto truth = [&](const Vec2& place) { return waves(place - shift.head<2>()) + shift.z(); };
  ExactViews views(waves);
  views.add(0, -40, 80);
  views.add(35, -40, 160);
  views.move_by(shift);

  // A baseline of 0.3 m at 300 pixels a radian gives 20 pixels of disparity at 4.5 m.
  EXPECT_EQ(resolvable_radius(views.source), 5);
  // At 3 m, a pixel covers 11 × 25 mm.
  EXPECT_DOUBLE_EQ(resolvable_cell(views.source, 5), 0.02);

  const Radiometry radiometry = estimate_radiometry(views.source);
  EXPECT_NEAR(radiometry.exposure[1] - radiometry.exposure[0], std::log(2), 0.01);

  // The vehicle is not on this grid.
  const Dem dem = build_dem(square_grid(0.02, 1, {102, -49.5}), views.source, radiometry, {});
  const cv::Mat1f error = cv::abs(dem.height - dem_of(dem.grid, truth).height);
  EXPECT_GT(share_of(error < 0.002), 0.9);
  EXPECT_EQ(cv::countNonZero(error > 0.005), 0);

  constexpr double kCloudRadius = 2;
  const std::vector<ColouredPoint> cloud = build_point_cloud(views.source, radiometry, kCloudRadius, 2000);
  EXPECT_GT(cloud.size(), 500U);
  for (const ColouredPoint& point : cloud) {
    const Vec2 place(point.position[0], point.position[1]);
    ASSERT_NEAR(point.position[2], truth(place), 0.002);
    ASSERT_LE((place - shift.head<2>()).lpNorm<Eigen::Infinity>(), kCloudRadius);
  }
}

TEST(Dem, ReachesTheGroundUnderACameraAtTheOrigin) {
  ExactViews views(level);
  views.add(0, -85);
  views.move_by({0, 0, -1.5});
  const Dem dem = build_dem(square_grid(0.02, 0.2), views.source, estimate_radiometry(views.source), {});
  EXPECT_NEAR(dem.height(dem.grid.cell_at({0.05, 0.05})), -1.5, 0.002);
}

TEST(Dem, WritesIntoNothingThatItIsGiven) {
  ExactViews views(wall_ahead);
  views.add(0, -35, 80);
  views.add(20, -35);
  views.pictures[1] = cv::Mat3b(views.pictures[1].size(), {160, 140, 120});
  views.maps[0].reason({140, 170, 60, 40}) = kNoTexture;
  views.maps[0].disparity.setTo(kNan, views.maps[0].reason);
  std::vector<std::pair<cv::Mat, cv::Mat>> given_and_copy;
  const auto watch = [&](const cv::Mat& given) { given_and_copy.emplace_back(given, given.clone()); };
  for (const cv::Mat& picture : views.pictures) watch(picture);
  for (const DisparityMap& map : views.maps) {
    watch(map.disparity);
    watch(map.sigma);
    watch(map.reason);
  }

  const Dem dem = views.dem();
  watch(dem.height);
  watch(dem.ceiling);
  fill_holes(dem);
  const Radiometry radiometry = estimate_radiometry(views.source);
  build_panorama(views.source, radiometry);
  build_point_cloud(views.source, radiometry, 4, 1000);
  for (const auto& [given, copy] : given_and_copy) EXPECT_TRUE(identical(given, copy));
}

TEST(BuildDem, OneFarViewDoesNotCoarsenTheDefaultCellOfANearOne) {
  const auto placed = [](double focal_length, double tilt) {
    const Lens lens{.size = {1600, 1200}, .fx = focal_length, .fy = focal_length, .cx = 800, .cy = 600};
    const auto poses = drawn_head(drawn_rig(0.25, 0), 2, Vec3::Zero(), Pose()).map_from_cameras(0, radians(tilt));
    const CalibratedView view{{{{{lens, poses[kLeft]}, {lens, poses[kRight]}}}}};
    return PlacedView(plan_rectification(view.cameras), view);
  };
  ViewSource source{.views = {placed(4700, -45)}};
  EXPECT_DOUBLE_EQ(resolvable_cell(source, radius_for_default_cell(source)), 0.005);
  source.views.push_back(placed(4700, 2));
  EXPECT_EQ(resolvable_radius(source), 28);
  EXPECT_EQ(radius_for_default_cell(source), 10);
  EXPECT_DOUBLE_EQ(resolvable_cell(source, 10), 0.01);
}

}  // namespace

}  // namespace shadowline
