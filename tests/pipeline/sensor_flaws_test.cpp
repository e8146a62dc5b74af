#include "io/images/frame_file.h"
#include "io/images/image_file.h"
#include "tests/support/products.h"
#include "tests/support/wear.h"

namespace shadowline {
namespace {

// A copy of the small site whose left camera is dusty.
std::string dusty_site(const Scratch& scratch) {
  std::string site = scratch.copy(small_site(), "site");
  for (const fs::directory_entry& entry : fs::directory_iterator(site + "/images")) {
    if (!entry.path().string().ends_with("_left.png")) continue;
    const cv::Mat1f light = read_image(entry.path());
    write_png(entry.path(), cv::Mat1b(light.mul(dusty_gain(light.size()))));
  }
  return site;
}

TEST(DustySite, IsCleanedOfWhatItsOwnFramesShowAndOnlyOnce) {
  const Scratch scratch;
  const std::string work = scratch / "out";
  const Words words = {"run", dusty_site(scratch), "-o", work, "--until", "stereo"};
  must_run(words);
  EXPECT_NEAR(cv::Mat1f(read_tiff(work + "/stereo/left_gain.tif"))(kDustSpot), 0.6, 0.1);
  EXPECT_FALSE(fs::exists(work + "/stereo/right_gain.tif"));
  must_run(words);
  EXPECT_THAT(computed_stages(work), testing::IsEmpty());
}

TEST(DustySite, TakesAFlatFieldFromItsSiteFile) {
  const Scratch scratch;
  const std::string site = dusty_site(scratch);
  const std::string frame = "/images/r0s00_left.png";
  write_png(site + "/flat.png", cv::Mat1b(200 * dusty_gain({400, 300})));
  const cv::Mat1f flattened = read_frame({.path = site + frame, .flat = site + "/flat.png"}).grey;
  const cv::Mat1f clean = read_frame({.path = small_site() + frame}).grey;
  EXPECT_LT(cv::norm(flattened, clean, cv::NORM_RELATIVE | cv::NORM_L2), 0.006);

  scratch.write("site/site.yaml",
                replaced(read_bytes(site + "/site.yaml"), "  left:\n", "  left:\n    flat: flat.png\n"));
  must_run({"run", site, "-o", scratch / "out", "--until", "stereo"});
  EXPECT_FALSE(fs::exists(scratch / "out/stereo/left_gain.tif"));

  write_png(site + "/flat.png", cv::Mat1b(30, 40, 200));
  EXPECT_THAT(error_of([&] { read_frame({.path = site + frame, .flat = site + "/flat.png"}); }),
              HasSubstr("flat.png: the flat field is 40 × 30 pixels"));

  fs::remove(site + "/flat.png");
  const Outcome refused = shadowline({"dem", scratch / "out"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("flat.png: no such file"));
  EXPECT_TRUE(fs::exists(scratch / "out/stereo/r0s00/disparity.tif"));
}

TEST(DustySite, LosesNothingWhenItsFramesArePutAway) {
  const Scratch scratch;
  const std::string site = dusty_site(scratch);
  const std::string work = scratch / "out";
  const Words words = {"run", site, "-o", work, "--until", "stereo"};
  must_run(words);
  fs::remove_all(site + "/images");
  must_run(words);
  EXPECT_THAT(computed_stages(work), testing::IsEmpty());
  const Outcome refused = shadowline({"stereo", work, "--matcher", "scanline"});
  EXPECT_EQ(refused.status, 2);
  EXPECT_THAT(refused.err, HasSubstr("restore the frames"));
  EXPECT_TRUE(fs::exists(work + "/stereo/r0s00/disparity.tif"));
}

TEST(NoisySite, SaysWhatItsWideWindowsMayHaveMissedAndFindsNoStuckPixels) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site");
  std::uint64_t seed = 0;
  for (const fs::directory_entry& entry : fs::directory_iterator(site + "/images")) {
    const cv::Mat1f light = read_image(entry.path());
    write_png(entry.path(), cv::Mat1b(cv::max(light + 12 * smooth_noise(light.size(), 0, ++seed), 1)));
  }
  const Outcome outcome = must_run(
      {"run", site, "-o", scratch / "out", "--until", "stereo", "--calibration", site + "/truth/calibration.json"});
  EXPECT_THAT(outcome.err, HasSubstr("may be missing from the map, also on green ground"));
  EXPECT_FALSE(fs::exists(scratch / "out/stereo/left_gain.tif"));
}

}  // namespace
}  // namespace shadowline
