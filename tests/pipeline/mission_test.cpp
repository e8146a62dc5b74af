#include "io/presets.h"
#include "tests/support/page.h"
#include "tests/support/products.h"

namespace shadowline {
namespace {

using testing::Contains;
using testing::ContainsRegex;
using testing::Not;

// What a mission's log says, whichever command wrote it.
struct MissionFile {
  explicit MissionFile(const std::string& output) : json(read_json(output + "/mission/mission.json")) {
    for (const Json& event : json["events"]) {
      events.push_back(event["event"]);
      story += events.back() + " ";
    }
    EXPECT_EQ(json["truth"]["accident"], nullptr);
  }

  Vec2 end() const { return vector_from_json(json["truth"]["end"]).head<2>(); }
  std::string state_of(const char* object) const { return json["truth"]["objects"][object]["state"]; }
  std::string reason() const { return json.value("reason", ""); }

  Json json;
  Words events;
  // The events in one line.
  std::string story;
};

class SmallMission : public testing::Test {
 protected:
  // The built-in mission, with other steps if any are given.
  Words words_for(const std::string& steps, const std::string& faults) const {
    std::string mission = read_text(preset_or_file("missions", "fetch"));
    if (!steps.empty()) mission = mission.substr(0, mission.find("\nmission:")) + "\nmission: " + steps;
    return {
        "mission", scratch_.write("mission.yaml", mission),       "-o",       output_,
        "--scene", source_file("tests/support/fetch_scene.yaml"), "--faults", scratch_.write("faults.yaml", faults)};
  }

  MissionFile run(const std::string& steps, const std::string& faults, int status, const Words& more = {}) const {
    Words words = words_for(steps, faults);
    words.insert(words.end(), more.begin(), more.end());
    const Outcome outcome = shadowline(words);
    EXPECT_EQ(outcome.status, status) << outcome.out << outcome.err;
    MissionFile file(output_);
    EXPECT_EQ(file.json["status"], status == 0 ? "done" : "stopped");
    return file;
  }

  Scratch scratch_;
  std::string output_ = scratch_ / "out";
};

TEST_F(SmallMission, FetchIsDoneDespiteAMissedGraspAStallADeadMapperAndAnOutage) {
  const MissionFile file = run("", read_text(source_file("examples/mission_faults.yaml")), 0,
                               {"--operator", source_file("examples/operator.yaml")});
  EXPECT_THAT(file.story, ContainsRegex("missed_grasp .*retry .*grasped"));
  EXPECT_THAT(file.story, HasSubstr("stalled retry"));
  EXPECT_THAT(file.story, ContainsRegex("died restarted .*map_resumed"));
  EXPECT_THAT(file.story, ContainsRegex("pause resume .*link_lost .*reached .*link_restored .*retune"));
  EXPECT_EQ(file.state_of("battery"), "assembled");
  EXPECT_EQ(file.state_of("cup"), "assembled");
  EXPECT_LT(file.end().norm(), 0.3);
  for (const Json& stop : file.json["track"]) {
    EXPECT_LT((vector_from_json(stop["estimated"]) - vector_from_json(stop["true"])).head<2>().norm(), 0.05);
  }
  EXPECT_THAT(read_text(output_ + "/mission/network.svg"), HasSubstr("trajectory_follower"));
  EXPECT_THAT(read_text(output_ + "/mission/timeline.csv"), HasSubstr(R"(,action,0,"fetch",,"battery",done,)"));
  expect_script_passes("mission.js", {output_ + "/report"});
}

// With the cameras as designed, these lenses make the ranges wrong by several per cent.
TEST_F(SmallMission, CalibratingMakesUpForLensesThatAreOffTheirDesign) {
  const std::string faults = "worn_head: {lens_error: {focal_length: 2, principal_point: 3, distortion: 0.004}}";
  const auto position_error = [&](const std::string& first_step) {
    shadowline(words_for("[" + first_step + ", {goto: [0, -3]}]", faults));
    const Json stop = MissionFile(output_).json["track"].back();
    return (vector_from_json(stop["estimated"]) - vector_from_json(stop["true"])).head<2>().norm();
  };
  EXPECT_GT(position_error("{action: wait}"), 0.05);
  EXPECT_LT(position_error("calibrate_head"), 0.02);
}

TEST_F(SmallMission, AHeadThatCannotBeTrustedStopsItBeforeTheRoverMoves) {
  for (const auto& [wear, cause] :
       {std::pair("encoder_sigma: 0.6", "over max_pointing_error"), std::pair("blur: 20, noise: 50", "match")}) {
    const MissionFile file = run("", fmt::format("worn_head: {{{}}}", wear), 3);
    EXPECT_THAT(file.story, testing::EndsWith("uncalibrated stopped "));
    EXPECT_THAT(file.reason(), HasSubstr(cause));
    EXPECT_EQ(file.end(), Vec2::Zero());
  }
}

TEST_F(SmallMission, CalibratingAgainTakesANewPanorama) {
  const MissionFile file = run("[{do: calibrate_head, retries: 1}]", "worn_head: {encoder_sigma: 0.6}", 3);
  EXPECT_THAT(file.story, testing::EndsWith("uncalibrated retry uncalibrated stopped "));
}

TEST_F(SmallMission, CalibratingAfterTheFirstLookStopsIt) {
  EXPECT_THAT(run("[look_around, calibrate_head]", "{}", 3).reason(), HasSubstr("calibrate before any look"));
}

TEST_F(SmallMission, ALookThatMeasuresNothingFailsAndCanBeMadeGoodByCalibrating) {
  const MissionFile file = run("[{do: look_around, recover: [calibrate_head], retries: 1}]",
                               "worn_head: {lens_error: {focal_length: 10, principal_point: 30}}", 0);
  EXPECT_THAT(file.story, ContainsRegex("unmatched blind .*calibrated .*mapped done"));
  EXPECT_GT(file.json["maps"].back()["known_area"], 20);
}

TEST_F(SmallMission, AnArmThatStaysStalledStopsIt) {
  const MissionFile file = run("[look_around, move_home, {goto: [-1, -1]}]", "stalled_arm: {joint: slew, after: 1}", 3);
  EXPECT_THAT(file.story, testing::EndsWith("stalled retry stalled stopped "));
  EXPECT_THAT(file.reason(), HasSubstr("stalled in exec_arm_traj"));
  EXPECT_EQ(file.end(), Vec2::Zero());
}

// The survey then reaches the object finder, and not the mapper.
TEST_F(SmallMission, AMapperThatDiesDuringALookLeavesNoOneWaiting) {
  const MissionFile plain = run("[{goto: [-1.2, 0]}]", "format: 1", 0);
  const double placed = plain.json["track"][1]["time"];
  const MissionFile file =
      run("[{goto: [-1.2, 0]}]", fmt::format("deaths: [{{component: mapper, at: {}}}]", placed - 0.5), 0);
  EXPECT_LT(file.json["time"], plain.json["time"].get<double>() + 20);
}

TEST_F(SmallMission, NeitherParkingNorTheArmActsOnAMapThatIsNotThere) {
  EXPECT_THAT(run("[{do: fetch, with: {object: cup}}]", "format: 1", 3).reason(), HasSubstr("explore first"));
  EXPECT_THAT(run("[move_home]", "format: 1", 3).reason(), HasSubstr("look_around first"));
  EXPECT_THAT(run("[look_around, {goto: [0, -3], timeout: 10, else: [move_home]}]", "format: 1", 3).reason(),
              HasSubstr("has moved since its last look"));
}

TEST_F(SmallMission, AnAbsentObjectStopsItAndTheRoverComesHome) {
  const MissionFile file =
      run("[{do: explore, with: {objects: [battery, cup], waypoints: [[0, -2.5]]}, recover: [{goto: [0, 0]}]}]",
          "absent: [cup]", 3);
  EXPECT_THAT(file.story, ContainsRegex("found .*waypoint .*not_found .*arrived stopped"));
  EXPECT_THAT(file.reason(), HasSubstr("no sign of: cup"));
  EXPECT_EQ(file.state_of("cup"), "absent");
  EXPECT_LT(file.end().norm(), 0.2);
}

TEST_F(SmallMission, ASlideInTheMiddleOfAMoveIsSeenAndMadeGood) {
  const MissionFile file = run("[{goto: [0, -3]}]", "slides: [{at: [0, -0.7], radius: 0.3, left: 0.4}]", 0);
  const auto is_pushed_aside = [](const Json& stop) { return stop["estimated"][0] > 0.25 && stop["true"][0] > 0.25; };
  EXPECT_TRUE(std::any_of(file.json["track"].begin(), file.json["track"].end(), is_pushed_aside));
  EXPECT_LT((file.end() - Vec2(0, -3)).norm(), 0.2);
}

TEST_F(SmallMission, ARoverThatVeersFarOffItsHeadingFindsItselfAgain) {
  const MissionFile file = run("[look_around, {goto: [-1.2, -2]}]", "slow_left: 0.5", 0);
  EXPECT_LT((file.end() - Vec2(-1.2, -2)).norm(), 0.3);
}

// The prior map has no trench, and from the start this one is out of sight or a thin line.
TEST_F(SmallMission, ItGoesRoundATrenchOrStopsBeforeOneThatHasNoEnd) {
  const auto trench_to = [](double x) {
    return fmt::format("obstacles: [{{at: [-9, -2.4], to: [{}, -2.4], width: 0.7, height: -0.4}}]", x);
  };
  const MissionFile round = run("[{goto: [-1, -4.4]}]", trench_to(0.3), 0);
  EXPECT_LT((round.end() - Vec2(-1, -4.4)).norm(), 0.2);
  EXPECT_GT(round.json["truth"]["distance"], 6);
  const MissionFile stopped = run("[{goto: [-1, -4.4]}]", trench_to(9), 3);
  EXPECT_THAT(stopped.events, Contains("no_path"));
  for (const Json& stop : stopped.json["track"]) EXPECT_GT(stop["true"][1], -2.4 + 0.35 + 0.65);
}

TEST_F(SmallMission, TheSameSeedGivesTheSameLogOnAnyNumberOfThreads) {
  const std::string steps = "[look_around, {do: fetch, with: {object: battery}}]";
  const Json first = run(steps, "format: 1", 0, {"--seed", "5", "--threads", "1"}).json;
  EXPECT_EQ(run(steps, "format: 1", 0, {"--seed", "5", "--threads", "3"}).json, first);
  EXPECT_NE(run("[look_around]", "format: 1", 0, {"--seed", "6"}).json["maps"][0], first["maps"][0]);
}

TEST_F(SmallMission, BadFilesAreRefusedBeforeAnythingIsWritten) {
  const std::vector<std::array<std::string, 3>> cases = {
      {"[{network: driving, steps: [{do: look_around}]}]", "format: 1", "nothing writes to global_planner.goal"},
      {"[{goto: [1, 0], network: driving}]", "format: 1", ": in goto, at "},
      {"[{do: fetch, with: {object: mug}}]", "format: 1", "does not know \"mug\""},
      {"[look_round]", "format: 1", "did you mean look_around?"},
      {"[look_around]", "deaths: [{component: maper, at: 1}]", "faults.yaml:1: there is no component \"maper\""},
      {"[look_around]", "stalled_arm: {joint: knee}", "the arm has no joint \"knee\""},
      {"[look_around]", "worn_head: {dust: 3}", "faults.yaml:1: "},
      {"[look_around]", "worn_head: {lens_error: {focal: 10}}", "unknown key \"focal\""},
      {"[look_around]", "worn_head: true", "such as \"lens_error: ...\""},
      {"[look_around]", "absent: [mug]", "no object \"mug\""}};
  for (const auto& [steps, faults, message] : cases) {
    const Outcome outcome = shadowline(words_for(steps, faults));
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr(message));
    EXPECT_FALSE(fs::exists(output_));
  }
}

TEST_F(SmallMission, ACheckWarnsOnceOfEachGoalOffTheSite) {
  Words words = words_for("[{goto: [1, 0]}, {goto: [40, 0], retries: 2}]", "format: 1");
  words.emplace_back("--check");
  const Outcome outcome = shadowline(words);
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, ContainsRegex("mission.yaml:[0-9]+: 40.00,0.00 is off the prior map"));
  EXPECT_EQ(outcome.err.find("is off"), outcome.err.rfind("is off"));
}

TEST(DriveCommand, RehearsesAPlainMissionFileWithTheRoversOwnCameras) {
  const Scratch scratch;
  const std::string work = scratch.copy(small_run(), "out");
  const std::string mission = scratch.write("mission.yaml", R"(start: {x: 1.6, y: 0}
tasks:
  study: [{action: spectrum, seconds: 60}]
mission:
  - {visit: [[2.2, 0.1], [2.8, 0.4, 90]], at_each: study}
)");
  must_run({"drive", work, "--mission", mission, "-o", scratch / "drive", "--cameras", "rover"});
  EXPECT_LT(read_json(scratch / "drive/drive.json")["final_error"], 0.05);
  EXPECT_THAT(read_text(scratch / "drive/uplink.yaml"), ContainsRegex("spectrum.*heading: 90.*spectrum"));
  EXPECT_GT(MissionFile(scratch / "drive").json["time"], 2 * 60);

  const Outcome cancelled = shadowline({"drive", work, "--mission", mission, "-o", scratch / "drive", "--operator",
                                        scratch.write("operator.yaml", "commands: [{at: 20, send: cancel}]")});
  EXPECT_EQ(cancelled.status, 3);
  EXPECT_THAT(MissionFile(scratch / "drive").events, Not(Contains("done")));
  EXPECT_FALSE(fs::exists(scratch / "drive/uplink.yaml"));

  const Outcome diverted = shadowline({"drive", work, "--mission", mission, "-o", scratch / "drive", "--operator",
                                       scratch.write("operator.yaml", "commands: [{at: 5, goal: [look_around]}]")});
  EXPECT_THAT(diverted.err, HasSubstr("goal replaced the plan"));
  EXPECT_FALSE(fs::exists(scratch / "drive/uplink.yaml"));
}

TEST(DriveCommand, ASupervisedFileThatFallsShortOfItsGoalHasNotArrived) {
  const Scratch scratch;
  const std::string mission = scratch.write("mission.yaml", R"(start: {x: 1.6, y: 0, heading: 0}
mission: [{goto: [2.2, 0], timeout: 1, else: [{action: give up}]}]
)");
  EXPECT_EQ(
      shadowline({"drive", scratch.copy(small_run(), "out"), "--mission", mission, "-o", scratch / "drive"}).status, 3);
  EXPECT_NEAR(read_json(scratch / "drive/drive.json")["final_error"], 0.6, 0.01);
  EXPECT_FALSE(fs::exists(scratch / "drive/uplink.yaml"));
}

TEST(DriveCommand, ServesAWorkDirectoryOfMissionImages) {
  NEEDS_SHARED_DATA();
  const Scratch scratch;
  const std::string work = scratch / "out";
  must_run({"run", shared_data("mars/navcam-sol0755"), "-o", work, "--cell", "0.02", "--radius", "12", "--rover",
            "nanokhod", "--until", "costmap"});
  must_run({"plan", work, "--from", "-6.6,-1.1", "--to", "-8.1,-0.73", "-o", scratch / "plan.json"});
  must_run({"drive", work, "--plan", scratch / "plan.json", "-o", scratch / "drive"});
  EXPECT_LT(read_json(scratch / "drive/drive.json")["final_error"], 0.06);
}

}  // namespace
}  // namespace shadowline
