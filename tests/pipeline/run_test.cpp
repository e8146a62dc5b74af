
#include "tests/support/products.h"

namespace shadowline {
namespace {

using testing::ElementsAre;

TEST(Run, MakesEveryProductAndAnAccurateDemFromTheImagesAlone) {
  const std::string work = small_run();
  for (const char* file : {"calib/calibration.json", "stereo/r0s00/disparity.tif", "dem/state.tif", "mesh/terrain.obj",
                           "mesh/terrain.ply", "panorama/points.ply", "costmap/zones.tif", "costmap/slope.tif",
                           "costmap/step.tif", "costmap/roughness.tif", "planner/map.yaml", "report/height.png"}) {
    EXPECT_GT(fs::file_size(fs::path(work) / file), 0U) << file;
  }
  const DemScore score(small_site(), work);
  EXPECT_GT(score.coverage, 0.93);
  EXPECT_LT(score.median_error, 0.002);
  EXPECT_LT(score.sigmas_of_97_percent, 3);
  EXPECT_EQ(read_json(work + "/summary.json")["warnings"], Json::array());
}

TEST(Run, GivesTheSameMapsOnOneThreadAndStageByStage) {
  const Scratch scratch;
  must_run(run_words(small_site(), scratch / "out", {"--until", "calib", "--threads", "1"}));
  for (const std::string stage : {"stereo", "dem", "costmap"}) {
    EXPECT_EQ(Process({program("shadowline-" + stage), scratch / "out", "--threads", "1"}).wait().status, 0);
    EXPECT_THAT(computed_stages(scratch / "out"), ElementsAre(stage));
  }
  expect_same_maps(scratch / "out", small_run());
  EXPECT_FALSE(fs::exists(scratch / "out/mesh"));
}

TEST(Regeneration, RedoesOnlyWhatAChangeMakesStaleInACopiedDirectory) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "a cópy");
  must_run(run_words(small_site(), work));
  EXPECT_THAT(computed_stages(work), ElementsAre());
  must_run(run_words(small_site(), work, {"--rover", "nanokhod"}));
  EXPECT_THAT(computed_stages(work), ElementsAre("costmap", "report"));
  must_run({"dem", work, "--cell", "0.04"});
  EXPECT_THAT(computed_stages(work), ElementsAre("dem"));
  const Json status = Json::parse(must_run({"status", work, "--json"}).out)["stages"];
  EXPECT_EQ(status["stereo"]["status"], "current");
  EXPECT_THAT(status["mesh"]["reasons"].dump(), HasSubstr("dem changed"));
  must_run(run_words(small_site(), work));
  expect_same_maps(work, small_run());
}

TEST(Regeneration, NewPointingMatchesNothingAndANewPairOnlyItself) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site"), work = scratch / "out",
                    views = read_text(site + "/views.csv");
  Json calibration = read_json(site + "/truth/calibration.json");
  const auto run = [&](const std::string& folder) {
    must_run(run_words(site, folder,
                       {"--until", "costmap", "--calibration", scratch.write("given.json", calibration.dump())}));
  };
  scratch.write("site/views.csv", views.substr(0, views.find("r1s02")));
  run(work);
  scratch.write("site/views.csv", views);
  EXPECT_THAT(must_run({"status", work}).out, HasSubstr("r1s02"));
  run(work);
  EXPECT_THAT(matched_again(work), ElementsAre("r1s02"));

  const std::string before = scratch.copy(work, "before");
  for (Json& view : calibration["views"]) {
    for (const char* eye : {"left", "right"}) view[eye]["center"][2] = view[eye]["center"][2].get<double>() + 0.05;
  }
  run(work);
  EXPECT_THAT(matched_again(work), ElementsAre());
  const Json change = Json::parse(must_run({"diff", before, work, "--json"}).out);
  EXPECT_NEAR(change["height"]["mean"], 0.05, 1e-3);
  EXPECT_NEAR(change["calibration"]["largest_center"], 0.05, 1e-6);
  run(scratch / "fresh");
  EXPECT_EQ(Json::parse(must_run({"diff", scratch / "fresh", work, "--json"}).out)["height"]["median_absolute"], 0);
}

TEST(Regeneration, FollowsTheLensesAndTheirTolerance) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site");
  const std::string work = scratch.copy(small_run(), "out");
  Json calibration = read_json(work + "/calib/calibration.json");
  const auto run_with_principal_point_moved = [&](double pixels) {
    Json& cx = calibration["views"]["r0s01"]["right"]["lens"]["cx"];
    cx = cx.get<double>() + pixels;
    must_run(
        run_words(site, work, {"--until", "dem", "--calibration", scratch.write("given.json", calibration.dump())}));
  };
  run_with_principal_point_moved(1e-4);
  EXPECT_THAT(matched_again(work), ElementsAre());
  expect_same_maps(work, small_run());
  run_with_principal_point_moved(0.5);
  EXPECT_THAT(matched_again(work), ElementsAre("r0s01"));
  const Json change = Json::parse(must_run({"diff", small_run(), work, "--json"}).out);
  EXPECT_NEAR(change["calibration"]["largest_lens"], 0.5, 1e-3);
  scratch.write("site/site.yaml", read_text(site + "/site.yaml") + "lens_tolerance: fixed\n");
  EXPECT_THAT(must_run({"status", work}).out, HasSubstr("the lenses' tolerance changed"));
}

TEST(Regeneration, RenewsAnOlderCalibrationUnlessItsFramesAreGone) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site");
  const std::string work = scratch / "out";
  must_run(run_words(site, work, {"--until", "dem"}));
  Json record = read_json(work + "/calib/record.json");
  record["inputs"]["the algorithm"] = 1;
  write_json(work + "/calib/record.json", record);
  EXPECT_THAT(must_run({"status", work}).out, HasSubstr("the algorithm changed"));
  fs::remove_all(site);
  must_run({"costmap", work});
  EXPECT_THAT(computed_stages(work), ElementsAre("costmap"));
}

TEST(Run, GivesTheShapeAndThePlacingOfOnePairApart) {
  const Scratch scratch;
  const std::string scene = scratch.write("scene.yaml", R"(terrain: {radius: 4}
rings: [{tilt: -40, views: 1}]
knock: 0
lens_error: {focal_length: 0, principal_point: 0, distortion: 0}
)");
  must_run({"simulate", scene, "-o", scratch / "site"});
  EXPECT_THAT(
      must_run({"run", scratch / "site", "-o", scratch / "out", "--until", "dem"}).err,
      testing::ContainsRegex("sigma 1?[0-9]\\.[0-9] mm from stereo and [0-9]{2,3}\\.[0-9] mm from camera pose"));
}

TEST(Regeneration, ShowsAPlanOnAnOlderMapAsStale) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", work + "/plan.json"});
  EXPECT_THAT(must_run({"status", work}).out, HasSubstr("plan.json current"));
  must_run({"costmap", work, "--weights", "slope=9"});
  EXPECT_THAT(must_run({"status", work}).out, HasSubstr("plan.json stale"));
}

TEST(Regeneration, RefusesANewerFormatUntouched) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  Json project = read_json(work + "/project.json");
  project["format"] = 2;
  write_bytes(work + "/project.json", project.dump());
  const auto before = contents_of(work);
  const Outcome outcome = shadowline(run_words(small_site(), work));
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("newer"));
  EXPECT_EQ(contents_of(work), before);
}

}  // namespace

}  // namespace shadowline
