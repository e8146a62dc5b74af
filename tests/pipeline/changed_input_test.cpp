// Work directories whose input files go away, come back, or are replaced.
#include "shadowline/mapping.h"
#include "tests/support/foreign_raster.h"
#include "tests/support/mission_label.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

TEST(ChangedInput, AFrameThatIsAwayCostsNoProduct) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site");
  const std::string work = scratch / "out";
  const Words run = run_words(site, work, {"--until", "dem"});
  must_run(run);
  const auto products = [&] {
    return std::array{hash_file(work + "/calib/calibration.json"), hash_file(work + "/stereo/r0s01/disparity.tif"),
                      hash_file(work + "/dem/dem.tif")};
  };
  const auto before = products();

  fs::rename(site + "/images/r0s01_right.png", scratch / "away.png");
  EXPECT_THAT(must_run(run).err, HasSubstr("r0s01_right.png is not there"));
  EXPECT_THAT(shadowline({"calib", work, "--refine-lenses"}).err, HasSubstr("r0s01_right.png: no such file"));
  EXPECT_EQ(shadowline(run_words(site, work, {"--matcher", "scanline"})).status, 2);
  write_bytes(site + "/images/r0s01_right.png", "");
  EXPECT_THAT(must_run({"dem", work}).err, HasSubstr("r0s01_right.png is not readable"));
  EXPECT_THAT(computed_stages(work), testing::IsEmpty());
  fs::rename(site + "/images", scratch / "images");
  EXPECT_EQ(shadowline({"calib", work, "--refine-lenses"}).status, 2);
  EXPECT_EQ(products(), before);

  fs::rename(scratch / "images", site + "/images");
  fs::rename(scratch / "away.png", site + "/images/r0s01_right.png");
  EXPECT_THAT(must_run(run).err, testing::Not(HasSubstr("r0s01")));
  EXPECT_EQ(products(), before);
}

TEST(ChangedInput, ARefusedZoneIsForgottenThoughOtherStagesRanBesideIt) {
  const Scratch scratch;
  const std::string work = scratch / "out";
  must_run(run_words(small_site(), work, {"--until", "costmap"}));
  EXPECT_EQ(shadowline(run_words(small_site(), work, {"--zones", scratch.write("bad.geojson", "{")})).status, 2);
  EXPECT_THAT(computed_stages(work), testing::ElementsAre("mesh", "panorama"));
  must_run({"costmap", work});
  EXPECT_THAT(computed_stages(work), testing::IsEmpty());
}

TEST(ChangedInput, AMissionPairStaysUntilAllOfItsFilesAreRemoved) {
  const Scratch scratch;
  for (const int pan : {0, 60}) {
    for (const std::string eye : {"LEFT", "RIGHT"}) {
      scratch.write(fmt::format("in/{}{}.IMG", eye, pan), LabelledEye{.eye = eye, .pan = 1.0 * pan}.pds3());
    }
  }
  const auto views_after_run = [&] {
    must_run({"run", scratch / "in", "-o", scratch / "out", "--no-calibrate", "--until", "calib"});
    return read_json(scratch / "out/summary.json")["views"].size();
  };
  EXPECT_EQ(views_after_run(), 2U);
  for (const char* name : {"in/LEFT60.IMG", "in/RIGHT60.IMG"}) scratch.write(name, "");
  EXPECT_EQ(views_after_run(), 2U);
  fs::remove(scratch / "in/LEFT60.IMG");
  EXPECT_EQ(views_after_run(), 2U);
  fs::remove(scratch / "in/RIGHT60.IMG");
  EXPECT_EQ(views_after_run(), 1U);
}

TEST(ChangedInput, ADemsSidecarIsFollowedButItsLossCostsNoProduct) {
  const Scratch scratch;
  const std::string dem = scratch.write(
      "a.asc", "ncols 3\nnrows 3\nxllcorner 0\nyllcorner 0\ncellsize 2\n0 0.001 0.002\n0 0.001 0.002\n0 0.001 0.002\n");
  const Words run = {"costmap", "--dem", dem, "-o", scratch / "out"};
  const auto slope = [&] { return read_raster(scratch / "out/costmap/slope.tif").values(1, 1); };
  must_run(run);
  scratch.write("a.asc.aux.xml",
                R"(<PAMDataset><PAMRasterBand band="1"><UnitType>km</UnitType></PAMRasterBand></PAMDataset>)");
  must_run(run);
  EXPECT_NEAR(slope(), degrees(std::atan(0.5)), 0.01);
  fs::remove(dem + ".aux.xml");
  EXPECT_THAT(must_run(run).err, HasSubstr("a.asc.aux.xml is not there"));
  EXPECT_EQ(shadowline({"dem", scratch / "out", "--fill-holes"}).status, 2);
  EXPECT_NEAR(slope(), degrees(std::atan(0.5)), 0.01);
}

TEST(ChangedInput, AReplacedFilesWarningsGoAwayAndAZoneOffTheMapFailsStrictly) {
  const Scratch scratch;
  const std::string dem = ForeignRaster{.corner = {0, 2}, .cell = 0.05}.write(scratch / "a.tif", level);
  const std::string rover = scratch.write("old.yaml", "length: 0.5\nwidth: 0.4\npaintwork: blue\n");
  const std::string zones = scratch.write(
      "a.geojson",
      R"({"properties": {"zone": 3}, "geometry": {"type": "Polygon", "coordinates": [[[7, 7], [8, 7], [8, 8]]]}})");
  const std::string work = scratch / "out";
  EXPECT_THAT(must_run({"costmap", "--dem", dem, "-o", work, "--rover", rover, "--zones", zones}).err,
              HasSubstr("paintwork"));
  EXPECT_THAT(read_json(work + "/summary.json")["warnings"].dump(), HasSubstr("off the map"));
  EXPECT_EQ(shadowline({"costmap", work, "--strict"}).status, 2);
  fs::remove(zones);
  EXPECT_THAT(must_run({"costmap", work}).err, HasSubstr("a.geojson is not there"));
  EXPECT_THAT(must_run({"costmap", work, "--rover", "idefix", "--zones", "none", "--strict"}).err,
              testing::Not(HasSubstr("warning")));
}

TEST(ChangedInput, ARockAmongRadiiSurvivesTheLibrarysRoundTrip) {
  const Scratch scratch;
  const auto rock = [](const Vec2& place) {
    return 3'396'190.1 + std::sqrt(std::max(0.01 - (place - Vec2(2, 2)).squaredNorm(), 0.0));
  };
  must_run({"costmap", "--dem", ForeignRaster{.size = {200, 200}, .cell = 0.02}.write(scratch / "a.tif", rock), "-o",
            scratch / "out"});
  const api::Dem dem = api::read_dem(scratch / "out");
  EXPECT_NEAR(dem.height(0, 0), 3'396'190.1, 0.125);
  const std::vector<api::Rock> rocks = api::make_cost_map({.dem = dem}).rocks();
  ASSERT_EQ(rocks.size(), 1U);
  EXPECT_NEAR(rocks[0].height, 0.1, 0.01);
}

}  // namespace
}  // namespace shadowline
