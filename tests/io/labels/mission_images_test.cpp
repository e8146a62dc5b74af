
#include "io/labels/mission_images.h"
#include "io/images/image_file.h"
#include "io/labels/label.h"
#include "tests/support/scratch.h"

namespace shadowline {
namespace {

// A rover that faces east, with a level camera 2 m up that looks ahead. The rover's frame has y right and z down.
std::string pds3_image(const std::string& eye, int drive) {
  std::string label = fmt::format(R"(PDS_VERSION_ID = PDS3
RECORD_TYPE = FIXED_LENGTH
RECORD_BYTES = 64
^IMAGE = 33
INSTRUMENT_HOST_ID = MSL
INSTRUMENT_ID = NAV_{0}_B
FRAME_ID = {0}
ROVER_MOTION_COUNTER = (5, {1}, 0)
GROUP = GEOMETRIC_CAMERA_MODEL
  MODEL_TYPE = CAHV
  MODEL_COMPONENT_1 = (1.0, {2}, -2.0)
  MODEL_COMPONENT_2 = (1.0, 0.0, 0.0)
  MODEL_COMPONENT_3 = (32.0, 80.0, 0.0)
  MODEL_COMPONENT_4 = (32.0, 0.0, 80.0)
  REFERENCE_COORD_SYSTEM_NAME = ROVER_NAV_FRAME
END_GROUP = GEOMETRIC_CAMERA_MODEL
GROUP = ROVER_COORDINATE_SYSTEM
  ORIGIN_ROTATION_QUATERNION = (0.70710678, 0.0, 0.0, 0.70710678)
END_GROUP = ROVER_COORDINATE_SYSTEM
OBJECT = IMAGE
  LINES = 64
  LINE_SAMPLES = 64
  SAMPLE_TYPE = UNSIGNED_INTEGER
  SAMPLE_BITS = 8
END_OBJECT = IMAGE
END
)",
                                  eye, drive, eye == "LEFT" ? -0.2 : 0.2);
  label.resize(2048, ' ');
  return label + std::string(4096, 'x');
}

TEST(Mission, PairsLabelledImagesInAnEastNorthUpMapAndNamesWhatIsLeftOver) {
  const Scratch scratch;
  scratch.write("l.IMG", pds3_image("LEFT", 1));
  scratch.write("r.img", pds3_image("RIGHT", 1));
  scratch.write("alone.IMG", pds3_image("LEFT", 2));
  scratch.write("notes.txt", "no image");
  const auto [survey, warnings] = read_survey({scratch / ""});
  ASSERT_EQ(survey.views.size(), 1U);
  const Pose& left = survey.views[0].cameras[kLeft].map_from_camera;
  EXPECT_LT((left.translation - Vec3(1, 0.2, 2)).norm(), 1e-6);
  EXPECT_LT((left.rotation.col(2) - Vec3::UnitX()).norm() + (left.rotation.col(1) + Vec3::UnitZ()).norm(), 1e-6);
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("alone.IMG: no right image")));

  scratch.write("partner.IMG", pds3_image("RIGHT", 2));
  EXPECT_THAT(error_of([&] { read_survey({scratch / ""}); }), HasSubstr("one rover position"));
}

TEST(Mission, ReadsBothOrdersOfARawImageRecord) {
  const Scratch scratch;
  const std::string cah = "(1,0.2,-2);(1,0,0);(32,80,0)", vore = "(32,0,80);(1,0,0);(0,0.01,0);(0.001,0,0)";
  for (const std::string& components :
       {fmt::format("{};{};3.0;0.4", cah, vore), fmt::format("3.0;0.4;{};{}", vore, cah)}) {
    const Json record = {{"imageid", "a"},
                         {"attitude", "UNK"},
                         {"camera",
                          {{"instrument", "NAVCAM_LEFT"},
                           {"camera_model_type", "CAHVORE"},
                           {"camera_position", "(1,0.2,-2)"},
                           {"camera_model_component_list", components}}}};
    const Label label = read_label(scratch.write("a.json", record.dump())).value();
    EXPECT_EQ(label.model.value().h, Vec3(32, 80, 0));
    EXPECT_EQ(label.model->linearity, 0.4);
    EXPECT_EQ(label.eye, kLeft);
    EXPECT_FALSE(label.attitude);
  }
}

TEST(Mission, ADetachedLabelCannotPointOutOfItsFolder) {
  const Scratch scratch;
  const std::string label = replaced(pds3_image("LEFT", 1), "^IMAGE = 33", R"(^IMAGE = ("/vsimem/a.IMG", 1))");
  EXPECT_THAT(error_of([&] { read_label(scratch.write("a.LBL", label)); }), HasSubstr("beside the label"));
}

}  // namespace

}  // namespace shadowline
