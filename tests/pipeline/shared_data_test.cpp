
#include "io/cameras/calibration_file.h"
#include "io/text/document.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

TEST(SharedData, InspectExplainsEveryFormat) {
  NEEDS_SHARED_DATA();
  std::map<std::string, Json> facts;
  for (const fs::directory_entry& entry : fs::directory_iterator(shared_data("formats"))) {
    facts[entry.path().filename().string()] =
        Json::parse(must_run({"inspect", "--json", entry.path().string()}).out)["files"][0];
  }
  EXPECT_EQ(facts["C000M5232T493378259EDR_F0000_0134M1.xml"]["camera"]["model"], "CAHVOR");
  EXPECT_EQ(facts["NLB_0002_0667125092_452ECM_N0010052AUT_04096_00_2I2J01.json"]["camera"]["model"], "CAHVORE");
  EXPECT_EQ(facts["splined-0.scale0.35.cahvor"]["camera"]["model"], "CAHV");
  EXPECT_TRUE(facts["i1246768187r.img_0013060021.vic"].at("camera").is_null());
  EXPECT_TRUE(facts["3423MR1016960081600825C00_DRCX.LBL"].at("image").is_null());
}

TEST(SharedData, TheSitesCalibrateThemselvesToTheirLimits) {
  NEEDS_SHARED_DATA();
  const Scratch scratch;
  for (const auto& [name, radius, error, coverage] :
       {std::tuple("lander", "10", 0.002, 0.95), std::tuple("mast", "10", 0.003, 0.95),
        std::tuple("polar", "8", 0.0048, 0.88)}) {
    const std::string site = shared_data("sites/") + name;
    must_run({"run", site, "-o", scratch / name, "--cell", "0.02", "--radius", radius, "--until", "dem"});
    const DemScore score(site, scratch / name);
    EXPECT_LT(score.median_error, error) << name;
    EXPECT_GT(score.coverage, coverage) << name;
    EXPECT_LT(score.sigmas_of_97_percent, 3) << name;
    const auto rig = [](const std::string& file) {
      return read_calibration(file).views.begin()->second.cameras.left_from_right().rotation;
    };
    EXPECT_LT(vector_from_rotation(rig(site + "/truth/calibration.json").transpose() *
                                   rig(scratch / name + "/calib/calibration.json"))
                  .norm(),
              3e-5)
        << name;
  }
}

TEST(SharedData, RealPairsThatAreWellCalibratedKeepTheirVergenceAndLenses) {
  NEEDS_SHARED_DATA();
  const Scratch scratch;
  const std::string road = shared_data("traverses/road/");
  const std::string pair = fmt::format("[{{left: {0}00_left.png, right: {0}00_right.png, pan: 0, tilt: 0}}]", road);
  for (const std::string& site :
       {scratch.write("road.yaml", replaced(read_text(road + "site.yaml"), "views.csv", pair)),
        shared_data("eth3d/forest_1s"), shared_data("eth3d/playground_1l"), shared_data("analogue/minnie")}) {
    must_run({"run", site, "-o", scratch / "out", "--until", "calib"});
    const Json parameters = read_json(scratch / "out/calib/calibration.json")["parameters"];
    for (const auto& [name, parameter] : parameters.items()) {
      EXPECT_NEAR(parameter["change"], 0, name == "stereo_pitch" ? 0.05 : 0) << site << name;
    }
  }
}

TEST(SharedData, AZoomedPairIsTiedToTheWideOneAroundIt) {
  NEEDS_SHARED_DATA();
  const Scratch scratch;
  must_run(
      {"run", shared_data("mars/zcam-sol0709"), shared_data("mars-110mm"), "-o", scratch / "out", "--until", "calib"});
  const Calibration calibration = read_calibration(scratch / "out/calib/calibration.json");
  EXPECT_GT(calibration.views.begin()->second.neighbour_matches, 300);
  EXPECT_LT(calibration.reprojection_after, 0.2);
}

TEST(SharedData, AReleasedWorkDirectoryOpensAndIsRenewed) {
  NEEDS_SHARED_DATA();
  const Scratch scratch;
  const std::string work = scratch.copy(shared_data("../released/9102afa"), "out");
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(work)) {
    fs::permissions(entry, fs::add_perms | fs::owner_write);
  }
  must_run({"plan", work, "--from", kSmallStart, "--to", kSmallGoal, "-o", scratch / "plan.json"});
  const std::string bare = scratch.copy(work, "bare");
  fs::remove_all(bare + "/site");
  must_run({"report", bare});
  EXPECT_THAT(computed_stages(bare), testing::ElementsAre("report"));
  must_run({"report", work});
  EXPECT_LT(Json::parse(must_run({"diff", bare, work, "--json"}).out)["height"]["median_absolute"], 0.002);
}

TEST(SharedData, MarsPairsMeetTheirCheckpoints) {
  NEEDS_SHARED_DATA();
  const Scratch scratch;
  for (const fs::directory_entry& folder : fs::directory_iterator(shared_data("mars"))) {
    const std::string work = scratch / folder.path().filename().string();
    must_run({"run", folder.path().string(), "-o", work, "--cell", "0.02", "--radius", "12", "--until", "dem"});
    const Raster dem = read_raster(work + "/dem/dem.tif");
    const Node points = read_table(folder.path() / "checkpoints.csv", {"x", "y", "z"});
    std::vector<double> errors;
    for (const Node& point : points.items()) {
      const cv::Point cell = dem.grid.cell_at({point.at("x").number(), point.at("y").number()});
      if (dem.grid.contains(cell) && !std::isnan(dem.values(cell))) {
        errors.push_back(std::abs(dem.values(cell) - point.at("z").number()));
      }
    }
    EXPECT_GT(errors.size(), points.items().size() * 85 / 100) << work;
    EXPECT_LT(median(errors), 0.015) << work;
    const Calibration calibration = read_calibration(work + "/calib/calibration.json");
    EXPECT_LT(calibration.epipolar_after, std::min(0.3, calibration.epipolar_before + 0.005)) << work;
  }
}

}  // namespace

}  // namespace shadowline
