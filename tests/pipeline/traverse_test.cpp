#include "io/clouds/cloud_file.h"
#include "io/results/poses_file.h"
#include "tests/support/page.h"
#include "tests/support/products.h"
#include "tests/support/scans.h"
#include "traverse/pose_equations.h"

namespace shadowline {
namespace {

// Three simulated stops in the folder "site".
class SimulatedTraverse {
 public:
  explicit SimulatedTraverse(const std::string& terrain = "relief: 0.08, craters: 1, rock_density: 1",
                             const std::string& drive = "") {
    const std::string scene = fmt::format(
        "terrain: {{radius: 5, largest_rock: 0.3, {}}}\ncamera: {{size: [320, 240], field_of_view: 75, samples: 1}}\n"
        "rings: [{{tilt: -32, views: 6}}, {{tilt: -62, views: 3}}]\ntraverse: {{stops: 3, step: 2, turn: 50, "
        "{}}}\ntruth_cell: 0.04\n",
        terrain, drive);
    must_run({"simulate", scratch.write("scene.yaml", scene), "-o", site});
  }

  Words words(Words inputs, const Words& more = {}) const {
    inputs.insert(inputs.begin(), "run");
    inputs.insert(inputs.end(), {"-o", out, "--cell", "0.04", "--radius", "5"});
    inputs.insert(inputs.end(), more.begin(), more.end());
    return inputs;
  }

  std::vector<PlacedStop> placed() const { return placed_stops_from_json(read_json(out + "/poses/poses.json"), ""); }

  Vec6 error_of_stop(const PlacedStop& stop) const {
    const Json truth = read_json(site + "/truth/poses.json").at("stops").at(stop.name);
    return step_between({rotation_from_json(truth.at("rotation")), vector_from_json(truth.at("origin"))}, stop.solved);
  }

  void expect_true_poses(double metres = 0.01) const {
    for (const PlacedStop& stop : placed()) {
      const Vec6 error = error_of_stop(stop);
      EXPECT_EQ(stop.group, 0) << stop.name;
      EXPECT_LT(error.head<3>().norm(), metres) << stop.name;
      EXPECT_LT(error.tail<3>().norm(), metres / 4) << stop.name;
      EXPECT_TRUE((error.cwiseAbs2().array() < 25 * stop.covariance.diagonal().array() + 1e-12).all()) << stop.name;
    }
  }

  Scratch scratch;
  std::string site = scratch / "site";
  std::string out = scratch / "out";
};

TEST(Traverse, BecomesOneTrueMapThatPlansStartOnAndThePageShows) {
  const SimulatedTraverse traverse;
  must_run(traverse.words({traverse.site}));
  traverse.expect_true_poses();
  const DemScore score(traverse.site, traverse.out);
  EXPECT_GT(score.coverage, 0.95);
  EXPECT_LT(score.median_error, 0.003);
  EXPECT_LT(score.sigmas_of_97_percent, 3);
  EXPECT_GT(read_cloud(traverse.out + "/panorama/points.las").size(), 100'000U);
  expect_script_passes("traverse.js", {traverse.out + "/report"});

  const Vec3 last = traverse.placed().back().solved.translation;
  const Vec3 goal = traverse.placed().back().solved * Vec3(0.1, 0, 0);
  must_run({"plan", traverse.out, fmt::format("--to={},{}", goal.x(), goal.y()), "-o", traverse.scratch / "plan.json"});
  const Json start = read_json(traverse.scratch / "plan.json").at("path").at(0);
  EXPECT_LT((Vec2(start[0].get<double>(), start[1].get<double>()) - last.head<2>()).norm(), 1e-3);

  must_run(traverse.words({traverse.site}));
  EXPECT_THAT(computed_stages(traverse.out), testing::IsSubsetOf({"report"}));
  const std::string one_thread = traverse.scratch.copy(traverse.out, "one");
  fs::remove_all(one_thread + "/poses");
  fs::remove_all(one_thread + "/dem");
  must_run({"costmap", one_thread, "--threads", "1"});
  expect_same_maps(traverse.out, one_thread);
}

TEST(Traverse, IsHeldOnFlatGroundByItsTextureWithPoorOdometryOrNone) {
  const SimulatedTraverse traverse("relief: 0, craters: 0, rock_density: 0", "slip: 0.15, heading_sigma: 5");
  must_run(traverse.words({traverse.site}, {"--until", "poses"}));
  traverse.expect_true_poses();
  for (const std::string name : {"site/stop1/site.yaml", "site/stop2/site.yaml"}) {
    traverse.scratch.write(name,
                           replaced(replaced(read_text(traverse.scratch / name), "position:", "#"), "attitude:", "#"));
  }
  must_run({"poses", traverse.out});
  traverse.expect_true_poses();
}

TEST(Traverse, MatchesOnlyTheStopThatIsAddedWhenTheCalibrationIsGivenAndResumesAfterAKill) {
  const SimulatedTraverse traverse;
  must_run(traverse.words({traverse.site + "/stop0", traverse.site + "/stop1"}, {"--until", "poses"}));
  const std::string calibration =
      traverse.scratch.write("calibration.json", read_bytes(traverse.out + "/calib/calibration.json"));
  const Words all = traverse.words({traverse.site}, {"--until", "dem", "--calibration", calibration});
  must_run(all);
  EXPECT_THAT(matched_again(traverse.out),
              testing::AllOf(testing::SizeIs(9), testing::Each(testing::StartsWith("stop2_"))));
  traverse.expect_true_poses(0.02);

  const std::string whole = hash_file(traverse.out + "/dem/dem.tif");
  fs::remove_all(traverse.out + "/poses");
  fs::remove_all(traverse.out + "/dem");
  Process killed({program(), "dem", traverse.out});
  ASSERT_TRUE(wait_until([&] { return fs::exists(traverse.out + "/poses/record.json"); }));
  killed.stop();
  must_run(all);
  EXPECT_THAT(matched_again(traverse.out), testing::IsEmpty());
  EXPECT_EQ(hash_file(traverse.out + "/dem/dem.tif"), whole);
}

TEST(Traverse, TakesItsOwnSolvedCamerasAsACalibrationAndKeepsAStopThatHasGone) {
  const SimulatedTraverse traverse;
  must_run(traverse.words({traverse.site}, {"--until", "poses"}));
  const std::string solved = traverse.scratch.write("solved.json", read_bytes(traverse.out + "/poses/cameras.json"));
  must_run(traverse.words({traverse.site}, {"--until", "poses", "--calibration", solved, "--strict"}));
  traverse.expect_true_poses();

  fs::rename(traverse.site + "/stop2", traverse.scratch / "away");
  EXPECT_THAT(must_run({"dem", traverse.out}).err, HasSubstr("no longer has stop2, and what was made from it is kept"));
  EXPECT_EQ(traverse.placed().size(), 3U);
  EXPECT_THAT(must_run(traverse.words({traverse.site}, {"--until", "poses"})).err, HasSubstr("goes without"));
  EXPECT_EQ(traverse.placed().size(), 2U);
}

TEST(Traverse, GivesPlansNoStartAtALastStopThatSawNothing) {
  const SimulatedTraverse traverse;
  for (const auto& file : fs::recursive_directory_iterator(traverse.site + "/stop2")) {
    if (file.path().extension() == ".png") fs::resize_file(file.path(), 0);
  }
  EXPECT_THAT(must_run(traverse.words({traverse.site}, {"--until", "costmap"})).err,
              HasSubstr("the last stop, stop2, is not tied to the ground"));
  EXPECT_THAT(shadowline({"plan", traverse.out, "--to", "1,1", "-o", traverse.scratch / "plan.json"}).err,
              HasSubstr("give the start as --from"));
}

TEST(Traverse, IsNotStrictlyOnItsPlanetByTwoControlPointsCloseTogether) {
  const Scratch scratch;
  scratch.write("site/a/scan.ply", ply_text(scan_of(hummocks, {.translation = {0, 0, 2}}, 1)));
  scratch.write("site/a/site.yaml", "cloud: scan.ply\nposition: [0, 0, 2]\n");
  const auto run_with = [&](const std::string& second_point) {
    const std::string points = scratch.write("points.csv", "map_x,map_y,x,y\n0,0,0,0\n" + second_point);
    return shadowline({"run", scratch / "site", "-o", scratch / "out", "--cell", "0.2", "--until", "dem", "--strict",
                       "--crs", "+proj=eqc +R=3396190", "--control", points});
  };
  EXPECT_EQ(run_with("8,0,8,0.25").status, 0);
  const Outcome close = run_with("1,0,1,0.25");
  EXPECT_EQ(close.status, 2);
  EXPECT_THAT(close.err, HasSubstr("too close together"));
}

double other_ground(const Vec2& at) { return 1 + 2 * hummocks({1.7 * at.y() + 3, 1.4 * at.x()}); }

// Stops a and b in the folder "site", so many metres apart along x, whose scans show different ground.
void write_unrelated_scans(const Scratch& scratch, double distance) {
  for (const auto& [name, x, relief] :
       {std::tuple("a", 0.0, Relief(hummocks)), std::tuple("b", distance, Relief(other_ground))}) {
    scratch.write(fmt::format("site/{}/scan.ply", name), ply_text(scan_of(relief, {.translation = {x, 0, 2}}, 1)));
    scratch.write(fmt::format("site/{}/site.yaml", name), fmt::format("cloud: scan.ply\nposition: [{}, 0, 2]\n", x));
  }
}

TEST(Traverse, GivesPlansNoStartAtAnUntiedLastStopOnGroundThatAnotherSaw) {
  const Scratch scratch;
  write_unrelated_scans(scratch, 2);
  EXPECT_THAT(must_run({"run", scratch / "site", "-o", scratch / "out", "--cell", "0.2"}).err,
              HasSubstr("the last stop, b, is not tied to the ground that it stands on"));
  const Outcome plan = shadowline({"plan", scratch / "out", "--to", "1,1", "-o", scratch / "plan.json"});
  EXPECT_EQ(plan.status, 2);
  EXPECT_THAT(plan.err, HasSubstr("give the start as --from"));
}

TEST(Traverse, OfScansNamesAStopThatCannotBeTiedAndKeepsItsGroundApart) {
  const Scratch scratch;
  write_unrelated_scans(scratch, 6);
  const Words run = {"run", scratch / "site", "-o",         scratch / "out", "--cell",
                     "0.2", "--crs",          "EPSG:32612", "--origin",      "500000,4000000,1500"};
  EXPECT_THAT(must_run(run).err, HasSubstr("stop b cannot be tied"));
  const Raster dem = read_raster(scratch / "out/dem/dem.tif");
  const auto height_at = [&](const Vec2& place) { return dem.values(dem.grid.cell_at(place)) - 1500; };
  EXPECT_NEAR(height_at({4.1, 0.1}), hummocks({4.1, 0.1}), 0.03);
  EXPECT_TRUE(std::isnan(height_at({5.3, 0.1})));
  EXPECT_NEAR(height_at({9.1, 0.1}), other_ground({9.1, 0.1}), 0.1);
  EXPECT_THAT(read_bytes(scratch / "out/panorama/points.las", 2000), HasSubstr("WGS 84"));
  Words strict = run;
  strict.emplace_back("--strict");
  EXPECT_EQ(shadowline(strict).status, 2);
  EXPECT_THAT(shadowline({"stereo", scratch / "out"}).err,
              HasSubstr("made from point clouds, and stereo needs images"));
}

// In metres.
double worst_stop_error(const std::string& traverse, const std::string& out) {
  const Json truth = read_json(traverse + "/truth/poses.json").at("stops");
  double worst = 0;
  for (const PlacedStop& stop : placed_stops_from_json(read_json(out + "/poses/poses.json"), "")) {
    worst = std::max(worst, (vector_from_json(truth.at(stop.name).at("origin")) - stop.solved.translation).norm());
  }
  return worst;
}

TEST(SharedTraverses, TheLoopClosesAndOnlyALowRoverPassesUnderItsArch) {
  NEEDS_SHARED_DATA();
  const Scratch scratch;
  const std::string loop = shared_data("traverses/loop");
  const std::string surveyor = shared_data("../rovers/surveyor.yaml");
  must_run({"run", loop, "-o", scratch / "out", "--cell", "0.02", "--radius", "11", "--until", "dem"});
  EXPECT_LT(worst_stop_error(loop, scratch / "out"), 0.004);
  EXPECT_LT(DemScore(loop, scratch / "out").median_error, 0.0023);
  const auto path_length = [&](const std::string& rover) {
    must_run({"costmap", scratch / "out", "--rover", rover});
    must_run({"plan", scratch / "out", "--from=-0.357,0.181", "--to=-2.498,1.264", "-o", scratch / "plan.json"});
    return read_json(scratch / "plan.json").at("length").get<double>();
  };
  EXPECT_LT(path_length(surveyor), 2.8);
  EXPECT_GT(path_length(scratch.write("tall.yaml", read_text(surveyor) + "height: 1\n")), 4);
}

TEST(SharedTraverses, RealFramesScansAndMarsImagesArePlaced) {
  NEEDS_SHARED_DATA();
  const Scratch scratch;
  for (const auto& [name, metres] : {std::pair("road", 1.3), std::pair("scans", 0.03)}) {
    const std::string input = shared_data("traverses/") + name;
    must_run({"run", input, "-o", scratch / name, "--until", "poses", "--strict"});
    EXPECT_LT(worst_stop_error(input, scratch / name), metres) << name;
  }
  must_run({"run", shared_data("mars/navcam-sol0709"), shared_data("mars/zcam-sol0709"), "-o", scratch / "mars",
            "--strict"});
  const PlacedStop stop = placed_stops_from_json(read_json(scratch / "mars/poses/poses.json"), "").at(1);
  EXPECT_EQ(stop.name, "site33_drive2864");
  EXPECT_NEAR(stop.solved.translation.norm(), 5.6, 0.1);
}

}  // namespace
}  // namespace shadowline
