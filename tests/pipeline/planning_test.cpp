#include <hdf5.h>

#include "io/images/image_file.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

TEST(PlanCommand, WritesEveryFormatAndExplainsAPlaceThatCannotBeUsed) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", scratch / "a.json", "--also",
            scratch / "a.geojson", "--also", scratch / "a.csv"});
  const Json plan = read_json(scratch / "a.json");
  EXPECT_EQ(plan["path"][0], Json({1.6, 0, 0}));
  EXPECT_NEAR(plan["length"], std::hypot(1.2, 0.4), 0.2);
  EXPECT_THAT(Process({"ogrinfo", "-al", scratch / "a.geojson"}).wait().out, HasSubstr("LINESTRING (1.6 0"));
  EXPECT_THAT(read_text(scratch / "a.csv"), testing::StartsWith("x,y,heading\n1.6,0,0\n"));
  const Outcome unknown = shadowline({"plan", work, "--from", "-2,2", "--to", kSmallGoal, "-o", scratch / "b.json"});
  EXPECT_EQ(unknown.status, 3);
  EXPECT_THAT(unknown.err, HasSubstr("unknown ground; the nearest usable place is"));
  EXPECT_EQ(shadowline({"plan", work, "--from", kSmallStart, "--to=-50,0", "-o", scratch / "b.json"}).status, 2);
}

TEST(PlanCommand, TakesACostRasterOrARosMapAndObeysAnOperatorsZone) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const auto status_on = [&](const std::string& map) {
    return shadowline({"plan", work + map, "--from", kSmallStart, "--to", kSmallGoal, "--planner", "grid", "-o",
                       scratch / "a.json"})
        .status;
  };
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", scratch / "old.json"});
  EXPECT_EQ(status_on("/costmap/cost.tif"), 0);
  EXPECT_EQ(status_on("/planner/map.yaml"), 0);
  must_run(
      {"costmap", work, "--zones",
       scratch.write("wall.geojson",
                     R"({"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"zone": "red"},
      "geometry": {"type": "Polygon", "coordinates": [[[2.2, -9], [2.22, -9], [2.22, 9], [2.2, 9], [2.2, -9]]]}}]})")});
  EXPECT_EQ(status_on(""), 3);
  const Outcome crossing = must_run({"evaluate", work, "--commands", scratch / "old.json", "-o", scratch / "ranked"});
  EXPECT_THAT(crossing.err, HasSubstr("older map"));
  EXPECT_THAT(crossing.out, HasSubstr("red zone"));
  must_run({"costmap", work, "--zones", "none"});
  EXPECT_EQ(status_on(""), 0);
}

TEST(PlanCommand, GrowsTheWallsOfAnotherRosMapByTheRoverThatIsNamed) {
  const Scratch scratch;
  // A wall with a door 0.6 m wide.
  cv::Mat1b room(60, 80, 254);
  room.col(40) = 0;
  room.rowRange(24, 36) = 254;
  write_png(scratch / "room.png", room);
  const std::string map = scratch.write(
      "room.yaml", "image: room.png\nresolution: 0.05\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.2");
  const auto planned = [&](const std::string& option) {
    return shadowline({"plan", map, "--from", "1,1", "--to", "3,2", "-o", scratch / "a.json", option});
  };
  EXPECT_EQ(planned("--rover=nanokhod").status, 0);
  EXPECT_EQ(planned("--rover=idefix").status, 3);
  EXPECT_THAT(planned("--widen=0").err, HasSubstr("planned for a point"));
}

TEST(CostMapCommand, HasGdalsSlopeAndKeepsTheGeoreference) {
  const Scratch scratch;
  const Grid grid{{60, 50}, 5000, -2000, 2, 2, {}};
  write_geotiff(
      scratch / "hills.tif",
      dem_of(grid, [](const Vec2& place) { return -4500 + 3 * std::sin(place.x() / 9) * std::cos(place.y() / 7); })
          .height,
      grid, {});
  std::vector<std::string> dems = {scratch / "hills.tif"};
  if (fs::exists(shared_data(""))) dems.push_back(shared_data("dems/gale-crater-1m.tif"));
  for (const std::string& dem : dems) {
    must_run({"costmap", "--dem", dem, "-o", scratch / "out"});
    ASSERT_EQ(Process({"gdal_translate", "-unscale", "-ot", "Float32", dem, scratch / "metres.tif"}).wait().status, 0);
    ASSERT_EQ(Process({"gdaldem", "slope", scratch / "metres.tif", scratch / "slope.tif"}).wait().status, 0);
    const Raster ours = read_raster(scratch / "out/costmap/slope.tif"), theirs = read_raster(scratch / "slope.tif");
    EXPECT_EQ(ours.grid.georeference->transform, theirs.grid.georeference->transform);
    EXPECT_GT(cv::countNonZero(cv::Mat1f(cv::abs(ours.values - theirs.values)) < 0.05),
              0.999 * cv::countNonZero(known_mask(theirs.values)));
  }
}

TEST(EvaluateCommand, AgreesOnMeshAndDemAndAtAnyThreadCount) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  must_run({"mesh", work, "--max-error", "0.002"});
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", scratch / "plan.json"});
  const auto evaluated = [&](const std::string& option) {
    must_run({"evaluate", work, "--commands", scratch / "plan.json", "-o", scratch / "ranked", "--runs", "40", option});
    return read_json(scratch / "ranked/evaluation.json")["chains"]["planned"];
  };
  const Json mesh = evaluated("--surface=mesh"), one = evaluated("--threads=1"), dem = evaluated("--surface=dem");
  EXPECT_EQ(one, dem);
  EXPECT_TRUE(dem["ruled_out"].is_null());
  EXPECT_NEAR(mesh["risk"], dem["risk"], 0.03);
  for (const int axis : {0, 1}) {
    EXPECT_NEAR(mesh["reference_track"].back()[axis], dem["reference_track"].back()[axis], 0.02);
  }

  const hid_t file = H5Fopen((scratch / "ranked/runs.h5").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT),
              risks = H5Dopen2(file, "chains/planned/risk", H5P_DEFAULT);
  Eigen::VectorXd values(40);
  ASSERT_EQ(H5Dread(risks, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), 0);
  EXPECT_NEAR(values.mean(), dem["risk"], 1e-6);
  H5Dclose(risks);
  H5Fclose(file);
}

TEST(EvaluateCommand, FindsTheRockOfTheWorkedExampleAtAnyCellSize) {
  const Scratch scratch;
  scratch.write("fine.asc", Process({source_file("examples/rock_ahead/terrain.sh")}).wait().out);
  ASSERT_EQ(
      Process({"gdal_translate", "-tr", "0.02", "0.02", "-r", "average", scratch / "fine.asc", scratch / "coarse.tif"})
          .wait()
          .status,
      0);
  std::vector<Json> chains;
  for (const char* dem : {"fine.asc", "coarse.tif"}) {
    must_run({"costmap", "--dem", scratch / dem, "-o", scratch / "out"});
    must_run({"evaluate", scratch / "out", "--commands", source_file("examples/rock_ahead/chains.yaml"), "-o",
              scratch / "ranked", "--runs", "50", "--soil", "phobos"});
    chains.push_back(read_json(scratch / "ranked/evaluation.json")["chains"]);
    EXPECT_GT(chains.back()["straight"]["collision_probability"]["l2"], 0.8);
    EXPECT_LT(chains.back()["smooth"]["collision_probability"]["l2"], 0.5);
    EXPECT_LT(chains.back()["smooth"]["risk"], chains.back()["straight"]["risk"]);
  }
  for (const char* chain : {"straight", "sharp", "smooth"}) {
    EXPECT_NEAR(chains[0][chain]["risk"], chains[1][chain]["risk"], 0.08);
  }
}

}  // namespace

}  // namespace shadowline
