#include "pipeline/support/arm_inputs.h"

#include "core/call.h"
#include "core/error.h"
#include "io/arms/taught_file.h"
#include "io/arms/urdf_file.h"
#include "io/driving/rover_file.h"
#include "io/objects/found_file.h"
#include "io/presets.h"
#include "io/text/strings.h"
#include "pipeline/stages/products.h"
#include "pipeline/workspace/results.h"

namespace shadowline {
namespace {

bool has_findings(const ReachRequest& request) { return !request.found.empty() || !request.findings.is_null(); }

void check_reach_flags(const ReachRequest& request) {
  const bool is_tool_goal = request.to || !request.grasp.empty();
  const std::array goals = {request.to.has_value(), !request.joints.empty(), !request.replay.empty(),
                            !request.grasp.empty()};
  const auto count = std::ranges::count(goals, true);
  if (count > 1 || (count == 0 && request.reachable.empty())) {
    throw InputError("give one of --to, --joints, --replay and --grasp, or else --reachable alone");
  }
  if (request.park && !is_tool_goal) throw InputError("--park finds a place for a target: give --to or --grasp");
  if (!request.grasp.empty() && !request.holding.empty()) {
    throw InputError("--grasp needs an empty gripper: take out --holding");
  }
  if (request.to && !request.holding.empty() && !request.to->z) {
    throw InputError("with --holding the tool cannot go down to the ground: give its height too, as --to X,Y,Z");
  }
  if (!has_findings(request) && !(request.grasp.empty() && request.holding.empty())) {
    throw InputError(
        "--grasp and --holding name an object in the file that `shadowline find` wrote: give that as --found");
  }
  if (const std::string ending = lower(request.reachable.extension().string());
      !request.reachable.empty() && (!ending.starts_with(".tif") || request.reachable == request.output)) {
    throw InputError("{}: --reachable writes a GeoTIFF, so name a .tif file of its own", request.reachable.string());
  }
  if (request.at && !request.at->heading) throw InputError("--at needs the rover's heading too: write X,Y,HEADING");
}

Arm read_arm(const ReachRequest& request, const Rover& rover) {
  if (request.arm.empty() && !has_own_arm(rover)) {
    throw InputError("the rover {} has no arm of its own: give one with --arm FILE.urdf", rover.name);
  }
  const fs::path urdf = preset_or_file("arms", or_default(request.arm, rover.name.c_str()), ".urdf");
  for (const api::Path& output : {request.output, request.reachable}) {
    require_separate_output(to_path(output), {urdf, to_path(request.taught), to_path(request.found)});
  }
  return read_taught_arm(urdf, to_path(request.taught));
}

// `kind` is "pose" or "trajectory".
template <typename Taught>
const Taught& taught_named(const std::map<std::string, Taught>& taught, const std::string& name, const char* flag,
                           const char* kind) {
  if (taught.contains(name)) return taught.at(name);
  std::vector<std::string> names;
  names.reserve(taught.size());
  for (const auto& [known, value] : taught) names.push_back(known);
  throw InputError(
      "{}: there is no taught {} \"{}\"; {}", flag, kind, name,
      names.empty() ? "give the file that has it with --taught" : fmt::format("there are {}", fmt::join(names, ", ")));
}

JointValues joints_from_text(const std::string& text, const Arm& arm, const char* flag) {
  const std::vector<double> numbers = parse_numbers(text, ", ");
  if (numbers.empty() && contains(text, ",")) {
    throw InputError("{} is \"{}\": write a number for each joint, or a pose's name", flag, text);
  }
  if (numbers.empty()) return taught_named(arm.poses, text, flag, "pose");
  JointValues joints = arm.from_file_units(numbers);
  if (const std::string fault = arm.fault_of(joints); !fault.empty()) {
    throw InputError("{} is \"{}\": {}", flag, text, fault);
  }
  return joints;
}

JointValues start_of_arm(const ReachRequest& request, const Arm& arm) {
  if (!request.start.empty()) return joints_from_text(request.start, arm, "--start");
  JointValues zeros = JointValues::Zero(arm.last_body());
  if (const std::string fault = arm.fault_of(zeros); !fault.empty()) {
    throw InputError("the arm cannot start with all joints at zero, since {}; say where they are with --start", fault);
  }
  return zeros;
}

void read_objects_at_hand(const ReachRequest& request, const WorkDirectory& work, ArmInputs& inputs) {
  const bool in_memory = request.found.empty();
  const std::string file = in_memory ? "the result of find" : request.found.string();
  const FoundObjects found = in_memory ? found_objects_from_json(request.findings, file) : read_found_objects(file);
  if (!found.cameras.empty() && found.cameras != cameras_digest(work)) {
    throw InputError(
        "{}: it was made on another map, or before the images, their matching or the cameras changed; run `shadowline "
        "find` again",
        file);
  }
  const std::string& name = request.grasp.empty() ? request.holding : request.grasp;
  std::vector<std::string> names = found.not_found;
  for (const PlacedObject& object : found.placed) {
    names.push_back(object.model.name);
    if (object.model.name == name) inputs.handled = object;
    if (object.model.name != request.holding) inputs.standing.push_back(object);
  }
  if (name.empty() || inputs.handled) return;
  if (std::ranges::count(found.not_found, name) > 0) {
    throw NoAnswer("{}: {} was not found, or was seen only from afar, so it has no pose", file, name);
  }
  throw InputError("{}: it has no object \"{}\", only {}", file, name, fmt::join(names, ", "));
}

}  // namespace

bool has_own_arm(const Rover& rover) { return fs::exists(data_folder() / "arms" / (rover.name + ".urdf")); }

Arm read_taught_arm(const fs::path& urdf, const fs::path& taught) {
  Arm arm = read_urdf(urdf);
  if (urdf.parent_path() == data_folder() / "arms") read_taught(fs::path(urdf).replace_extension(".yaml"), arm);
  if (!taught.empty()) read_taught(taught, arm);
  return arm;
}

ArmInputs read_arm_inputs(const ReachRequest& request, const WorkDirectory& work) {
  check_reach_flags(request);
  ArmInputs inputs{.rover = request.rover.empty() ? work.rover() : read_rover(request.rover)};
  inputs.arm = read_arm(request, inputs.rover);
  inputs.start = start_of_arm(request, inputs.arm);
  if (!request.joints.empty()) inputs.waypoints = {joints_from_text(request.joints, inputs.arm, "--joints")};
  if (!request.replay.empty()) {
    inputs.waypoints = taught_named(inputs.arm.trajectories, request.replay, "--replay", "trajectory");
  }
  if (has_findings(request)) read_objects_at_hand(request, work, inputs);
  return inputs;
}

}  // namespace shadowline
