// Whole runs of rigs that are not two like cameras side by side, on rendered ground whose heights are known.
#include <opencv2/imgproc.hpp>

#include "io/images/image_file.h"
#include "sim/render.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

double rolling_ground(const Vec2& place) { return 0.05 * std::sin(2 * place.x()) * std::cos(1.5 * place.y()); }

// Three views from 1.5 m, 35° down. The poses are set here, and not by the code that reads site files.
struct RenderedRig : Scratch {
  // `roll` is clockwise from behind, and `knock` is a turn of the right camera that the site file does not know of.
  RenderedRig(const Vec3& right_in_left, double roll, int right_zoom = 1, const Vec3& knock = Vec3::Zero()) {
    const Grid fine = square_grid(0.02, 7);
    const Landscape landscape(fine, dem_of(fine, rolling_ground).height, {}, 1);
    std::string views = "left,right,pan,tilt\n";
    for (const int pan : {-25, 0, 25}) {
      const Mat3 turn =
          rotation_z(radians(pan)) * rotation_y(radians(35)) * head_from_level_camera() * rotation_z(radians(roll));
      for (const int eye : {kLeft, kRight}) {
        // The simulator's texture depends on the focal length, so a wide eye is rendered like the other and reduced.
        const int size = eye == kLeft ? right_zoom : 1;
        const Renderer renderer({.size = {400 * size, 300 * size},
                                 .fx = 400.0 * right_zoom,
                                 .fy = 400.0 * right_zoom,
                                 .cx = 200 * size - 0.5,
                                 .cy = 150 * size - 0.5});
        const Pose pose{turn * rotation_from_vector(eye * knock), Vec3(0, 0, 1.5) + turn * right_in_left * (eye - 0.5)};
        cv::Mat frame;
        cv::resize(renderer.render(landscape, pose, {}, 100 + pan + eye), frame, {400, 300}, 0, 0, cv::INTER_AREA);
        write_png(*this / fmt::format("{}{}.png", kEyeNames[eye], pan), frame);
      }
      views += fmt::format("left{0}.png,right{0}.png,{0},-35\n", pan);
    }
    write("views.csv", views);
    write("stereo.yml", fmt::format("M1: [400, 0, 199.5, 0, 400, 149.5, 0, 0, 1]\nM2: [{0}, 0, 199.5, 0, {0}, 149.5, "
                                    "0, 0, 1]\nR: [0, 0, 0]\nT: [{1}, {2}, 0]\n",
                                    400 * right_zoom, -right_in_left.x(), -right_in_left.y()));
  }

  Outcome run(const std::string& head, const Words& more = {"--until", "dem"}) const {
    write("site.yaml", fmt::format("stereo: stereo.yml\nhead: {{{}}}\nviews: views.csv\n", head));
    Words words = {"run", *this / "site.yaml", "-o", *this / "out", "--cell", "0.04", "--radius", "4"};
    words.insert(words.end(), more.begin(), more.end());
    return shadowline(words);
  }

  void expect_true_ground(const std::string& head, double least_area) const {
    const Outcome outcome = run(head);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(outcome.err, testing::Not(HasSubstr("may be wrong")));
    const Raster dem = read_raster(*this / "out/dem/dem.tif");
    std::vector<float> errors = cv::Mat1f(cv::abs(dem.values - dem_of(dem.grid, rolling_ground).height)).reshape(1, 1);
    std::erase_if(errors, [](float error) { return std::isnan(error); });
    EXPECT_GT(static_cast<double>(errors.size()) * square(0.04), least_area);
    EXPECT_LT(median(errors), 0.006);
    EXPECT_LT(quantile(errors, 0.9), 0.015);
  }
};

TEST(OtherRigs, OneEyeAboveTheOtherCalibratesItsKnock) {
  RenderedRig({0, 0.25, 0}, 0, 1, {0.006, -0.008, 0.005}).expect_true_ground("height: 1.5", 8);
  RenderedRig({0, -0.25, 0}, 0).expect_true_ground("height: 1.5", 8);
}

TEST(OtherRigs, ARigOnItsSideOrAskew) {
  RenderedRig({0.25, 0, 0}, 90).expect_true_ground("height: 1.5, roll: 90", 8);
  RenderedRig({0.25, 0, 0}, -30).expect_true_ground("height: 1.5, roll: -30", 8);
}

TEST(OtherRigs, EyesOfDifferentFocalLengths) { RenderedRig({0.25, 0, 0}, 0, 3).expect_true_ground("height: 1.5", 1.5); }

TEST(OtherRigs, UpsideDownIsRightIfStatedAndFlaggedEverywhereIfNot) {
  const RenderedRig rig({0.25, 0, 0}, 180);
  rig.expect_true_ground("height: 1.5, roll: 180", 8);
  const Outcome unstated = rig.run("height: 1.5", {"--no-calibrate"});
  for (const std::string& place :
       {unstated.err, read_text(rig / "out/summary.json"), read_text(rig / "out/report/data.js")}) {
    EXPECT_TRUE(place.find("the rig is upside down") != std::string::npos) << unstated.err;
  }
  EXPECT_EQ(rig.run("height: 1.5", {"--no-calibrate", "--strict"}).status, 2);
}

}  // namespace
}  // namespace shadowline
