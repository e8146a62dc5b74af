#include "io/maps/geotiff.h"
#include "io/objects/found_file.h"
#include "tests/support/arm.h"
#include "tests/support/foreign_raster.h"
#include "tests/support/page.h"
#include "tests/support/process.h"

namespace shadowline {
namespace {

Pose pose_with_origin(const Json& json) {
  return {rotation_from_json(json["rotation"]), vector_from_json(json["origin"])};
}

// Of the preset arm's tool, in the map, in the row at that time.
Pose tool_at(const Json& result, double seconds) {
  const std::vector<double> row = result["trajectory"][std::lround(seconds / ArmTrajectory::kRowSeconds)];
  return pose_with_origin(result["base"]) * ArtemisByHand(radians(1) * JointValues::Map(&row[1], 6)).tool;
}

std::string typed(const Json& numbers) { return fmt::format("{}", fmt::join(numbers.get<std::vector<double>>(), ",")); }

class Manipulation : public testing::Test {
 protected:
  Json find(const std::string& objects) {
    must_run({"find", work_, "--objects", objects, "-o", found_});
    return read_json(found_)["objects"];
  }
  Json find() { return find(objects_site() + "/objects.yaml"); }
  Outcome reach(Words words) const {
    words.insert(words.begin(), {"reach", work_, "-o", scratch_ / "arm.json"});
    return shadowline(words);
  }
  Json must_reach(const Words& words) const {
    const Outcome outcome = reach(words);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return read_json(scratch_ / "arm.json");
  }
  void expect_refusal(const Words& words, int status, const std::string& cause) const {
    const Outcome outcome = reach(words);
    EXPECT_EQ(outcome.status, status) << cause;
    EXPECT_THAT(outcome.err, HasSubstr(cause));
  }

  Scratch scratch_;
  std::string work_ = scratch_.copy(objects_run(), "out");
  std::string found_ = scratch_ / "found.json";
  Json truth_ = read_json(objects_site() + "/truth/features.json")["objects"];
};

TEST_F(Manipulation, FindsWhatIsNearPlacesWhatIsFarAndInventsNothing) {
  const std::string beacon = "  beacon: {colour: [30, 190, 60], box: [0.1, 0.1, 0.25]}\n";
  const Json found = find(scratch_.write("objects.yaml", read_text(objects_site() + "/objects.yaml") + beacon));
  for (const char* name : {"battery", "cup", "post"}) {
    ASSERT_EQ(found[name]["found"], true) << name;
    const double error =
        (vector_from_json(found[name]["position"]) - vector_from_json(truth_[name]["position"])).norm();
    EXPECT_LT(error, std::min(0.01, 3 * found[name]["position_sigma"].get<double>())) << name;
    const Mat3 turn =
        rotation_from_json(found[name]["rotation"]).transpose() * rotation_from_json(truth_[name]["rotation"]);
    EXPECT_GT(std::abs(name == std::string("battery") ? turn(0, 0) : turn(2, 2)), std::cos(radians(3))) << name;
  }
  EXPECT_EQ(found["beacon"]["status"], "not_found");
  EXPECT_FALSE(found["beacon"].contains("position"));

  const Json& flag = found["flag"];
  EXPECT_EQ(flag["found"], false);
  ASSERT_EQ(flag["status"], "seen_from_afar");
  const Vec3 place = vector_from_json(truth_["flag"]["position"]);
  EXPECT_LT((vector_from_json(flag["position"]) - place).norm(), 3 * flag["position_sigma"].get<double>());
  const Vec3 look_from = vector_from_json(flag["look_from"]);
  EXPECT_LT((look_from - place).head<2>().norm(), 3);
  EXPECT_NEAR(degrees(heading_of((place - look_from).head<2>())), look_from.z(), 3);
}

TEST_F(Manipulation, RefusesGreyImagesAndKeepsItsInput) {
  const std::string objects = objects_site() + "/objects.yaml";
  const Outcome grey = shadowline({"find", scratch_.copy(small_run(), "grey"), "--objects", objects, "-o", found_});
  EXPECT_EQ(grey.status, 2);
  EXPECT_THAT(grey.err, HasSubstr("its images are grey"));
  EXPECT_FALSE(fs::exists(found_));
  const std::string own = scratch_.write("objects.yaml", read_text(objects));
  EXPECT_EQ(shadowline({"find", work_, "--objects", own, "-o", own}).status, 2);
  EXPECT_EQ(read_text(own), read_text(objects));
}

TEST_F(Manipulation, ParksWherePlanGoesGraspsTheTrueObjectAndCarriesItHome) {
  find();
  const Json grasp = must_reach({"--park", "--at", "2.6,2.6,200", "--grasp", "cup", "--found", found_});
  must_run({"plan", work_, "--from", "2.6,2.6,200", "--to", typed(grasp["at"]), "-o", scratch_ / "plan.json"});
  EXPECT_EQ(grasp["grasp"]["type"], "spherical");
  ASSERT_EQ(grasp["phases"].size(), 3U);
  // The fingers of 7 cm go four fifths of their length down from the top, which is 6 cm over the centre.
  const Vec3 grip = vector_from_json(truth_["cup"]["position"]) + Vec3(0, 0, 0.004);
  EXPECT_LT((tool_at(grasp, grasp["phases"][1]["end"]).translation - grip).norm(), 0.01);
  EXPECT_GT(tool_at(grasp, grasp["phases"][2]["end"]).translation.z(), grip.z() + 0.07);

  Json joints = grasp["trajectory"].back();
  joints.erase(0);
  const Json home = must_reach({"--at", typed(grasp["at"]), "--start", typed(joints), "--holding", "cup", "--found",
                                found_, "--replay", "stow"});
  EXPECT_NEAR(home["trajectory"].back()[1], 150, 1e-9);

  const Json carried = must_reach({"--at", typed(grasp["at"]), "--start", typed(joints), "--holding", "cup", "--found",
                                   found_, "--to", typed({grip.x(), grip.y(), grip.z() + 0.3})});
  EXPECT_TRUE(vector_from_json(carried["target"]["normal"]).isApprox(Vec3::UnitZ()));

  expect_refusal({"--park", "--grasp", "flag", "--found", found_}, 3, "flag was not found");
  expect_refusal({"--park", "--grasp", "mug", "--found", found_}, 2, "it has no object \"mug\"");
  expect_refusal({"--park", "--grasp", "cup"}, 2, "give that as --found");
}

TEST_F(Manipulation, SaysWhatIsWrongWithARequest) {
  expect_refusal({"--to", "3,2"}, 2, "say where the rover stands");
  expect_refusal({"--at", "2.6,2.6", "--to", "3,2"}, 2, "heading");
  expect_refusal({"--at", "2.6,2.6,0"}, 2, "give one of --to");
  expect_refusal({"--at", "2.6,2.6,0", "--joints", "rest"}, 2,
                 "no taught pose \"rest\"; there are holder_battery, holder_cup, home");
  expect_refusal({"--park", "--to", "30,2"}, 2, "off the map");
  expect_refusal({"--at", "2.6,2.6,0", "--to", "3.7,2.6", "--rover", "idefix"}, 2, "idefix has no arm of its own");
  expect_refusal({"--at", "2.6,2.6,0", "--to", "50,2.6"}, 3, "too far");
  expect_refusal({"--at", "2.6,2.6,0", "--to", "3.7,2.6,-0.5"}, 3, "under the ground");
  expect_refusal({"--at", "-3,-3,0", "--to", "-2,-3"}, 3, "the ground under a wheel is not known");
  expect_refusal({"--at", "0,0,0", "--park", "--to", "3.7,2.6"}, 3, "no path from where it stands");
  EXPECT_FALSE(fs::exists(scratch_ / "arm.json"));
}

TEST_F(Manipulation, ShowsTheObjectsAndTheArmInTheReport) {
  find();
  must_reach({"--at", "2.6,2.6,0", "--to", "3.7,2.6", "--reachable", scratch_ / "reachable.tif"});
  const Raster reachable = read_raster(scratch_ / "reachable.tif");
  EXPECT_EQ(reachable.values(reachable.grid.cell_at({3.7, 2.6})), kReachable);
  must_run({"report", work_});
  expect_script_passes("manipulation.js", {work_ + "/report"});
}

TEST_F(Manipulation, WarnsWhereTheToolMayMeetUncertainGroundEarly) {
  const auto touch_with_sigma = [&](float sigma) {
    const std::string file = work_ + "/dem/sigma_local.tif";
    Raster raster = read_raster(file);
    raster.values.setTo(sigma, known_mask(raster.values));
    write_geotiff(file, raster.values, raster.grid, {});
    return reach({"--at", "2.6,2.6,0", "--to", "3.7,2.6"}).err;
  };
  EXPECT_THAT(touch_with_sigma(0.002F), testing::Not(HasSubstr("early")));
  EXPECT_THAT(touch_with_sigma(0.011F), HasSubstr("may meet it 33 mm early"));
  EXPECT_NEAR(read_json(scratch_ / "arm.json")["target"]["sigma"], 0.011, 1e-4);
  EXPECT_THAT(reach({"--at", "2.6,2.6,0", "--to", "3.7,2.6,0.3"}).err, testing::Not(HasSubstr("early")));
}

TEST_F(Manipulation, KeepsAStepAboveGroundThatIsOnlyTakenAsSafe) {
  must_run({"costmap", work_, "--safe-radius", "5"});
  // Behind the lander nothing was seen. The second goal is 11 cm up, and the rover climbs 16.
  const Json high = must_reach({"--at", "-1.5,-1.5,180", "--joints", "0,50,75,0,55,0"});
  const double ground = high["base"]["origin"][2];
  EXPECT_NEAR(tool_at(high, high["trajectory"].back()[0]).translation.z() - ground, 0.49, 0.03);
  expect_refusal({"--at", "-1.5,-1.5,180", "--joints", "0,80,65,0,35,0"}, 3, "ground that no camera saw");
}

// Level ground in cells of 1 cm, with the artemis rover, and a battery at 3,3 that `find` is taken to have found.
class ReachOnLevelGround : public testing::Test {
 protected:
  Outcome reach_among(const Heights& heights, Words words, const Mat3& battery_turn = Mat3::Identity()) const {
    const ForeignRaster raster{.size = {600, 600}, .corner = {0, 6}, .cell = 0.01};
    must_run({"costmap", "--dem", raster.write(scratch_ / "dem.tif", heights), "-o", scratch_ / "out", "--rover",
              "artemis"});
    const ObjectModel battery{"battery", {230, 200, 30}, Solid::box({0.2, 0.1, 0.04}), 1};
    const ObjectCandidate found{.status = ObjectCandidate::Status::kFound,
                                .map_from_object = {battery_turn, {3, 3, 0.02}}};
    write_json(scratch_ / "found.json", findings_json({{.model = battery, .best = found}}));
    words.insert(words.begin(),
                 {"reach", scratch_ / "out", "--found", scratch_ / "found.json", "-o", scratch_ / "arm.json"});
    return shadowline(words);
  }

  Scratch scratch_;
};

TEST_F(ReachOnLevelGround, WarnsOfAStoneThatMayTouchTheObject) {
  const Words grasp = {"--at", "1.9,3,0", "--grasp", "battery"};
  const Outcome alone = reach_among(level, grasp);
  EXPECT_EQ(alone.status, 0) << alone.err;
  EXPECT_THAT(alone.err, testing::Not(HasSubstr("fingertips")));
  for (const Heights& stone : {post_at({3, 3.11}, 0.055, 0.035), post_at({3.04, 3.085}, 0.035, 0.035)}) {
    EXPECT_THAT(reach_among(stone, grasp).err, HasSubstr("higher than the fingertips"));
  }
}

TEST_F(ReachOnLevelGround, WarnsOfAToolThatASlopeFarBelowTilts) {
  const Words hover = {"--at", "1.9,4,0", "--to", "3,4,0.5"};
  EXPECT_THAT(reach_among(level, hover).err, testing::Not(HasSubstr("in the air")));
  const Heights ramp = [](const Vec2& place) { return std::clamp(place.x() - 2.9, 0.0, 0.2); };
  EXPECT_THAT(reach_among(ramp, hover).err, HasSubstr("in the air 45° from upright"));
}

TEST_F(ReachOnLevelGround, GraspsSlightlyAskewWithTooFewJointsAndSaysSo) {
  for (const std::string& urdf :
       {artemis_urdf_without({"gripper_roll"}), artemis_urdf_without({"wrist_roll", "gripper_roll"})}) {
    const Words grasp = {"--arm", scratch_.write("short.urdf", urdf), "--at", "1.6,3,0", "--grasp", "battery"};
    const Outcome askew = reach_among(level, grasp, rotation_z(radians(4)));
    EXPECT_EQ(askew.status, 0) << askew.err;
    EXPECT_THAT(askew.err, testing::ContainsRegex("the tool ends turned [34]° from what the goal asks"));
  }
}

TEST_F(ReachOnLevelGround, SetsNothingDownAtASlant) {
  const std::string arm = scratch_.write("four.urdf", artemis_urdf_without({"wrist_roll", "gripper_roll"}));
  const Words hold = {"--arm", arm, "--at", "2,3,0", "--holding", "battery", "--to", "3.1,3,0.2"};
  EXPECT_EQ(reach_among(level, hold).status, 0);
  const Outcome tilted = reach_among([](const Vec2& place) { return 0.2 * (place.y() - 3); }, hold);
  EXPECT_EQ(tilted.status, 3);
  EXPECT_THAT(tilted.err, HasSubstr("cannot turn its tool to within 5°"));
}

TEST_F(ReachOnLevelGround, DoesNotBlameAStartThatTheRoverCanLeave) {
  const Heights wall = [](const Vec2& place) { return std::abs(place.x() - 3.5) < 0.1 ? 0.6 : 0; };
  EXPECT_THAT(reach_among(wall, {"--park", "--at", "2.6,4.5,0", "--to", "5.7,4.5"}).err,
              HasSubstr("no path to the places from which the arm reaches it"));
}

TEST_F(ReachOnLevelGround, ParksWhereTheArmsStartIsClearToo) {
  const Words nearest = {"--park", "--at", "1,3,0", "--start", "63,90,0,0,0,0", "--to", "3,3,0.3"};
  ASSERT_EQ(reach_among(level, nearest).status, 0);
  const std::string first_choice = typed(read_json(scratch_ / "arm.json")["at"]);
  // From there, the arm would start in this post.
  const Outcome parked = reach_among(post_at({2.78, 3.95}, 0.1, 1.2), nearest);
  ASSERT_EQ(parked.status, 0) << parked.err;
  EXPECT_NE(typed(read_json(scratch_ / "arm.json")["at"]), first_choice);
}

TEST(Find, StaysCurrentWhenTheMapIsMadeLaterAndGoesStaleWithTheCameras) {
  const Scratch scratch;
  const std::string work = scratch / "out";
  const std::string objects =
      scratch.write("objects.yaml", "objects:\n  battery: {colour: [230, 200, 30], box: [0.2, 0.1, 0.04]}\n");
  must_run({"run", objects_site(), "-o", work, "--until", "stereo"});
  must_run({"find", work, "--objects", objects, "-o", scratch / "found.json"});
  must_run({"run", objects_site(), "-o", work, "--until", "dem"});
  EXPECT_THAT(shadowline({"status", work}).out, testing::Not(HasSubstr("it was made")));
  must_run({"run", objects_site(), "-o", work, "--until", "calib", "--no-calibrate"});
  EXPECT_THAT(shadowline({"status", work}).out,
              HasSubstr("it was made before the images, their matching or the cameras changed"));
}

TEST(Find, GoesStaleWithTheImagesThoughTheCamerasStay) {
  const Scratch scratch;
  const std::string site = scratch.copy(objects_site(), "site");
  const std::string work = scratch / "out";
  const Words match = {"run", site, "-o", work, "--until", "stereo", "--no-calibrate"};
  must_run(match);
  must_run({"find", work, "--objects", site + "/objects.yaml", "-o", scratch / "found.json"});
  const std::string moved =
      replaced(read_text(source_file("tests/support/objects_scene.yaml")), "[2.2, 0.5, 30]", "[2.2, 0.8, 30]");
  must_run({"simulate", scratch.write("moved.yaml", moved), "-o", scratch / "later"});
  fs::remove_all(site + "/images");
  fs::rename(scratch / "later/images", site + "/images");
  must_run(match);
  EXPECT_THAT(shadowline({"status", work}).out, HasSubstr("it was made before the images"));
}

TEST(Reach, WorksInTheCoordinatesAndHeightsOfAnyonesDem) {
  const Scratch scratch;
  const ForeignRaster raster{.size = {300, 300}, .corner = {500000, 4000006}, .cell = 0.02, .system = "EPSG:32633"};
  const std::string dem = raster.write(scratch / "dem.tif", [](const Vec2& place) { return 21000 + 0.1 * place.x(); });
  must_run({"costmap", "--dem", dem, "-o", scratch / "out", "--rover", "artemis"});
  must_run(
      {"reach", scratch / "out", "--at", "500002,4000003,0", "--to", "500003.1,4000003.2", "-o", scratch / "arm.json"});
  const Json result = read_json(scratch / "arm.json");
  const Pose tool = tool_at(result, result["trajectory"].back()[0]);
  EXPECT_LT((tool.translation - Vec3(500003.1, 4000003.2, 21000.31)).norm(), 0.001);
  EXPECT_LT(angle_between(tool.rotation.col(2), {0.1, 0, -1}), radians(0.1));
  EXPECT_LT(angle_between(pose_with_origin(result["base"]).rotation.col(2), {-0.1, 0, 1}), radians(0.1));
}

}  // namespace
}  // namespace shadowline
