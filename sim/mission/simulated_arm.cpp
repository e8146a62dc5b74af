#include "sim/mission/simulated_arm.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "robot/arm/arm_parts.h"

namespace shadowline {
namespace {

constexpr std::uint64_t kArmEncoderStream = 5;
constexpr double kArmEncoderSigma = radians(0.05);
// In metres a second.
constexpr double kFingerSpeed = 0.05;
// In metres: between the points that stand for a part, and of the tool's motion between two checks of them.
constexpr double kStrikePointSpacing = 0.015;
constexpr double kStrikeCheckSpacing = 0.004;
// In metres. An object that rests on uneven ground is this far in it before it is touched at all.
constexpr double kRestingDepth = 0.015;

// By the friction of two rubber pads on dusty paint. An object is taken to weigh what it does on Earth.
bool is_heavy_for(const ObjectModel& model, double force) {
  constexpr double kPadFriction = 0.5;
  constexpr double kGravity = 9.81;
  return model.mass.value_or(0) * kGravity > 2 * kPadFriction * force;
}

int index_of_joint(const Arm& arm, const Term& name) {
  std::vector<std::string> names(arm.joints.size());
  std::ranges::transform(arm.joints, names.begin(), &ArmJoint::name);
  const auto joint = std::ranges::find(names, name.word);
  if (joint == names.end()) name.fail("the arm has no joint \"{}\", only {}", name.word, fmt::join(names, ", "));
  return static_cast<int>(joint - names.begin());
}

}  // namespace

SimulatedArm::SimulatedArm(const Arm& arm, const Ground& ground, TrueObjects& objects, const MissionFaults& faults,
                           std::uint64_t seed)
    : arm_(arm),
      ground_(ground),
      objects_(objects),
      kinematics_(arm),
      joints_(arm.poses.at(kStowedPose)),
      encoder_errors_(joints_.size()),
      wanted_(joints_),
      grasps_to_miss_(faults.missed_grasps),
      opening_(arm.gripper.opening),
      wanted_opening_(opening_) {
  Random random(seed, kArmEncoderStream);
  for (double& error : encoder_errors_) error = random.normal(kArmEncoderSigma);
  if (faults.stall) stall_.emplace(index_of_joint(arm, faults.stall->joint), *faults.stall);
  // The first link only turns on the deck.
  for (const ArmPart& part : arm.parts) {
    if (part.body > 1) {
      moving_parts_.push_back({part.name, part.body, cover_with_points(part.surface, kStrikePointSpacing)});
    }
  }
}

void SimulatedArm::set_gripper(double opening, double force) {
  wanted_opening_ = std::clamp(opening, 0.0, arm_.gripper.opening);
  force_ = std::min(force, arm_.gripper.force);
  has_new_grip_command_ = true;
}

void SimulatedArm::move_joints(double seconds) {
  for (int index = 0; index < joints_.size(); ++index) {
    const ArmJoint& joint = arm_.joints[index];
    const double way = std::clamp(wanted_[index], joint.lower, joint.upper) - joints_[index];
    if (stall_ && stall_->first == index) {
      MissionFaults::Stall& stall = stall_->second;
      if (stall.after <= 0 && stall.seconds > 0) {
        stall.seconds -= seconds;
        continue;
      }
      if (way != 0) stall.after -= seconds;
    }
    joints_[index] += std::clamp(way, -joint.velocity * seconds, joint.velocity * seconds);
  }
}

std::string SimulatedArm::move_fingers(double seconds, const Pose& map_from_rover, const Pose& map_from_tool) {
  const bool is_opening = wanted_opening_ > opening_;
  if (objects_.held() != nullptr) return is_opening ? objects_.release(map_from_rover, ground_) : "";
  if (std::exchange(has_new_grip_command_, false)) {
    closing_on_ = is_opening ? std::nullopt : objects_.between_fingers(map_from_tool, opening_);
  }
  opening_ += std::clamp(wanted_opening_ - opening_, -kFingerSpeed * seconds, kFingerSpeed * seconds);
  if (!closing_on_ || opening_ > closing_on_->second) return "";
  const auto [index, width] = *std::exchange(closing_on_, std::nullopt);
  if (grasps_to_miss_ > 0) {
    --grasps_to_miss_;
  } else if (!is_heavy_for(objects_.things()[index].placed.model, force_)) {
    objects_.grip(index, map_from_tool);
    opening_ = width;
  }
  return "";
}

std::string SimulatedArm::advance(double seconds, const Pose& map_from_rover) {
  move_joints(seconds);
  const std::vector<Pose> rover_from_bodies = kinematics_.rover_from_bodies(joints_ + encoder_errors_);
  const Pose map_from_tool = map_from_rover * rover_from_bodies.back() * arm_.last_from_tool;
  objects_.carry(map_from_rover, map_from_tool);
  if (std::string accident = move_fingers(seconds, map_from_rover, map_from_tool); !accident.empty()) return accident;
  // The stowed arm is within the rover's own outline, which is judged with the wheels.
  const bool is_stowed = joints_.isApprox(arm_.poses.at(kStowedPose));
  if (is_stowed || (map_from_tool.translation - checked_tool_.translation).norm() < kStrikeCheckSpacing) return "";
  checked_tool_ = map_from_tool;
  return strike(map_from_rover, rover_from_bodies);
}

std::string SimulatedArm::struck_by(const std::vector<PointCluster>& part, const Pose& map_from_part,
                                    const Pose& map_from_rover, double depth) const {
  for (const PointCluster& cluster : part) {
    // Whether the distance is below zero at any point. It changes by no more than the way from the cluster's centre.
    const auto is_within = [&](const Pose& frame_from_part, const auto& distance) {
      return distance(frame_from_part * cluster.centre) < cluster.radius &&
             std::ranges::any_of(cluster.points,
                                 [&](const Vec3& point) { return distance(frame_from_part * point) < 0; });
    };
    const auto is_in_ground = [&](const Vec3& point) {
      const Vec3 in_map = map_from_part * point;
      return in_map.z() + depth < ground_.height(in_map.head<2>());
    };
    if (std::ranges::any_of(cluster.points, is_in_ground)) return "the ground";
    for (const TrueObjects::Thing& thing : objects_.things()) {
      const auto to_solid = [&](const Vec3& point) { return thing.placed.model.solid.signed_distance(point); };
      if (&thing != objects_.held() && is_within(thing.placed.map_from_object.inverse() * map_from_part, to_solid)) {
        return "the " + thing.placed.model.name;
      }
    }
    for (const ArmPart& fixed : arm_.parts) {
      if (fixed.body != 0) continue;
      const Box3 box = bounds_of(fixed.surface);
      const auto to_box = [&](const Vec3& point) { return box.contains(point) ? -1 : box.exteriorDistance(point); };
      if (is_within(map_from_rover.inverse() * map_from_part, to_box)) return "the rover's " + fixed.name;
    }
  }
  return "";
}

std::string SimulatedArm::strike(const Pose& map_from_rover, const std::vector<Pose>& rover_from_bodies) const {
  std::vector<CoveredPart> parts = moving_parts_;
  for (const ArmPart& finger : fingers_of(arm_, opening_)) {
    parts.push_back({"finger", finger.body, cover_with_points(finger.surface, kStrikePointSpacing)});
  }
  for (const CoveredPart& part : parts) {
    const std::string what = struck_by(part.clusters, map_from_rover * rover_from_bodies[part.body], map_from_rover, 0);
    if (!what.empty()) return fmt::format("the arm's {} struck {}", part.name, what);
  }
  if (objects_.held() == nullptr) return "";
  const PlacedObject& held = objects_.held()->placed;
  const std::string what = struck_by(cover_with_points(held.model.solid.triangles(), kStrikePointSpacing),
                                     held.map_from_object, map_from_rover, kRestingDepth);
  return what.empty() ? "" : fmt::format("the held {} struck {}", held.model.name, what);
}

}  // namespace shadowline
