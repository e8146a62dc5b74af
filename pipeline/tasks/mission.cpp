#include "io/driving/rover_file.h"
#include "io/driving/soil_file.h"
#include "io/missions/mission_results.h"
#include "io/missions/supervised_file.h"
#include "io/presets.h"
#include "io/simulation/scene_file.h"
#include "pipeline/api/tools.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/arm_inputs.h"
#include "pipeline/support/mission_files.h"
#include "pipeline/workspace/record.h"
#include "pipeline/workspace/results.h"
#include "report/network_diagram.h"
#include "sim/mission/run_mission.h"

namespace shadowline {
namespace {

// The rover of the paper.
constexpr const char* kMissionRover = "artemis";

// A preset's name, or the file that the key names.
std::string name_or_path(const Node& document, const char* key, const std::string& fallback) {
  const Node* node = document.find(key);
  if (node == nullptr) return fallback;
  return node->text().find_first_of("./\\") == std::string::npos ? node->text() : node->path().string();
}

std::optional<Arm> arm_of_mission(const Node& document, const Rover& rover) {
  const Node* taught = document.find("taught");
  if (document.find("arm") == nullptr && taught == nullptr && !has_own_arm(rover)) return std::nullopt;
  const fs::path urdf = preset_or_file("arms", name_or_path(document, "arm", rover.name), ".urdf");
  Arm arm = read_taught_arm(urdf, taught != nullptr ? taught->path() : fs::path());
  if (!arm.poses.contains(kStowedPose)) {
    document.fail(fmt::format("the arm has no pose \"{}\" to ride in; name a file with one under taught", kStowedPose));
  }
  return arm;
}

void require_graspable(const Node& document, const RoverSystem& system) {
  try {
    for (const ObjectModel& model : system.objects) system.rover_from_holder(model);
  } catch (const NoAnswer& refusal) {
    document.at("objects").fail(refusal.what());
  }
}

MissionPlan read_mission_plan(const Node& document, const fs::path& script, const CostField& prior) {
  const Rover rover = read_rover(name_or_path(document, "rover", kMissionRover));
  const std::optional<Arm> arm = arm_of_mission(document, rover);
  const MissionSpec mission = read_supervised_mission(document, arm.has_value());
  if (!prior.usable(prior.grid.cell_at(mission.start.position))) document.at("start").fail("this is outside the site");
  // The rover's centre stays within the site, and its map reaches past that by what the rover needs to turn there.
  const Vec2 corner = Vec2::Constant(prior.grid.north + 2 * rover.keep_out_radius());
  MissionPlan plan{mission, read_script_if_given(script, mission),
                   rover_system(rover, arm, mission, prior, {-corner, corner})};
  require_graspable(document, plan.system);
  return plan;
}

struct RehearsedMission {
  // As `--rover` takes it.
  std::string rover;
  // Empty for a check.
  std::optional<MissionLog> log;
};

RehearsedMission run_and_write_mission(MissionRequest request) {
  const fs::path root = to_path(request.output);
  const fs::path folder = root / kMissionFolder;
  for (const fs::path& path : {root, folder}) require_folder(path, "the mission");
  if (WorkDirectory::is_from_images(root)) {
    throw InputError(
        "{}: it holds a map made from images, which the rover's own would replace; name another folder, or rehearse on "
        "that map with `shadowline drive`",
        root.string());
  }
  const std::uint64_t seed = request.seed.value_or(kDefaultSeed);
  const Node document = read_document(preset_or_file("missions", request.mission));
  const MissionScene scene =
      read_mission_scene(request.scene.empty() ? preset_or_file("scenes", "fetch") : to_path(request.scene));
  const MissionFaults faults = read_faults_if_given(to_path(request.faults));
  const Soil soil = read_soil(or_default(request.soil, kDefaultSoil));
  const MissionPlan plan = read_mission_plan(document, to_path(request.operator_script), coarse_prior(scene, seed));
  require_known_absentees(scene, faults);
  const NetworkDiagram network = check_mission(plan, faults);
  if (request.check) {
    Record(root, ".network-record.json").produce({{"mission", request.mission}}, {kMissionNetworkFile}, [&] {
      write_bytes(root / kMissionNetworkFile, network_svg(network));
      return Json::object();
    });
    return {};
  }
  const MissionLog log = run_mission(plan, random_mission_site(scene, faults, seed), soil, seed);
  write_mission(folder, given_options(mission_options(request)), log);
  return {name_or_path(document, "rover", kMissionRover), log};
}

}  // namespace

Options mission_options(MissionRequest& request) {
  return {
      required(text_option("MISSION", "A mission file, or fetch for the built-in one", request.mission)),
      output_option("The work directory, for the log, the rover's map and the report", request.output),
      path_option("--scene", "A YAML file that describes the simulated site (default: that of fetch)", request.scene),
      path_option("--faults", "A YAML file of faults to simulate", request.faults),
      operator_option(request.operator_script),
      soil_option(request.soil),
      seed_option(request.seed),
      flag_option("--check", "Only check the files, and draw the network of software components", request.check)};
}

Json rehearse_mission(const MissionRequest& request, const api::Context& context) {
  const RehearsedMission rehearsed =
      result_of_call(context, [&] { return run_and_write_mission(checked(request, mission_options)); });
  if (!rehearsed.log) return nullptr;
  const MissionLog& log = *rehearsed.log;
  // The rover's own map becomes the work directory's, which the report is then made of.
  const api::Path folder = request.output / kMissionFolder;
  const bool has_map = !log.maps.empty() && cv::countNonZero(log.dem.state == kCellMeasured) > 0;
  if (has_map) {
    api::run({.dem = folder / kMissionDemFile,
              .output = request.output,
              .settings = {.rover = rehearsed.rover},
              .until = "costmap"},
             context);
  }
  // Even without a map, it must replace an earlier mission in the report.
  if (has_map || fs::exists(to_path(request.output) / "project.json")) {
    run_as_call(context, [&] {
      store_mission(WorkDirectory(to_path(request.output), WorkDirectory::Access::kRead), to_path(folder), log);
    });
    finish_quietly(request.output, context);
  }
  return mission_json(log);
}

}  // namespace shadowline
