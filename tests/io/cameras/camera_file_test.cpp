#include "io/cameras/camera_file.h"

#include <opencv2/calib3d.hpp>

#include "io/cameras/site_file.h"
#include "io/describe_file.h"
#include "io/images/image_file.h"
#include "tests/support/warnings.h"

namespace shadowline {
namespace {

// All of these are one lens: 640 × 480, focal lengths of 500 and 510, centre 321, 239, and -0.2, 0.05, 0.001, 0.002.
const std::map<std::string, std::string> kOneLens = {
    {"cv.yml",
     "%YAML:1.0\n---\nimage_width: 640\nimage_height: 480\ncalibration_time: noon\navg_reprojection_error: 0.3\n"
     "camera_matrix: !!opencv-matrix\n  rows: 3\n  cols: 3\n  dt: d\n  data: [500, 0, 321, 0, 510, 239, 0, 0, 1]\n"
     "distortion_coefficients: [-0.2, 0.05, 0.001, 0.002, 0]\n"},
    {"ros.yaml",
     "width: 1400\nheight: 600\ndistortion_model: plumb_bob\nD: [-0.2, 0.05, 0.001, 0.002, 0]\n"
     "K: [1000, 0, 662.5, 0, 510, 279, 0, 0, 1]\nbinning_x: 2\nbinning_y: 0\n"
     "roi: {x_offset: 20, y_offset: 40, width: 1280, height: 480, do_rectify: false}\n"},
    {"mrcal.cahvor",
     "Dimensions = 640 480\nC = 1 2 3\nA = 1 0 0\nH = 321 500 0\nV = 239 0 510\nHs = 500\nLENSMODEL_OPENCV4 = -0.2 "
     "0.05 0.001 0.002\n"},
    {"cameras.txt", "# Camera list\n7 OPENCV 640 480 500 510 321.5 239.5 -0.2 0.05 0.001 0.002\n"},
    {"chain.yaml",
     "cam0:\n  camera_model: pinhole\n  intrinsics: [500, 510, 321, 239]\n  distortion_model: radtan\n"
     "  distortion_coeffs: [-0.2, 0.05, 0.001, 0.002]\n  resolution: [640, 480]\n  rostopic: /left\n"},
    {"asp.tsai",
     "VERSION_4\nPINHOLE\nfu = 5\nfv = 5.1\ncu = 3.21\ncv = 2.39\nu_direction = 1 0 0\nv_direction = 0 1 "
     "0\nw_direction = 0 0 1\n"
     "C = 0 0 0\nR = 1 0 0 0 1 0 0 0 1\npitch = 0.01\nTSAI\nk1 = -0.2\nk2 = 0.05\np1 = 0.001\np2 = 0.002\n"}};

std::string camera_file_error(const std::string& name, const std::string& from, const std::string& to) {
  return error_of([&] { read_camera_file(Scratch().write(name, replaced(kOneLens.at(name), from, to))); });
}

// A site of one level view, whose frames are 640 × 480.
struct RigFolder : Scratch {
  Survey survey(const std::string& keys) const {
    write_png(*this / "a.png", cv::Mat1b(480, 640, 9));
    return read_site_file(write("site.yaml", keys + "\nviews: [{left: a.png, right: a.png, pan: 0, tilt: 0}]\n"));
  }
  StereoCameras cameras(const std::string& keys) const { return survey(keys).views[0].cameras; }
  std::string error(const std::string& keys) const {
    return error_of([&] { survey(keys); });
  }
};

TEST(CameraFile, EveryFormatProjectsAsOpenCvDoes) {
  const Scratch scratch;
  std::vector<cv::Point2d> expected;
  cv::projectPoints(std::vector<cv::Point3d>{{0.4, -0.3, 1}}, cv::Vec3d(), cv::Vec3d(),
                    cv::Matx33d(500, 0, 321, 0, 510, 239, 0, 0, 1), cv::Vec4d(-0.2, 0.05, 0.001, 0.002), expected);
  std::set<std::string> kinds;
  for (const auto& [name, text] : kOneLens) {
    CameraFile file;
    EXPECT_EQ(warnings_of([&, path = scratch.write(name, text)] { file = read_camera_file(path); }), "");
    const Lens& lens = file.cameras.at(0).raw.value().lens;
    EXPECT_EQ(lens.size, name == "asp.tsai" ? cv::Size() : cv::Size(640, 480)) << name;
    EXPECT_LT((lens.project({0.4, -0.3, 1}).value() - Vec2(expected[0].x, expected[0].y)).norm(), 1e-9) << name;
    kinds.insert(describe_file(scratch / name).at("kind").get<std::string>());
  }
  EXPECT_GE(kinds.size(), 5U);
}

TEST(CameraFile, WhatCannotBeUsedIsRefusedByItsName) {
  EXPECT_THAT(camera_file_error("cv.yml", "calibration_time: noon", "xi: 0.9"), HasSubstr("cv.yml:5: xi is not known"));
  EXPECT_THAT(camera_file_error("cv.yml", "distortion_coefficients", "distortion_coeficients"),
              HasSubstr("distortion_coeficients"));
  EXPECT_THAT(camera_file_error("cv.yml", "500, 0,", "500, 2,"), HasSubstr("skew"));
  EXPECT_THAT(camera_file_error("mrcal.cahvor", "OPENCV4", "SPLINED_STEREOGRAPHIC"),
              HasSubstr("LENSMODEL_SPLINED_STEREOGRAPHIC"));
  EXPECT_THAT(camera_file_error("cameras.txt", "OPENCV", "THIN_PRISM_FISHEYE"),
              HasSubstr("cameras.txt:2: the model THIN_PRISM_FISHEYE"));
  EXPECT_THAT(camera_file_error("chain.yaml", "pinhole", "omni"), HasSubstr("camera_model is omni"));
  EXPECT_THAT(camera_file_error("chain.yaml", "radtan", "fov"), HasSubstr("distortion_model is \"fov\""));
  EXPECT_THAT(camera_file_error("asp.tsai", "TSAI", "BrownConrady"), HasSubstr("asp.tsai:13: \"BrownConrady\""));
  for (const std::string key : {"transformation_matrix", "distortion_grid", "updatedCameraMatrix"}) {
    EXPECT_THAT(camera_file_error("cv.yml", "calibration_time: noon", key + ": k1=0.3"),
                HasSubstr(key + " is not known"));
  }
  EXPECT_THAT(camera_file_error("cv.yml", "calibration_time: noon", "model: pinhole\ncamera_model: omni"),
              HasSubstr("omni"));
  EXPECT_THAT(camera_file_error("asp.tsai", "p2", "k4"), HasSubstr("k4 is not known"));
}

TEST(CameraFile, ReadsWhatOtherProgramsAddToOpenCvsKeys) {
  for (const char* keys : {"cameraMatrix_std_dev: [1, 2]\nframesCount: 20", "camera_model: Logitech C920",
                           "R: [0, 0.1, 0]\nT: [1, 2, 3]"}) {
    EXPECT_EQ(camera_file_error("cv.yml", "calibration_time: noon", keys), "no error");
  }
}

TEST(CameraFile, EveryKindOfPairGivesTheSamePose) {
  // The right camera is 0.2 m to the right, and turned 0.1 rad to the left. A point ahead of the left camera is then
  // at:
  const Vec3 in_right(2 * std::sin(0.1) - 0.2 * std::cos(0.1), 0, 2 * std::cos(0.1) + 0.2 * std::sin(0.1));
  const double c = std::cos(0.1);
  const double s = std::sin(0.1);
  const std::string k = "[500, 0, 320, 0, 500, 240, 0, 0, 1]";
  const RigFolder folder;
  folder.write("cv.yml", fmt::format("M1: {0}\nM2: {0}\nR: [0, 0.1, 0]\nT: [{1}, 0, {2}]\n", k, -0.2 * c, 0.2 * s));
  const std::string chain = kOneLens.at("chain.yaml");
  folder.write("chain.yaml",
               chain + replaced(chain, "cam0", "cam1") +
                   fmt::format("  T_cn_cnm1: [[{0}, 0, {1}, {2}], [0, 1, 0, 0], [{3}, 0, {0}, {4}], [0, 0, 0, 1]]\n", c,
                               s, -0.2 * c, -s, 0.2 * s));
  const std::string turned = fmt::format("{0} 0 {1} 0 1 0 {2} 0 {0}", c, -s, s);
  folder.write(
      "l.yaml",
      fmt::format("K: {}\nR: [1, 0, 0, 0, 1, 0, 0, 0, 1]\nP: [400, 0, 320, 0, 0, 400, 240, 0, 0, 0, 1, 0]\n", k));
  folder.write("r.yaml", fmt::format("K: {}\nR: [{}]\nP: [400, 0, 320, -80, 0, 400, 240, 0, 0, 0, 1, 0]\n", k,
                                     replaced(turned, " ", ", ")));
  folder.write("l.tsai", kOneLens.at("asp.tsai"));
  folder.write("r.tsai", replaced(replaced(kOneLens.at("asp.tsai"), "C = 0", "C = 0.2"), "1 0 0 0 1 0 0 0 1", turned));
  for (const char* keys :
       {"stereo: cv.yml", "stereo: chain.yaml", "cameras: {left: {file: l.yaml}, right: {file: r.yaml}}",
        "cameras: {left: {file: l.tsai}, right: {file: r.tsai}}"}) {
    const Pose right_from_left = folder.cameras(keys + std::string("\nhead: {height: 1}")).left_from_right().inverse();
    EXPECT_LT((right_from_left * Vec3(0, 0, 2) - in_right).norm(), 1e-9) << keys;
  }

  const StereoCameras rectified = folder.cameras(
      "cameras: {left: {file: l.yaml, rectified: true}, right: {file: r.yaml, rectified: true}}\nhead: {height: 1}");
  EXPECT_EQ(rectified[kRight].lens.fx, 400);
  EXPECT_LT((rectified.left_from_right() * Vec3(0, 0, 2) - Vec3(0.2, 0, 2)).norm(), 1e-9);
  EXPECT_THAT(
      folder.error("cameras: {left: {file: l.yaml, rectified: true}, right: {file: r.yaml}}\nhead: {height: 1}"),
      HasSubstr("one eye"));
  EXPECT_THAT(
      warnings_of([&] {
        folder.survey("cameras: {left: {file: l.yaml}, right: {file: r.yaml}}\nhead: {height: 1, baseline: 0.3}");
      }),
      HasSubstr("poses are not used"));
  folder.write("cv.yml", fmt::format("M1: {0}\nM2: {0}\nR: [0, 0, 0]\nT: [-200, 0, 0]\n", k));
  EXPECT_THAT(folder.error("stereo: cv.yml\nhead: {height: 1}"), HasSubstr("metres"));
}

TEST(CameraFile, ReadsKittiAndMiddlebury) {
  const RigFolder folder;
  const auto row = [](const char* key, double shift) {
    return fmt::format("{} 700 0 320 {} 0 700 240 0 0 0 1 0\n", key, shift);
  };
  folder.write("calib.txt",
               row("P0:", 0) + row("P1:", -350) + row("P2:", 42) + row("P3:", -336) + row("Tr_velo_cam", 1));
  EXPECT_THAT(warnings_of([&] {
                EXPECT_NEAR(folder.cameras("stereo: calib.txt\nhead: {height: 1}").left_from_right().translation.x(),
                            0.5, 1e-12);
              }),
              HasSubstr("cameras.left.id"));
  EXPECT_NEAR(folder.cameras("stereo: calib.txt\ncameras: {left: {id: 2}, right: {id: 3}}\nhead: {height: 1}")
                  .left_from_right()
                  .translation.x(),
              0.54, 1e-12);
  EXPECT_THAT(folder.error("stereo: calib.txt\ncameras: {left: {id: 1}}\nhead: {height: 1}"),
              HasSubstr("both eyes are camera 1"));
  folder.write("calib.txt", row("", 0) + row("", -350));
  EXPECT_EQ(describe_file(folder / "calib.txt").at("baseline"), 0.5);

  const std::string middlebury =
      "cam0=[700 0 300; 0 700 240; 0 0 1]\ncam1=[700 0 340; 0 700 240; 0 0 "
      "1]\ndoffs=40\nbaseline=193.001\nwidth=640\nheight=480\nndisp=280\n";
  folder.write("calib.txt", middlebury);
  const StereoCameras cameras = folder.cameras("stereo: calib.txt\nhead: {height: 1}");
  // The data set's own formula is Z = baseline × f / (d + doffs).
  const Vec3 point(0, 0, 0.193001 * 700 / (25 + 40));
  EXPECT_NEAR(cameras[kLeft].lens.project(point)->x() -
                  cameras[kRight].lens.project(cameras.left_from_right().inverse() * point)->x(),
              25, 1e-9);
  folder.write("calib.txt", replaced(middlebury, "doffs=40", "doffs=4"));
  EXPECT_THAT(folder.error("stereo: calib.txt\nhead: {height: 1}"), HasSubstr("doffs is 4"));
}

TEST(CameraFile, KeysBesideAFileAreUsedOrRefused) {
  const RigFolder folder;
  const auto both = [](const std::string& keys) {
    return fmt::format(
        "cameras: {{left: {{file: a.yml, {0}}}, right: {{file: a.yml, {0}}}}}\nhead: {{height: 1, baseline: 0.2}}",
        keys);
  };
  folder.write("a.yml", "K: [500, 0, 320, 0, 500, 240, 0, 0, 1]\nD: [0.1, 0, 0, 0]\n");
  // A fisheye's radius is θ (1 + k1 θ²).
  EXPECT_NEAR(folder.cameras(both("model: fisheye"))[kLeft].lens.project({1, 0, 1})->x(),
              320 + 500 * kPi / 4 * (1 + 0.1 * square(kPi / 4)), 1e-9);
  EXPECT_THAT(warnings_of([&] { folder.survey(both("bayer: none")); }), HasSubstr("as a fisheye has"));
  EXPECT_THAT(folder.error(both("fx: 400")), HasSubstr("file and fx both"));
  EXPECT_THAT(folder.error(both("rectified: true")), HasSubstr("does not describe such frames"));
  folder.write("a.yml", "K: [1000, 0, 640, 0, 1000, 480, 0, 0, 1]\n");
  EXPECT_THAT(folder.error(both("bayer: none")), HasSubstr("about 1281 × 961, not 640 × 480"));
  folder.write("a.yml", kOneLens.at("cv.yml"));
  EXPECT_THAT(folder.error(both("size: [320, 240]")), HasSubstr("is for 640 × 480"));
}

TEST(CameraFile, QuestionsALensOffItsFrameAndARigAskewOfItsBaseline) {
  const RigFolder folder;
  const std::string lens = "{size: [640, 480], fx: 500, fy: 500, cx: 480, cy: 240}";
  EXPECT_THAT(
      warnings_of([&] {
        folder.survey(fmt::format("cameras: {{left: {0}, right: {0}}}\nhead: {{height: 1, baseline: 0.2}}", lens));
      }),
      HasSubstr("far from the middle of 640 × 480"));
  folder.write("a.yml", fmt::format("M1: {0}\nM2: {0}\nR: [0, 0, 0]\nT: [-0.25, 0, -0.02]\n",
                                    "[500, 0, 320, 0, 500, 240, 0, 0, 1]"));
  EXPECT_THAT(warnings_of([&] { folder.survey("stereo: a.yml\nhead: {height: 1}"); }), HasSubstr("4.6° askew"));
  EXPECT_THAT(camera_file_error("ros.yaml", "binning_y: 0", "fisheye: true"), HasSubstr("another key says fisheye"));
}

TEST(CameraFile, ARolledOrVerticalRigHangsWhereItIsSaidTo) {
  const RigFolder folder;
  const std::string k = "[500, 0, 320, 0, 500, 240, 0, 0, 1]";
  folder.write("beside.yml", fmt::format("M1: {0}\nM2: {0}\nR: [0, 0, 0]\nT: [-0.2, 0, 0]\n", k));
  folder.write("below.yml", fmt::format("M1: {0}\nM2: {0}\nR: [0, 0, 0]\nT: [0, -0.2, 0]\n", k));
  const auto expect_left = [&](const std::string& keys, const Vec3& centre, const Vec3& down_the_frame) {
    const Pose left = folder.cameras(keys)[kLeft].map_from_camera;
    EXPECT_LT((left.translation - centre).norm(), 1e-12) << keys;
    EXPECT_LT((left.rotation.col(1) - down_the_frame).norm() + (left.rotation.col(2) - Vec3::UnitX()).norm(), 1e-12)
        << keys;
  };
  expect_left("stereo: beside.yml\nhead: {height: 1, roll: 180}", {0, -0.1, 1}, {0, 0, 1});
  expect_left("stereo: beside.yml\nhead: {height: 1, roll: 90}", {0, 0, 1.1}, {0, 1, 0});
  expect_left("stereo: below.yml\nhead: {height: 1}", {0, 0, 1.1}, {0, 0, -1});
}

}  // namespace
}  // namespace shadowline
