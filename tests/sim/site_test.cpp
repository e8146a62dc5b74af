#include "sim/site.h"

#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// One small pair of frames, 45° down along x from a head that is exactly as drawn.
Scene one_view_scene(const LandscapeOptions& landscape) {
  return {.landscape = landscape,
          .size = {160, 120},
          .radial_distortion = 0,
          .offset = Vec3::Zero(),
          .rings = {{.tilt = radians(-45), .views = 1}},
          .knock = 0};
}

TEST(SimulatedSite, TheSameSeedGivesTheSameSiteAndAnotherDoesNot) {
  const Scene scene = one_view_scene({.radius = 2});
  const SimulatedSite first(scene, 7);
  const SimulatedSite again(scene, 7);
  const SimulatedSite other(scene, 8);
  const Grid grid = square_grid(0.05, 2);
  EXPECT_TRUE(identical(first.true_heights(grid), again.true_heights(grid)));
  EXPECT_TRUE(identical(first.render(0, kRight), again.render(0, kRight)));
  EXPECT_FALSE(identical(first.true_heights(grid), other.true_heights(grid)));
  EXPECT_FALSE(identical(first.render(0, kRight), other.render(0, kRight)));
}

TEST(SimulatedSite, KeepsARandomObjectAwayFromOneWhosePlaceIsStatedAfterIt) {
  Scene scene = one_view_scene({.radius = 4, .relief = 0, .craters = 0, .rock_density = 0});
  const Solid cube = Solid::box(Vec3::Constant(0.1));
  scene.objects = {{.model = {"loose", {200, 30, 30}, cube}}};
  const Vec2 first_choice = SimulatedSite(scene, 7).objects().at(0).map_from_object.translation.head<2>();
  scene.objects.push_back({{"stated", {30, 70, 200}, cube}, Pose2{first_choice, 0}});
  const std::vector<PlacedObject> objects = SimulatedSite(scene, 7).objects();
  EXPECT_GT((objects.at(0).map_from_object.translation - objects.at(1).map_from_object.translation).norm(), 0.5);
}

TEST(SimulatedSite, ShowsAPlainFromTheBottomOfTheFrameToItsTop) {
  const Scene scene = one_view_scene({.radius = 1, .relief = 0, .craters = 0, .rock_density = 0});
  const SimulatedSite site(scene, 1);
  const Grid grid = square_grid(0.05, 5);
  const cv::Mat1b visibility = site.true_visibility(grid);
  const double half_field = std::atan(std::tan(scene.field_of_view / 2) * scene.size.height / scene.size.width);
  const auto visibility_at = [&](double below_horizon) {
    return visibility(grid.cell_at({scene.height / std::tan(below_horizon), 0}));
  };
  // The principal point may be off by 1.5°, and a cell spans up to 1°.
  const double slack = radians(3);
  EXPECT_EQ(visibility_at(radians(45) + half_field + slack), 0);
  EXPECT_EQ(visibility_at(radians(45) + half_field - slack), 2);
  EXPECT_EQ(visibility_at(radians(45) - half_field + slack), 2);
  EXPECT_EQ(visibility_at(radians(45) - half_field - slack), 0);
  EXPECT_EQ(cv::countNonZero(visibility == 1), 0) << "nothing is occluded";
}

}  // namespace
}  // namespace shadowline
