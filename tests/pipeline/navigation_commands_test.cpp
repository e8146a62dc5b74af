
#include "io/cameras/calibration_file.h"
#include "io/images/image_file.h"
#include "robot/navigation/stereo_head.h"
#include "shadowline/driving.h"
#include "sim/rover_view.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

TEST(LocateCommand, FindsTheRoverFromFilesAndSaysWhenThereIsNone) {
  const Scratch scratch;
  const StereoHead head = stereo_head(read_calibration(small_site() + "/truth/calibration.json"));
  const Rover rover = example_rover();
  const Landscape plain({.radius = 1, .relief = 0, .craters = 0, .rock_density = 0}, 1);
  const RoverSight sight{rover, {rotation_z(radians(70)), {2, 0.3, 0}}};
  std::string table = "left,right,pan,tilt,lit\n", unlit = table;
  for (int lit = 0; lit <= 4; ++lit) {
    for (const int eye : {kLeft, kRight}) {
      RoverCamera camera(head.lenses[eye], 4, {});
      camera.look(plain, head.cameras({radians(40), radians(-35)})[eye].map_from_camera, &sight);
      const cv::Rect frame({}, head.lenses[eye].size);
      cv::Mat1f light = camera.light(frame, 1);
      if (lit > 0) camera.add_marker(plain, sight.map_from_rover * rover.markers[lit - 1], frame, light, 3);
      write_png(scratch / fmt::format("{}{}.png", kEyeNames[eye], lit), read_out(light, 1, 2 * lit + eye));
    }
    table += fmt::format("left{0}.png,right{0}.png,40,-35,{0}\n", lit);
    unlit += fmt::format("left0.png,right0.png,40,-35,{}\n", lit);
  }
  const auto locate = [&](const std::string& frames, const std::string& output) {
    return shadowline({"locate", small_run(), scratch.write("frames.csv", frames), "--rover",
                       source_file("examples/rover.yaml"), "-o", scratch / output})
        .status;
  };
  ASSERT_EQ(locate(table, "pose.json"), 0);
  const Json pose = read_json(scratch / "pose.json");
  EXPECT_LT((vector_from_json(pose["position"]) - Vec3(2, 0.3, 0)).norm(), 0.015);
  EXPECT_NEAR(pose["heading"], 70, 2);
  EXPECT_EQ(pose["covariance"].size(), 6U);
  const api::LocateResult typed = api::locate(
      {.directory = small_run(), .frames = scratch / "frames.csv", .rover = source_file("examples/rover.yaml")});
  EXPECT_EQ(typed.heading, pose["heading"]);
  EXPECT_EQ(typed.covariance[0][5], pose["covariance"][0][5]);
  EXPECT_THAT(typed.markers, testing::ElementsAre(1, 2, 3, 4));
  EXPECT_EQ(locate(unlit, "none.json"), 3);
  EXPECT_FALSE(fs::exists(scratch / "none.json"));
}

TEST(DriveCommand, WritesAMissionForUplinkOnlyIfItsRehearsalArrives) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const std::string mission = scratch.write("mission.yaml", R"(start: {x: 1.6, y: 0}
tasks:
  study: [{action: "=spectrum", seconds: 600}]
mission:
  - {visit: [[2.2, 0.1], [2.8, 0.4, 90]], at_each: study}
)");
  const Words words = {"drive", work, "--mission", mission, "-o", scratch / "drive"};
  must_run(words);
  EXPECT_LT(read_json(scratch / "drive/drive.json")["final_error"], 0.05);
  EXPECT_THAT(read_text(scratch / "drive/uplink.yaml"),
              testing::ContainsRegex("waypoint: .2.2000, 0.1000.*spectrum.*heading: 90.*spectrum"));
  EXPECT_THAT(read_text(scratch / "drive/events.csv"), HasSubstr("'=spectrum"));

  Words stuck = words;
  stuck.insert(stuck.end(),
               {"--faults", scratch.write("faults.yaml", "loose_soil: [{at: [2, 0], radius: 1, slip: 1}]")});
  EXPECT_EQ(shadowline(stuck).status, 3);
  EXPECT_FALSE(fs::exists(scratch / "drive/uplink.yaml"));

  scratch.write("mission.yaml", "start: {x: 1.6, y: 0}\ntasks: {a: [{task: a}]}\nmission: [{task: a}]");
  EXPECT_THAT(shadowline(words).err, HasSubstr("contains itself"));
}

}  // namespace

}  // namespace shadowline
