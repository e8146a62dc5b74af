// What the commands refuse, announce and assume about the rover that is driven.
#include "io/driving/mission_file.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

std::string idefix_with(const Scratch& scratch, const std::string& from, const std::string& to) {
  return scratch.write("rover.yaml", replaced(read_text(source_file("data/rovers/idefix.yaml")), from, to));
}

TEST(PlanCommand, RefusesAMapThatWasMadeForARoverOfTheSameSizeWithOtherLimits) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const auto planned = [&](const std::string& from, const std::string& to) {
    return shadowline({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", scratch / "a.json", "--rover",
                       idefix_with(scratch, from, to)});
  };
  for (const auto& [from, to] : {std::pair("max_step: 0.08", "max_step: 0.03"),
                                 {"max_slope: 20", "max_slope: 10"},
                                 {"clearance: 0.15", "clearance: 0.1"}}) {
    const Outcome refused = planned(from, to);
    EXPECT_EQ(refused.status, 2) << to;
    EXPECT_THAT(refused.err, HasSubstr("shadowline costmap"));
  }
  EXPECT_EQ(planned("mass: 25", "mass: 30").status, 0);
}

TEST(PlanCommand, WritesThePathThatGetsNearestUnderAnotherName) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const Outcome none = shadowline({"plan", work, "--from", kSmallStart, "--to", "3.9,0", "-o", scratch / "a.json"});
  EXPECT_EQ(none.status, 3);
  EXPECT_FALSE(fs::exists(scratch / "a.json"));
  EXPECT_THAT(none.err, HasSubstr("a-nearest.json"));
  EXPECT_GT(read_json(scratch / "a-nearest.json")["path"].back()[0], 2.8);
}

TEST(PlanCommand, StartsFromThePoseOfARoverThatCarriesTheCameras) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site");
  write_bytes(site + "/site.yaml", read_text(site + "/site.yaml") + "vehicle: {is_rover: true}\n");
  must_run(run_words(site, scratch / "out"));
  must_run({"plan", scratch / "out", "--to", kSmallGoal, "-o", scratch / "a.json"});
  const Json plan = read_json(scratch / "a.json");
  EXPECT_EQ(plan["path"][0][0], 0);
  EXPECT_NEAR(plan["path"][0][2], -35, 0.5);
  EXPECT_GT(plan["unseen_length"], 0.3);
  EXPECT_EQ(shadowline({"plan", scratch / "out", "--to=-1,0.7", "-o", scratch / "b.json"}).status, 3);
}

TEST(RunCommand, AnnouncesKeepOutZonesThatItDrops) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const std::string zones =
      scratch.write("pit.geojson", R"({"type": "FeatureCollection", "features": [{"type": "Feature",
      "properties": {"zone": "red"}, "geometry": {"type": "Polygon", "coordinates": [[[2, 0], [2.2, 0], [2, 1], [2, 0]]]}}]})");
  must_run({"costmap", work, "--zones", zones});
  EXPECT_THAT(must_run(run_words(small_site(), work)).err,
              testing::ContainsRegex("does not keep .* earlier --zones.*pit"));
  EXPECT_THAT(must_run(run_words(small_site(), work)).err, testing::Not(HasSubstr("does not keep")));
}

TEST(DriveCommand, WritesNoMissionForUplinkIfTheRoverSlidesIntoARedZoneOrIsRefused) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  must_run({"costmap", work, "--zones", scratch.write("pit.geojson", R"({"type": "FeatureCollection", "features": [
      {"type": "Feature", "properties": {"zone": "red"}, "geometry": {"type": "Polygon",
       "coordinates": [[[1.9, 0.5], [2.3, 0.5], [2.3, 0.9], [1.9, 0.9], [1.9, 0.5]]]}}]})")});
  const auto driven = [&](const std::string& goal, const Words& more) {
    const std::string mission =
        scratch.write("m.yaml", "start: {x: 1.6, y: 0, heading: 0}\nmission: [{goto: " + goal + "}]");
    Words words = {"drive", work, "--mission", mission, "-o", scratch / "drive"};
    words.insert(words.end(), more.begin(), more.end());
    return shadowline(words);
  };
  const std::string slide = scratch.write("faults.yaml", "slides: [{at: [2, 0], radius: 0.1, left: 0.38}]");
  EXPECT_THAT(driven("[2.6, 0]", {"--faults", slide, "--off-track", "0.6"}).err, HasSubstr("red zone"));
  EXPECT_FALSE(fs::exists(scratch / "drive/uplink.yaml"));

  ASSERT_EQ(driven("[2.6, 0]", {}).status, 0);
  EXPECT_EQ(driven("[2.1, 0.7]", {}).status, 3);
  EXPECT_FALSE(fs::exists(scratch / "drive/uplink.yaml"));
}

TEST(MissionFile, HandsAGoalsHeadingToThePlanner) {
  const Scratch scratch;
  std::vector<std::optional<double>> headings;
  read_mission(
      scratch.write("m.yaml", "start: {x: 0, y: 0, heading: 0}\nmission: [{goto: [1, 0, 90]}, {goto: [2, 0]}]"),
      [&](const Pose2& from, const Vec2& to, std::optional<double> heading) {
        headings.push_back(heading);
        return Polyline{.corners = {from.position, to}};
      });
  EXPECT_THAT(headings, testing::ElementsAre(radians(90), std::nullopt));
}

TEST(DriveCommand, WritesNoMissionForUplinkFromAStaleCostMap) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", scratch / "plan.json"});
  fs::create_directory(work + "/edits");
  write_bytes(work + "/edits/zones.geojson", R"({"type": "FeatureCollection", "features": []})");
  const Outcome stale = shadowline({"drive", work, "--plan", scratch / "plan.json", "-o", scratch / "drive"});
  EXPECT_EQ(stale.status, 3);
  EXPECT_THAT(read_json(scratch / "drive/drive.json")["no_uplink"].get<std::string>(), HasSubstr("stale"));
  EXPECT_FALSE(fs::exists(scratch / "drive/uplink.yaml"));
}

}  // namespace
}  // namespace shadowline
