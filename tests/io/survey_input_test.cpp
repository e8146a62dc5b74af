#include "io/survey_input.h"

#include "tests/support/mission_label.h"

namespace shadowline {
namespace {

const std::string kRigText =
    "cameras: {left: &lens {size: [64, 64], fx: 80, fy: 80, cx: 32, cy: 32}, right: *lens}\nhead: {baseline: 0.2, "
    "height: 1.5}\n";
const std::string kOneView = kRigText + "views: [{name: a, left: l.png, right: r.png, pan: 0, tilt: 0}]\n";

std::vector<std::string> stop_names(const SurveyInput& input) {
  std::vector<std::string> names(input.stops.size());
  std::ranges::transform(input.stops, names.begin(), &Survey::name);
  return names;
}

TEST(SurveyInput, TakesAFoldersSitesInNaturalOrderAndOthersAsGiven) {
  const Scratch scratch;
  scratch.write("stop10/site.yaml", kOneView + "position: [5, 6, 7]\nattitude: {yaw: 90}\n");
  scratch.write("stop9/site.yaml", "cloud: scan.ply\n");
  scratch.write("stop11/views.csv", "");
  scratch.write("truth/poses.json", "{}");
  const SurveyInput input = read_survey({scratch / ""});
  EXPECT_THAT(stop_names(input), testing::ElementsAre("stop9", "stop10"));
  EXPECT_THAT(input.warnings, testing::ElementsAre(HasSubstr("stop11: it has no site.yaml")));
  EXPECT_EQ(input.stops[0].cloud, scratch / "stop9/scan.ply");
  EXPECT_FALSE(input.stops[0].odometry.value().has_position);
  const View& view = input.stops[1].views.at(0);
  EXPECT_EQ(view.name, "stop10_a");
  EXPECT_LT((view.cameras[kLeft].map_from_camera.translation - Vec3(4.9, 6, 8.5)).norm(), 1e-9);

  EXPECT_THAT(stop_names(read_survey({scratch / "stop10", scratch / "stop9/site.yaml"})),
              testing::ElementsAre("stop10", "stop9"));
  EXPECT_THAT(error_of([&] { read_survey({scratch / "stop9", scratch / "stop9"}); }), HasSubstr("give each only once"));
  EXPECT_THAT(error_of([&] { read_survey({scratch / "stop9", scratch / "truth"}); }), HasSubstr("give only sites"));
}

TEST(SurveyInput, LeavesASiteThatIsGivenAloneAtTheOrigin) {
  const Scratch scratch;
  const Survey site = read_survey({scratch.write("site.yaml", kOneView + "position: [5, 6, 7]\n")}).stops.at(0);
  EXPECT_FALSE(site.odometry);
  EXPECT_TRUE(site.map_from_vehicle.translation.isZero());
  EXPECT_EQ(site.views.at(0).name, "a");
}

TEST(SurveyInput, SplitsASiteByItsStopColumn) {
  const Scratch scratch;
  const std::string site = scratch.write("site.yaml", kRigText + "views: views.csv\nposition: [1, 0, 0]\n");
  const std::string table = "Stop,name,left,right,pan,tilt\nz,a,1,2,0,0\nb,a,3,4,0,0\nz,c,5,6,30,0\n";
  scratch.write("views.csv", table);
  const SurveyInput input = read_survey({site});
  EXPECT_THAT(stop_names(input), testing::ElementsAre("z", "b"));
  EXPECT_EQ(input.stops[0].views.at(1).name, "z_c");
  EXPECT_TRUE(input.stops[0].odometry.value().has_position);
  EXPECT_FALSE(input.stops[1].odometry.value().has_position);
  scratch.write("views.csv", table + ",d,7,8,0,0\n");
  EXPECT_THAT(error_of([&] { read_survey({site}); }), HasSubstr("views.csv:5: this view has no stop"));
}

TEST(SurveyInput, PlacesMissionImagesByTheirLabelsAndRefusesUnrelatedSites) {
  const Scratch scratch;
  const auto write_pair = [&](const std::string& name, const std::string& counter, const std::string& more) {
    for (const std::string eye : {"LEFT", "RIGHT"}) {
      const std::string label = LabelledEye{.eye = eye, .more = more}.pds3();
      scratch.write(name + eye + ".IMG", replaced(replaced(label, "(5, 1, 0)", counter), "(10, 20, 0)",
                                                  name == "b" ? "(10, 20, 0)" : "(13, 24, 1)"));
    }
  };
  write_pair("b", "(5, 1, 0)", "");
  write_pair("a", "(5, 9, 0)", "");
  SurveyInput input = read_survey({scratch / ""});
  EXPECT_THAT(stop_names(input), testing::ElementsAre("site5_drive1", "site5_drive9"));
  // The labels have north, east, down.
  EXPECT_EQ(input.stops[1].map_from_vehicle.translation, Vec3(4, 3, -1));

  write_pair("a", "(6, 0, 0)", "");
  EXPECT_THAT(error_of([&] { read_survey({scratch / ""}); }),
              HasSubstr("different sites, and no label gives the offset"));
  write_pair("a", "(6, 0, 0)",
             "GROUP = SITE_COORDINATE_SYSTEM\nCOORDINATE_SYSTEM_NAME = SITE_FRAME\nORIGIN_OFFSET_VECTOR = (100, 0, 0)\n"
             "REFERENCE_COORD_SYSTEM_INDEX = 5\nEND_GROUP = SITE_COORDINATE_SYSTEM");
  EXPECT_EQ(read_survey({scratch / ""}).stops.at(1).map_from_vehicle.translation, Vec3(4, 103, -1));
}

}  // namespace
}  // namespace shadowline
