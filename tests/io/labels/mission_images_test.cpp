
#include "io/labels/mission_images.h"
#include "io/cameras/survey_json.h"
#include "io/images/frame_file.h"
#include "io/images/image_file.h"
#include "io/labels/label.h"
#include "tests/support/mission_label.h"

namespace shadowline {
namespace {

std::string pds3_image(const std::string& eye, int drive) {
  return replaced(LabelledEye{.eye = eye}.pds3(), "(5, 1, 0)", fmt::format("(5, {}, 0)", drive));
}

// The names of each view's frames, as "left+right".
std::vector<std::string> paired_names(const Survey& survey) {
  std::vector<std::string> names;
  names.reserve(survey.views.size());
  for (const View& view : survey.views) {
    names.push_back(fs::path(view.frames[kLeft].path).stem().string() + "+" +
                    fs::path(view.frames[kRight].path).stem().string());
  }
  return names;
}

TEST(Mission, PairsLabelledImagesInAnEastNorthUpMapAndNamesWhatIsLeftOver) {
  const Scratch scratch;
  scratch.write("l.IMG", pds3_image("LEFT", 1));
  scratch.write("r.img", pds3_image("RIGHT", 1));
  scratch.write("alone.IMG", pds3_image("LEFT", 2));
  scratch.write("notes.txt", "no image");
  const auto [stops, warnings] = read_survey({scratch / ""});
  const Survey& survey = stops.at(0);
  ASSERT_EQ(survey.views.size(), 1U);
  const Pose& left = survey.views[0].cameras[kLeft].map_from_camera;
  EXPECT_LT((left.translation - Vec3(1, 0.2, 2)).norm(), 1e-6);
  EXPECT_LT((left.rotation.col(2) - Vec3::UnitX()).norm() + (left.rotation.col(1) + Vec3::UnitZ()).norm(), 1e-6);
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("alone.IMG: no right image")));

  scratch.write("partner.IMG", pds3_image("RIGHT", 2));
  EXPECT_EQ(read_survey({scratch / ""}).stops.size(), 2U);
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
    const Label label = read_labels(scratch.write("a.json", record.dump())).at(0);
    EXPECT_EQ(label.model.value().h, Vec3(32, 80, 0));
    EXPECT_EQ(label.model->linearity, 0.4);
    EXPECT_EQ(label.eye, kLeft);
    EXPECT_FALSE(label.attitude);
  }
}

TEST(Mission, PairsEyesThatSeeTheSameGround) {
  const Scratch scratch;
  // Fields of 1.8° that converge by 8° on ground 2.8 m away, and the next pair of that mosaic.
  for (const auto& [name, pan] : {std::pair("a", 0.0), std::pair("b", 1.5)}) {
    scratch.write(name + std::string("l.IMG"), LabelledEye{"LEFT", pan + 5.7, 45, 2000}.pds3());
    scratch.write(name + std::string("r.IMG"), LabelledEye{"RIGHT", pan - 5.7, 45, 2000}.pds3());
  }
  // A wide eye and a narrow one.
  scratch.write("cl.IMG", LabelledEye{"LEFT", -50, 30, 80}.pds3());
  scratch.write("cr.IMG", LabelledEye{"RIGHT", -50, 30, 240}.pds3());
  // Parallel, but so narrow that they share no ground.
  scratch.write("dl.IMG", LabelledEye{"LEFT", 40, 60, 20000}.pds3());
  scratch.write("dr.IMG", LabelledEye{"RIGHT", 41, 60, 20000}.pds3());
  const auto [stops, warnings] = read_survey({scratch / ""});
  const Survey& survey = stops.at(0);
  EXPECT_THAT(paired_names(survey), testing::ElementsAre("al+ar", "bl+br", "cl+cr"));
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("dl.IMG: no right image sees"), HasSubstr("dr.IMG")));
}

TEST(Mission, PicksOneImageOfEachExposureFromAnArchivesFolder) {
  const Scratch scratch;
  for (const std::string eye : {"LEFT", "RIGHT"}) {
    const std::string clock = "SPACECRAFT_CLOCK_START_COUNT = 500.25\n";
    const auto write = [&](const char* product, const LabelledEye& image) {
      scratch.write(eye + product + ".IMG", image.pds3());
    };
    for (const char* product : {"_500EDR_M1", "_500RAD_M1", "_500RAD_M2"}) write(product, {.eye = eye, .more = clock});
    write("_500XYZ_M1", {.eye = eye, .more = clock + "DERIVED_IMAGE_TYPE = XYZ_MAP"});
    write("_500RADTM1", {.eye = eye, .focal_length = 20, .more = clock + "IMAGE_TYPE = THUMBNAIL"});
    write("_500RASLM1", {.eye = eye, .pan = 1, .more = clock + "GEOMETRY_PROJECTION_TYPE = LINEARIZED"});
    write("_900EDR_M1", {.eye = eye, .more = "SPACECRAFT_CLOCK_START_COUNT = 900"});
    write_png(scratch / (eye + "_500RAD_M2.png"), cv::Mat1b(8, 8, 9));
  }
  scratch.write("copy.LBL", replaced(LabelledEye{.more = "SPACECRAFT_CLOCK_START_COUNT = 900"}.pds3(), "= 33",
                                     R"(= ("LEFT_900EDR_M1.IMG", 33))"));
  const auto [stops, warnings] = read_survey({scratch / ""});
  const Survey& survey = stops.at(0);
  EXPECT_THAT(paired_names(survey),
              testing::ElementsAre("LEFT_500RAD_M2+RIGHT_500RAD_M2", "LEFT_900EDR_M1+RIGHT_900EDR_M1"));
  EXPECT_THAT(
      warnings,
      testing::ElementsAre(
          HasSubstr("copies of a labelled image: LEFT_500RAD_M2.png"),
          HasSubstr("derived products (XYZ_MAP): LEFT_500XYZ_M1.IMG"),
          HasSubstr("versions of an exposure that is used: LEFT_500EDR_M1.IMG, LEFT_500RAD_M1.IMG, LEFT_500RASLM1.IMG"),
          HasSubstr("thumbnails: LEFT_500RADTM1.IMG")));
}

TEST(Mission, JoinsTheTilesOfAFrameBeforePairing) {
  const Scratch scratch;
  for (const std::string eye : {"LEFT", "RIGHT"}) {
    scratch.write(eye + "1.IMG", LabelledEye{.eye = eye, .window = {44, 0, 20, 64}}.pds3());
    scratch.write(eye + "2.IMG", LabelledEye{.eye = eye, .window = {0, 0, 24, 64}}.pds3());
    scratch.write(eye + "3.IMG", LabelledEye{.eye = eye, .window = {20, 0, 24, 64}}.pds3());
  }
  const Survey survey = survey_from_json(to_json(read_survey({scratch / ""}).stops.at(0)));
  ASSERT_EQ(survey.views.size(), 1U);
  const View& view = survey.views[0];
  EXPECT_EQ(view.cameras[kRight].lens.size, cv::Size(64, 64));
  EXPECT_NEAR(view.cameras[kRight].lens.cx, 32, 1e-6);
  EXPECT_EQ(view.frames[kRight].tiles.at(0).window, cv::Rect(44, 0, 20, 64));
  EXPECT_EQ(read_frame(view.frames[kLeft]).grey.size(), cv::Size(64, 64));
}

TEST(Mission, StripsAndSubFramesAreNoVersionsOfTheirFrame) {
  const Scratch scratch;
  for (const std::string eye : {"LEFT", "RIGHT"}) {
    for (int strip = 0; strip < 8; ++strip) {
      scratch.write(fmt::format("strips/{}{}.IMG", eye, strip),
                    LabelledEye{.eye = eye, .window = {0, 8 * strip, 64, 8}}.pds3());
    }
    scratch.write("nested/" + eye + "_whole.IMG", LabelledEye{.eye = eye}.pds3());
    scratch.write("nested/" + eye + "_part.IMG",
                  LabelledEye{.eye = eye, .focal_length = 320, .window = {-2, -2, 68, 68}}.pds3());
  }
  EXPECT_EQ(read_survey({scratch / "strips"}).stops.at(0).views.at(0).frames[kLeft].tiles.size(), 8U);
  write_png(scratch / "nested/LEFT_whole2.png", cv::Mat1b(8, 8, 9));
  const auto [stops, warnings] = read_survey({scratch / "nested"});
  const Survey& survey = stops.at(0);
  EXPECT_THAT(paired_names(survey), testing::ElementsAre("LEFT_part+RIGHT_part", "LEFT_whole+RIGHT_whole"));
  EXPECT_THAT(warnings, testing::ElementsAre(HasSubstr("LEFT_whole2.png: it has no label")));
}

TEST(Mission, ReadsAFeedAndItsHighestVersionsAndKnowsWhoseRoverItIs) {
  for (const auto& [instrument, boxes] : {std::pair("NAVCAM_", 3U), std::pair("NAV_", 0U)}) {
    const Scratch scratch;
    const Json records = {LabelledEye().record("NLF_0001_J", instrument),
                          LabelledEye{.eye = "RIGHT"}.record("NRF_0001_J", instrument),
                          LabelledEye().record("NLF_0002_J", instrument)};
    scratch.write("feed.json", Json{{"images", records}}.dump());
    for (const char* name : {"NLF_0001_J01.png", "NLF_0001_J03.png", "NRF_0001_J02.png"}) {
      write_png(scratch / name, cv::Mat1b(64, 64, 9));
    }
    const auto [stops, warnings] = read_survey({scratch / ""});
    const Survey& survey = stops.at(0);
    EXPECT_THAT(paired_names(survey), testing::ElementsAre("NLF_0001_J03+NRF_0001_J02"));
    EXPECT_EQ(survey.vehicle_boxes.size(), boxes);
    EXPECT_THAT(warnings,
                testing::ElementsAre(HasSubstr("NLF_0001_J01.png"), HasSubstr("pictures are not there: NLF_0002_J")));
  }
}

TEST(Mission, QuestionsAModelThatIsForALargerPicture) {
  const Scratch scratch;
  for (const std::string eye : {"LEFT", "RIGHT"}) {
    scratch.write(eye + ".IMG", LabelledEye{.eye = eye, .depression = 20, .window = {0, 0, 32, 32}}.pds3());
  }
  EXPECT_THAT(read_survey({scratch / ""}).warnings, testing::ElementsAre(HasSubstr("centred at 32, 32 in 32 × 32")));
}

TEST(Mission, ADetachedLabelCannotPointOutOfItsFolder) {
  const Scratch scratch;
  const std::string label = replaced(pds3_image("LEFT", 1), "^IMAGE = 33", R"(^IMAGE = ("/vsimem/a.IMG", 1))");
  EXPECT_THAT(error_of([&] { read_labels(scratch.write("a.LBL", label)); }), HasSubstr("beside the label"));
}

}  // namespace

}  // namespace shadowline
