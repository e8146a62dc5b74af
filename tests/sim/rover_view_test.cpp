#include "sim/rover_view.h"

#include <opencv2/imgproc.hpp>

#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// A pinhole camera 1 m above the origin that looks along x, at a plain with a wall of 0.8 m from x = 4 to 4.2.
class LevelRoverCamera : public testing::Test {
 protected:
  LevelRoverCamera() {
    // The camera's right, down and forward.
    map_from_camera.rotation << -Vec3::UnitY(), -Vec3::UnitZ(), Vec3::UnitX();
    camera.look(landscape, map_from_camera, nullptr);
  }

  static Vec2 pinhole_pixel(const Vec3& place) {
    return {310 - 500 * place.y() / place.x(), 250 + 500 * (1 - place.z()) / place.x()};
  }

  cv::Moments marker_moments(const Vec3& place, const cv::Rect& window) const {
    cv::Mat1f light = cv::Mat1f::zeros(window.size());
    camera.add_marker(landscape, place, window, light);
    return cv::moments(light);
  }

  static double wall(const Vec2& place) { return place.x() > 4 && place.x() < 4.2 ? 0.8 : 0; }

  const Grid grid = square_grid(0.05, 6);
  const Landscape landscape{grid, dem_of(grid, wall).height, {}, 1};
  const cv::Rect frame{0, 0, 640, 480};
  Pose map_from_camera{.translation = {0, 0, 1}};
  RoverCamera camera{{.size = frame.size(), .fx = 500, .fy = 500, .cx = 310, .cy = 250}, /*coarseness=*/2, Sensor()};
};

TEST_F(LevelRoverCamera, DrawsAMarkerAtThePinholesPixelInAnyWindow) {
  for (const Vec3& place : {Vec3(2, 0.303, 0.31), Vec3(3.1, -0.47, 0.3)}) {
    for (const cv::Rect& window : {frame, cv::Rect(200, 330, 250, 120)}) {
      const cv::Moments moments = marker_moments(place, window);
      EXPECT_NEAR(window.x + moments.m10 / moments.m00, pinhole_pixel(place).x(), 0.01);
      EXPECT_NEAR(window.y + moments.m01 / moments.m00, pinhole_pixel(place).y(), 0.01);
    }
  }
}

TEST_F(LevelRoverCamera, AMarkerFadesWithTheSquareOfItsRange) {
  EXPECT_NEAR(marker_moments({1.5, 0, 1}, frame).m00 / marker_moments({3, 0, 1}, frame).m00, 4, 0.01);
}

TEST_F(LevelRoverCamera, AWallHidesAMarkerUnlessThatIsRaised) {
  EXPECT_EQ(marker_moments({5, 0, 0.6}, frame).m00, 0);
  EXPECT_GT(marker_moments({5, 0, 0.9}, frame).m00, 0);
}

TEST_F(LevelRoverCamera, DrawsTheRoverBetweenItsNearCorners) {
  const cv::Mat1f empty = camera.light(frame, 1);
  const Rover rover = example_rover();
  const RoverSight sight{.rover = rover, .map_from_rover = {.translation = {3, 0, 0}}};
  camera.look(landscape, map_from_camera, &sight);
  const cv::Rect drawn = cv::boundingRect(cv::Mat(cv::abs(camera.light(frame, 1) - empty) > 10));
  const double near = 3 - rover.length / 2;
  EXPECT_NEAR(drawn.x, pinhole_pixel({near, rover.width / 2, 0}).x(), 3);
  EXPECT_NEAR(drawn.br().x, pinhole_pixel({near, -rover.width / 2, 0}).x(), 3);
  EXPECT_NEAR(drawn.br().y, pinhole_pixel({near, 0, 0}).y(), 3);
}

}  // namespace
}  // namespace shadowline
