
#include "io/images/image_file.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

void expect_only_whole_files(const std::string& folder) {
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const fs::path& file = entry.path();
    if (is_unfinished(file)) continue;
    EXPECT_EQ(error_of([&] {
                if (file.extension() == ".tif") read_tiff(file);
                if (file.extension() == ".png") read_image(file);
                if (file.extension() == ".json") read_json(file);
              }),
              "no error");
  }
}

TEST(Faults, KillsAtManyPointsLeaveWholeFilesAndTheSameResult) {
  const Scratch scratch;
  const std::string work = scratch / "out", reference = small_run();
  Words words = run_words(small_site(), work);
  words.insert(words.begin(), program());
  for (const char* product :
       {"project.json", "summary.json", "calib/record.json", "calib/calibration.json", "stereo/r0s00/record.json",
        "stereo/r0s01/disparity.tif", "stereo/r1s01/left.tif", "dem/record.json", "dem/dem.tif", "dem/ortho.tif",
        "costmap/cost.tif", "planner/map.yaml", "mesh/terrain.obj", "panorama/panorama.png", "report/height.png"}) {
    Process run(words);
    ASSERT_TRUE(wait_until([&] { return fs::exists(fs::path(work) / product); })) << product;
    run.stop();
    expect_only_whole_files(work);
  }
  EXPECT_EQ(Process(words).wait().status, 0);
  expect_same_maps(work, reference);
  EXPECT_EQ(contents_of(work).size(), contents_of(reference).size());
}

TEST(Faults, AFullDiskIsStatusOneAndTheNextRunFinishes) {
  const Scratch scratch;
  const Words words = run_words(small_site(), scratch / "out", {"--until", "costmap"});
  Words limited = {"prlimit", "--fsize=60000", program()};
  limited.insert(limited.end(), words.begin(), words.end());
  const Outcome outcome = Process(limited).wait();
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr(scratch / "out"));
  expect_only_whole_files(scratch / "out");
  must_run(words);
  expect_same_maps(scratch / "out", small_run());
}

TEST(Faults, TwoRunsAtOnceBothFinishAndKeepTheUsersFiles) {
  const Scratch scratch;
  scratch.write("out/notes.txt", "mine");
  Words words = run_words(small_site(), scratch / "out", {"--until", "costmap"});
  words.insert(words.begin(), program());
  Process first(words), second(words);
  EXPECT_EQ(first.wait().status + second.wait().status, 0);
  scratch.write("out/costmap/cost.tif", "mine");
  EXPECT_EQ(Process(words).wait().status, 0);
  expect_same_maps(scratch / "out", small_run());
  const auto contents = contents_of(scratch / "out");
  EXPECT_EQ(std::count_if(contents.begin(), contents.end(),
                          [](const auto& file) { return file.second == hash_bytes("mine"); }),
            2);
}

TEST(Faults, ABadFrameCostsItsPairAlone) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site"), images = site + "/images/";
  fs::remove(images + "r0s00_left.png");
  fs::resize_file(images + "r0s02_right.png", 5000);
  write_png(images + "r1s00_left.png", cv::Mat1b(300, 400, 7));
  write_png(images + "r1s01_left.png", read_image(images + "r1s01_left.png").rowRange(0, 200));
  write_bytes(images + "r1s02_right.png", read_bytes(images + "r0s01_right.png"));
  const Outcome outcome = must_run(run_words(site, scratch / "out", {"--until", "dem"}));
  const Json views = read_json(scratch / "out/summary.json")["views"];
  EXPECT_EQ(views["r0s01"]["status"], "ok");
  for (const auto& [view, cause] : std::map<std::string, std::string>{{"r0s00", "no such file"},
                                                                      {"r0s02", "cut off"},
                                                                      {"r1s00", "blank"},
                                                                      {"r1s01", "400 × 200"},
                                                                      {"r1s02", "duplicate"}}) {
    EXPECT_EQ(views[view]["status"], "skipped");
    EXPECT_THAT(views[view]["reason"], HasSubstr(cause));
    EXPECT_THAT(outcome.err, HasSubstr(view));
  }
  EXPECT_EQ(shadowline(run_words(site, scratch / "out", {"--strict"})).status, 2);
  fs::remove(images + "r0s01_left.png");
  EXPECT_EQ(shadowline(run_words(site, scratch / "fresh")).status, 3);
}

TEST(Faults, AMistypedHeadIsNamed) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site");
  const std::string text = read_text(site + "/site.yaml");
  scratch.write("site/site.yaml", replaced(text, "toe_in: 0", "toe_in: 15"));
  const Outcome outcome = shadowline(run_words(site, scratch / "out"));
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.err, HasSubstr("toe-in"));
  EXPECT_FALSE(fs::exists(scratch / "out/dem/dem.tif"));
  scratch.write("site/site.yaml", replaced(text, "baseline: 0.3", "baseline: 0.15"));
  EXPECT_THAT(shadowline(run_words(site, scratch / "out", {"--until", "calib"})).err,
              testing::ContainsRegex("the ground is 0.5[0-3]? times as far"));
}

TEST(Faults, ADemDoesNotReplaceAMapMadeFromImages) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  EXPECT_EQ(shadowline({"costmap", "--dem", small_site() + "/truth/dem.tif", "-o", work}).status, 2);
  expect_same_maps(work, small_run());
}

TEST(Faults, BadUsageIsStatusTwoWithTheWayOutAndMakesNothing) {
  const Scratch scratch;
  const std::string site = small_site(), out = scratch / "out";
  const std::map<Words, std::string> cases = {
      {{"rnu"}, "did you mean run"},
      {{"run", site, "-o", out, "--cel", "1"}, "did you mean --cell"},
      {{"run", site, "-o", out, "--cell", "0.00001"}, "--cell"},
      {{"run", site, "-o", out, "--cell", "0.001", "--radius", "50"}, "limit"},
      {{"run", site, "-o", out, "--rover", "idefx"}, "idefix"},
      {{"run", scratch / "nothing", "-o", out}, "nothing"},
      {{"dem", out}, "not a work directory"},
      {{"evaluate", out, "--commands", "x", "-o", out, "--runs", "1e9"}, "--runs"}};
  for (const auto& [words, hint] : cases) {
    const Outcome outcome = shadowline(words);
    EXPECT_EQ(outcome.status, 2) << hint;
    EXPECT_THAT(outcome.err, HasSubstr(hint));
    EXPECT_FALSE(fs::exists(out));
  }
}

}  // namespace

}  // namespace shadowline
