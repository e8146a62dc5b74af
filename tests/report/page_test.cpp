// The page in a browser. The scripts beside this file hold the steps.
#include "tests/support/page.h"

#include "tests/support/foreign_raster.h"
#include "tests/support/products.h"
#include "tests/support/server.h"

namespace shadowline {
namespace {

// A copy of the run on tests/support/target_scene.yaml, with its cameras on the rover.
class RoverSite : public testing::Test {
 protected:
  Scratch scratch_;
  std::string work_ = scratch_.copy(target_run(), "out");
  Server server_{work_};
  // As in the scene.
  Vec2 disc_{3.9, 0.9};
};

// A line over the highest listed rock within 4 m, across the line of sight, and the true height of the rock over it.
Json line_over_a_rock(const std::string& work) {
  Vec2 centre = Vec2::Zero();
  double radius = 0, listed_height = 0;
  const Json rocks = read_json(work + "/costmap/rocks.geojson");
  for (const Json& rock : rocks.at("features")) {
    const Json& at = rock["geometry"]["coordinates"];
    const Vec2 place(at[0].get<double>(), at[1].get<double>());
    if (place.norm() > 4 || rock["properties"]["height"] < listed_height) continue;
    centre = place;
    radius = rock["properties"]["radius"];
    listed_height = rock["properties"]["height"];
  }
  const Vec2 half = (radius + 0.15) * centre.unitOrthogonal();
  const Raster truth = read_raster(target_site() + "/truth/dem.tif");
  const auto true_height = [&](double side) {
    const Vec2 at = truth.grid.coordinates(centre + side * half);
    return interpolate(truth.values, at.x(), at.y());
  };
  double height = 0;
  for (int step = 0; step <= 100; ++step) {
    const double share = step / 100.0;
    height = std::max(height, true_height(2 * share - 1) - (1 - share) * true_height(-1) - share * true_height(1));
  }
  EXPECT_GT(height, 0.08);
  const auto end = [&](double side) { return Json{centre.x() + side * half.x(), centre.y() + side * half.y()}; };
  return {{"from", end(-1)}, {"to", end(1)}, {"height", height}};
}

TEST(Page, OpensFromDiskWithoutErrorsAndShowsTheTerrain) {
  const Scratch scratch;
  expect_script_passes("from_disk.js", {scratch.copy(small_run() + "/report", "mailed")});
}

TEST(Gltf, PassesKhronossValidator) { expect_script_passes("validate_gltf.js", {small_run() + "/mesh/terrain.glb"}); }

TEST_F(RoverSite, APickInEachViewLandsWithinTwoCentimetresAtFourMetres) {
  const Json errors = Json::parse(
      expect_script_passes("picking.js", {server_.address(), std::to_string(disc_.x()), std::to_string(disc_.y())}));
  for (const char* view : {"panorama", "frame", "map", "scene"}) EXPECT_LT(errors.at(view), 0.02) << view;
}

TEST_F(RoverSite, PlansComparesMeasuresDownloadsAndNeverShowsAnOldRisk) {
  const Json truth = {{"disc", {disc_.x(), disc_.y()}}, {"other", {2.6, 1.6}}, {"rock", line_over_a_rock(work_)}};
  expect_script_passes("planning_a_drive.js", {server_.address(), truth.dump()});
}

TEST(Page, ChecksEachEditAgainAndKeepsTheEditsForTheCommands) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  expect_script_passes("editing.js", {Server(work).address()});
  must_run(run_words(small_site(), work, {"--until", "costmap", "--weights", "slope=2"}));
  EXPECT_THAT(must_run({"plan", work, "-o", scratch / "plan.json"}).out, HasSubstr("visits <b>rock</b>"));
}

TEST(Page, WorksFromTheKeyboardAndOnATablet) {
  const Scratch scratch;
  expect_script_passes("without_a_mouse.js", {Server(scratch.copy(small_run(), "out")).address()});
}

// The cost map allows this rover a slope that the soil does not.
TEST(Page, ShoutsThatAPlanIsRuledOutAndHandsOutNoCommandsForIt) {
  const Scratch scratch;
  const std::string rover = scratch.write("bold.yaml", "{length: 0.6, width: 0.45, max_slope: 44, max_step: 0.2}");
  const ForeignRaster raster{.size = {120, 80}, .corner = {0, 4}, .cell = 0.05};
  const std::string dem = raster.write(scratch / "ramp.tif", [](const Vec2& place) { return 0.7 * place.x(); });
  must_run({"costmap", "--dem", dem, "-o", scratch / "out", "--rover", rover});
  const Server server(scratch / "out");
  expect_script_passes("ruled_out.js", {server.address()});
  EXPECT_THAT(server.post("commands", {{"plan", 1}}).value("error", ""), HasSubstr("ruled out"));
}

TEST(Page, ReplaysADrive) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", scratch / "plan.json"});
  must_run({"drive", work, "--plan", scratch / "plan.json", "-o", scratch / "drive"});
  must_run({"report", work});
  expect_script_passes("replay.js", {work + "/report"});
}

}  // namespace

}  // namespace shadowline
