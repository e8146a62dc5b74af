#include "io/arms/taught_file.h"

#include <fmt/format.h>

#include "core/limits.h"
#include "io/text/document.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

JointValues read_joint_values(const Node& list, const Arm& arm, const std::string& name) {
  JointValues values = arm.from_file_units(list.numbers());
  if (const std::string fault = arm.fault_of(values); !fault.empty()) list.fail(fmt::format("in {}, {}", name, fault));
  return values;
}

const std::vector<Node>& named_entries(const Node* map) {
  static const std::vector<Node> kNone;
  if (map == nullptr) return kNone;
  if (map->kind != Node::Kind::kMap) map->fail(fmt::format("{} must hold names, such as \"home: ...\"", map->key));
  return map->children;
}

// A waypoint is a list of joint values, or the name of a pose.
JointPath read_waypoints(const Node& trajectory, const Arm& arm) {
  if (trajectory.items().empty() || std::ssize(trajectory.items()) > limits::kCommands) {
    trajectory.fail(fmt::format("list 1 to {} waypoints", limits::kCommands));
  }
  JointPath waypoints;
  for (const Node& item : trajectory.items()) {
    if (item.kind != Node::Kind::kScalar) {
      waypoints.push_back(read_joint_values(item, arm, trajectory.key));
    } else if (arm.poses.contains(item.scalar)) {
      waypoints.push_back(arm.poses.at(item.scalar));
    } else {
      item.fail(
          fmt::format("there is no pose \"{}\"; a waypoint is a name from `poses`, or a list with a number for "
                      "each joint",
                      item.scalar));
    }
  }
  return waypoints;
}

void read_accelerations(const Node& accelerations, Arm& arm) {
  std::vector<std::string> names(arm.joints.size());
  std::ranges::transform(arm.joints, names.begin(), [](const ArmJoint& joint) { return lower(joint.name); });
  accelerations.allow_only_keys(names);
  for (ArmJoint& joint : arm.joints) {
    const Node* stated = accelerations.find(joint.name);
    if (stated == nullptr) continue;
    joint.acceleration = stated->number(0.001, 1e5) / joint.file_unit();
  }
}

}  // namespace

void read_taught(const fs::path& path, Arm& arm) {
  const Node document = read_document(path);
  document.allow_only_keys({"format", "poses", "trajectories", "acceleration", "clearance", "gripper"});
  for (const Node& pose : named_entries(document.find("poses"))) {
    arm.poses[pose.key] = read_joint_values(pose, arm, pose.key);
  }
  for (const Node& trajectory : named_entries(document.find("trajectories"))) {
    arm.trajectories[trajectory.key] = read_waypoints(trajectory, arm);
  }
  if (const Node* accelerations = document.find("acceleration")) read_accelerations(*accelerations, arm);
  // Shares of the arm's length. Paths are checked in steps of the clearance, so a smaller one is too slow. A larger one
  // leaves the arm no room over its own rover.
  constexpr double kLeastClearance = 0.0025;
  constexpr double kMostClearance = 0.1;
  document.read_length("clearance", arm.clearance, kLeastClearance * arm.length(), kMostClearance * arm.length());
  if (const Node* gripper = document.find("gripper")) {
    gripper->allow_only_keys({"opening", "finger_length", "force"});
    arm.gripper.is_stated = true;
    gripper->read_length("opening", arm.gripper.opening, 0.002, 1);
    gripper->read_length("finger_length", arm.gripper.finger_length, 0.002, 1);
    gripper->read("force", arm.gripper.force, 0.01, 1e4);
  }
}

}  // namespace shadowline
