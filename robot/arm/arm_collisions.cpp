#include "robot/arm/arm_collisions.h"

#include "core/call.h"
#include "core/error.h"
#include "robot/arm/arm_foot.h"
#include "robot/arm/kinematics.h"

namespace shadowline {
namespace {

// In clearances, between the points that stand for a part against the ground. With the steps of arm_space.cpp, no point
// of a moving surface is as much as a clearance from one that is checked.
constexpr double kPointSpacing = 0.5;

std::vector<ArmPart> all_parts(const Arm& arm, const std::vector<ArmPart>& more) {
  std::vector<ArmPart> parts = arm.parts;
  parts.insert(parts.end(), more.begin(), more.end());
  // The tool needs no shape of its own, so a thin rod from the last joint to its tip stands for it. It is the last
  // part.
  const double half_width = kPointSpacing * arm.clearance / 2;
  const Pose& tool = arm.last_from_tool;
  const double length = tool.translation.norm();
  const Vec3 along = length > half_width ? tool.translation : Vec3(tool.rotation.col(2));
  const Box3 rod(Vec3(-half_width, -half_width, -std::max(length, half_width)), Vec3(half_width, half_width, 0));
  const Pose last_from_rod{rotation_between(Vec3::UnitZ(), along), tool.translation};
  parts.push_back({"the tool", arm.last_body(), transformed(last_from_rod, surface_of_box(rod)), ArmPart::Kind::kLink});
  return parts;
}

// Whether one joint connects the bodies of two links.
bool are_neighbours(const ArmPart& outer, const ArmPart& inner) {
  const bool inner_is_link = inner.kind == ArmPart::Kind::kLink || inner.kind == ArmPart::Kind::kAssumedBody;
  return outer.body == inner.body + 1 && outer.kind == ArmPart::Kind::kLink && inner_is_link;
}

}  // namespace

JointValues random_joints(const Arm& arm, Random& random) {
  JointValues joints(arm.last_body());
  for (int index = 0; index < joints.size(); ++index) {
    joints[index] = random.uniform(arm.joints[index].lower, arm.joints[index].upper);
  }
  return joints;
}

ArmCollisions::ArmCollisions(const Arm& arm, const std::vector<ArmPart>& more, const GroundEnvelope& ground)
    : arm_(arm), ground_(ground), parts_(all_parts(arm, more)), distances_(parts_), clusters_(parts_.size()) {
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    if (parts_[part].body > 0) clusters_[part] = cover_with_points(parts_[part].surface, kPointSpacing * arm.clearance);
  }
  find_lever_arms();
  choose_pairs();
}

void ArmCollisions::find_lever_arms() {
  lever_arms_.resize(arm_.last_body());
  // From the origin of the body at hand, to the furthest point of it and of all beyond it.
  double reach = 0;
  for (int body = arm_.last_body(); body > 0; --body) {
    for (std::size_t part = 0; part < parts_.size(); ++part) {
      if (parts_[part].body != body) continue;
      for (const PointCluster& cluster : clusters_[part]) {
        reach = std::max(reach, cluster.centre.norm() + cluster.radius);
      }
    }
    const ArmJoint& joint = arm_.joints[body - 1];
    lever_arms_[body - 1] = joint.slides ? 1 : reach;
    reach += joint.parent_from_child.translation.norm() + (joint.slides ? std::max(-joint.lower, joint.upper) : 0);
  }
}

// In metres, up to two clearances. `poses` has the arm's bodies in each of some poses.
double ArmCollisions::widest_gap(std::size_t outer, std::size_t inner,
                                 const std::vector<std::vector<Pose>>& poses) const {
  const double enough = 2 * arm_.clearance;
  if (parts_[inner].body == ArmPart::kInMap) return enough;
  double widest = 0;
  for (const std::vector<Pose>& bodies : poses) {
    widest = std::max(
        widest, distances_.distance(outer, bodies[parts_[outer].body], inner, bodies[parts_[inner].body], enough));
  }
  return widest;
}

// Parts that are near each other in all poses are built that way, as in a compact wrist. They keep half of their widest
// gap, and are not checked if that is none.
void ArmCollisions::choose_pairs() {
  constexpr int kSampledPoses = 30;
  const Kinematics kinematics(arm_);
  const std::vector<std::vector<Pose>> at_rest = {kinematics.rover_from_bodies(joints_at_rest(arm_))};
  Random random(/*seed=*/0);
  std::vector<std::vector<Pose>> samples(kSampledPoses);
  for (std::vector<Pose>& bodies : samples) bodies = kinematics.rover_from_bodies(random_joints(arm_, random));
  for (std::size_t outer = 0; outer < parts_.size(); ++outer) {
    for (std::size_t inner = 0; inner < parts_.size(); ++inner) {
      const ArmPart& moving = parts_[outer];
      const ArmPart& other = parts_[inner];
      // The tool's rod ends within the object that the fingers close on.
      const bool is_rod_and_object = outer + 1 == parts_.size() && other.kind == ArmPart::Kind::kToBeGrasped;
      if (moving.body <= std::max(other.body, 0) || is_rod_and_object) continue;
      const bool neighbours = are_neighbours(moving, other);
      // The limits of their joint keep two links of the arm from harm.
      if (neighbours && other.body > 0) continue;
      const bool may_be_foot = neighbours && is_at_mount(arm_, other);
      // A first link that slides may lift off its foot, so it keeps half of the gap that it has at rest.
      const double widest = widest_gap(outer, inner, may_be_foot && arm_.joints[0].slides ? at_rest : samples);
      if (may_be_foot && carries(arm_, other, moving, widest)) continue;
      if (widest > 0) {
        pairs_.push_back({outer, inner, widest / 2});
      } else if (other.kind == ArmPart::Kind::kAssumedBody) {
        throw InputError(
            "{} lies in the rover's body, which is taken to be a box of the rover's length and width; mount the arm "
            "clear of that, or give the URDF's root link the body's true shape",
            moving.name);
      } else {
        warn_once(fmt::format("{} overlaps {} in all poses of the arm, so the two are not kept apart", moving.name,
                              other.name));
      }
    }
  }
}

std::optional<Vec3> ArmCollisions::point_in_ground(std::size_t part, const Pose& map_from_body,
                                                   TouchingDepth touching) const {
  const Pose& tool = arm_.last_from_tool;
  const bool may_touch = touching && parts_[part].body == arm_.last_body();
  for (const PointCluster& cluster : clusters_[part]) {
    if (ground_.is_clear(map_from_body * cluster.centre, cluster.radius)) continue;
    for (const Vec3& point : cluster.points) {
      const Vec3 in_map = map_from_body * point;
      const bool touches = may_touch && tool.rotation.col(2).dot(tool.translation - point) <= *touching;
      if (!(touches ? ground_.is_on_or_above(in_map) : ground_.is_clear(in_map))) return in_map;
    }
  }
  return std::nullopt;
}

std::optional<Obstruction> ArmCollisions::obstruction(const Pose& map_from_rover,
                                                      const std::vector<Pose>& rover_from_bodies,
                                                      TouchingDepth touching) const {
  // In metres. It only tells surfaces that cross from those that do not.
  constexpr double kContactGap = 1e-6;
  for (std::size_t part = 0; part < parts_.size(); ++part) {
    if (parts_[part].body <= 0) continue;
    const auto point = point_in_ground(part, map_from_rover * rover_from_bodies[parts_[part].body], touching);
    if (point) return Obstruction{.part = &parts_[part], .place = *point};
  }
  const Pose rover_from_map = map_from_rover.inverse();
  for (const auto& [outer, inner, usual_gap] : pairs_) {
    const bool is_object = parts_[inner].body == ArmPart::kInMap;
    const bool may_touch = touching && parts_[inner].kind == ArmPart::Kind::kToBeGrasped;
    const double gap = may_touch && parts_[outer].body == arm_.last_body() ? kContactGap : usual_gap;
    const Pose& inner_pose = is_object ? rover_from_map : rover_from_bodies[parts_[inner].body];
    if (distances_.distance(outer, rover_from_bodies[parts_[outer].body], inner, inner_pose, gap) < gap) {
      return Obstruction{.part = &parts_[outer], .other = &parts_[inner]};
    }
  }
  return std::nullopt;
}

std::string ArmCollisions::describe(const Obstruction& obstruction) const {
  return fmt::format("{} would come too near {}", obstruction.part->name,
                     obstruction.other != nullptr ? obstruction.other->name : ground_.describe(obstruction.place));
}

}  // namespace shadowline
