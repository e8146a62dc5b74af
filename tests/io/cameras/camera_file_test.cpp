
#include "io/cameras/camera_file.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(CameraFile, OpenCvRosAndJplFilesGiveTheSameLens) {
  const Scratch scratch;
  const std::string matrix = "  rows: 3\n  cols: 3\n  data: [500, 0, 321, 0, 510, 239, 0, 0, 1]\n";
  const std::string size = "image_width: 640\nimage_height: 480\n";
  const std::array files = {
      scratch.write("cv.yml", "%YAML:1.0\n---\n" + size + "camera_matrix: !!opencv-matrix\n  dt: d\n" + matrix),
      scratch.write("ros.yaml", size + "distortion_model: plumb_bob\ncamera_matrix:\n" + matrix),
      scratch.write("jpl.cahvor", "Dimensions = 640 480\nC = 1 2 3\nA = 1 0 0\nH = 321 500 0\nV = 239 0 510\n")};
  for (const std::string& file : files) {
    const Lens lens = read_lens_file(file);
    EXPECT_EQ(lens.size, cv::Size(640, 480));
    EXPECT_LT((*lens.project({0.2, -0.1, 1}) - Vec2(421, 188)).norm(), 1e-9) << file;
  }
}

TEST(CameraFile, OpenCvsStereoPoseTakesLeftPointsToTheRightCamera) {
  const std::string lenses =
      "M1: [500, 0, 320, 0, 500, 240, 0, 0, 1]\nM2: [500, 0, 320, 0, 500, 240, 0, 0, 1]\nR: [0, 0.1, 0]\n";
  const StereoFile stereo = stereo_from_document(parse_yaml(lenses + "T: [-0.2, 0, 0]", "stereo.yml"));
  EXPECT_LT((stereo.left_from_right.translation - 0.2 * Vec3(std::cos(0.1), 0, std::sin(0.1))).norm(), 1e-12);
  EXPECT_THAT(error_of([&] { stereo_from_document(parse_yaml(lenses + "T: [-200, 0, 0]", "stereo.yml")); }),
              HasSubstr("metres"));
}

}  // namespace

}  // namespace shadowline
