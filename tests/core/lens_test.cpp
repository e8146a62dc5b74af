#include <opencv2/calib3d.hpp>

#include "core/lens.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

const std::array<Vec3, 3> kLensPoints = {{{0.3, -0.2, 1.0}, {-0.9, 0.5, 1.2}, {0.05, 0.7, 0.8}}};

Lens plain_lens(LensModel model, const std::array<double, 12>& distortion) {
  return {model, {1000, 800}, 800, 810, 500, 400, 0, distortion};
}

// Stated in a frame that is turned and shifted against the camera's, as a label's is.
Camera jpl_camera(LensModel model, double linearity, const Pose& frame_from_camera) {
  const Mat3& turn = frame_from_camera.rotation;
  const Vec3 axis(std::sin(0.01) * std::cos(-0.02), std::sin(-0.02), std::cos(0.01) * std::cos(-0.02));
  return *camera_from_cahv({model,
                            frame_from_camera.translation,
                            turn.col(2),
                            turn * Vec3(800, 0, 500),
                            turn * Vec3(0, 810, 400),
                            turn * axis,
                            {0.001, -0.08, 0.01},
                            {0.003, 0.002, -0.001},
                            linearity},
                           {1000, 800});
}

void expect_pixels(const Camera& camera, const Pose& frame_from_camera, const std::array<Vec2, 3>& pixels) {
  for (std::size_t i = 0; i < pixels.size(); ++i) {
    EXPECT_LT(
        (*camera.lens.project(camera.map_from_camera.inverse() * (frame_from_camera * kLensPoints[i].normalized())) -
         pixels[i])
            .norm(),
        1e-4)
        << i;
  }
}

// The pixels are what mrcal.project of mrcal 2.2 gives for the same parameters. It takes CAHVORE points to be 1 m away.
TEST(Lens, ProjectsAsMrcalDoes) {
  expect_pixels({plain_lens(LensModel::kPinhole, {-0.2, 0.05, 0.001, -0.002, 0.01, 0.02, -0.01, 0.003}), {}}, {},
                {{{732.807141, 242.82008}, {-28.282869, 697.092864}, {542.384924, 1018.882582}}});
  const Pose pose{rotation_from_rpy(0.4, -1.1, 2.0), {0.8, 0.5, -1.9}};
  expect_pixels(jpl_camera(LensModel::kCahv, 1, pose), pose, {{{740, 238}, {-100, 737.5}, {550, 1108.75}}});
  expect_pixels(jpl_camera(LensModel::kCahvor, 1, pose), pose,
                {{{738.118034, 239.182695}, {-66.37398, 717.938128}, {547.578255, 1066.948521}}});
  expect_pixels(jpl_camera(LensModel::kCahvore, 0.37, pose), pose,
                {{{731.04583, 243.627125}, {17.776595, 668.983696}, {541.600022, 963.758874}}});
  expect_pixels(jpl_camera(LensModel::kCahvore, 0, pose), pose,
                {{{729.969156, 244.303745}, {28.624465, 662.672968}, {540.834571, 950.546504}}});
}

TEST(Lens, FisheyeProjectsAsOpenCvDoes) {
  const Lens lens = plain_lens(LensModel::kFisheye, {-0.03, 0.01, -0.004, 0.001});
  for (const Vec3& point : kLensPoints) {
    std::vector<cv::Point2d> pixels;
    cv::fisheye::projectPoints(std::vector<cv::Point3d>{{point.x(), point.y(), point.z()}}, pixels, cv::Vec3d(),
                               cv::Vec3d(), cv::Matx33d(800, 0, 500, 0, 810, 400, 0, 0, 1),
                               cv::Vec4d(-0.03, 0.01, -0.004, 0.001));
    EXPECT_LT((*lens.project(point) - Vec2(pixels[0].x, pixels[0].y)).norm(), 1e-6);
  }
}

TEST(Lens, EveryModelProjectsItsOwnRaysBack) {
  const std::array lenses = {plain_lens(LensModel::kPinhole, {-0.2, 0.05, 0.001, -0.002}),
                             plain_lens(LensModel::kFisheye, {-0.03, 0.01}), jpl_camera(LensModel::kCahv, 1, {}).lens,
                             jpl_camera(LensModel::kCahvor, 1, {}).lens,
                             jpl_camera(LensModel::kCahvore, 0.37, {}).lens};
  EXPECT_TRUE(holds([&](std::uint64_t seed) {
    Random random(seed);
    const Lens& lens = lenses[random.index(lenses.size())];
    const Vec2 pixel(random.uniform(0, 999), random.uniform(0, 799));
    const Ray ray = lens.unproject(pixel).value();
    RC_ASSERT((lens.project(ray.origin + random.uniform(0.3, 50) * ray.direction).value() - pixel).norm() < 1e-4);
  }));
}

TEST(Lens, HasNoPixelBehindItAndZerosAreNoCamera) {
  EXPECT_FALSE(plain_lens(LensModel::kPinhole, {}).project({0, 0, -1}));
  EXPECT_FALSE(camera_from_cahv({}, {256, 256}));
}

TEST(Lens, FieldRefusesWhatThePolynomialFoldsBackIntoTheFrame) {
  const Lens lens = plain_lens(LensModel::kPinhole, {-0.1});
  const Vec3 far_outside(3.1, 0, 1);
  ASSERT_TRUE(lens.contains(*lens.project(far_outside)));
  EXPECT_FALSE(Field(lens).project(far_outside));
}

}  // namespace

}  // namespace shadowline
