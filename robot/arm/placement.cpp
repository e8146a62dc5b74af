#include "robot/arm/placement.h"

#include "core/call.h"

namespace shadowline {
namespace {

ToolTarget target_on_rover(const ArmSpace& space, const ToolGoal& goal, int attempt) {
  return {space.map_from_rover().inverse() * goal.map_from_tools[attempt % goal.map_from_tools.size()],
          goal.is_spin_free ? ToolTarget::Freedom::kSpin : ToolTarget::Freedom::kNone, goal.slack};
}

bool is_past_stretch(const ArmSpace& space, const ToolGoal& goal) {
  const Vec3 first_joint = space.map_from_rover() * space.arm().joints[0].parent_from_child.translation;
  return (goal.map_from_tools[0].translation - first_joint).norm() > space.arm().length();
}

std::optional<Obstruction> obstruction_of_retreat(const ArmSpace& space, const ToolGoal& goal,
                                                  const JointPath& retreat) {
  if (auto found = space.obstruction_at(retreat.back())) return found;
  if (auto found = space.obstruction_along(retreat, goal.touching_depth)) return found;
  if (!goal.is_grasp()) return std::nullopt;
  return ArmSpace(*goal.when_holding, space.map_from_rover()).obstruction_along(retreat, goal.touching_depth);
}

// Whether a lift ends turned too far from the goal. It can, since its own slack counts from the pose at the grasp.
bool tips_object(const ArmSpace& space, const ToolGoal& goal, const StraightPath& lift) {
  return goal.is_grasp() && goal.angle_from(space.map_from_tool(lift.waypoints.back())) > goal.slack + kNegligibleSlant;
}

void try_placement(const ArmSpace& space, const ToolGoal& goal, const JointValues& joints, Placements& placements) {
  std::optional<Obstruction> obstruction = space.obstruction_at(joints, goal.touching_depth);
  if (!obstruction) {
    StraightPath retreat = space.straight_retreat(joints, goal.approach, goal.is_spin_free, goal.slack);
    if (retreat.length < goal.shortest_approach || tips_object(space, goal, retreat)) {
      placements.lacks_approach = true;
      return;
    }
    obstruction = obstruction_of_retreat(space, goal, retreat.waypoints);
    if (!obstruction) placements.retreats.push_back(std::move(retreat));
  }
  if (obstruction) placements.obstructions.push_back(*obstruction);
}

// The one whose two sides stop the most solutions.
const Obstruction& commonest_obstruction(const std::vector<Obstruction>& obstructions) {
  return *std::ranges::max_element(obstructions, {}, [&](const Obstruction& one) {
    return std::ranges::count_if(
        obstructions, [&](const Obstruction& other) { return other.part == one.part && other.other == one.other; });
  });
}

// The joint that is furthest past a limit.
struct LimitExcess {
  int joint = 0;
  double value = 0;
  double excess = 0;
};

LimitExcess largest_excess(const Arm& arm, const JointValues& joints) {
  LimitExcess largest;
  for (int index = 0; index < joints.size(); ++index) {
    const ArmJoint& joint = arm.joints[index];
    const double middle = (joint.lower + joint.upper) / 2;
    const double value = joint.slides ? joints[index] : middle + wrap_angle(joints[index] - middle);
    const double excess = std::max(value - joint.upper, joint.lower - value);
    if (index == 0 || excess > largest.excess) largest = {index, value, excess};
  }
  return largest;
}

// Of the solutions that there would be without limits, that of the one which is nearest to keeping them.
std::optional<LimitExcess> least_excess(const ArmSpace& space, const ToolGoal& goal, int restarts, Random& random) {
  std::optional<LimitExcess> least;
  for (int attempt = 0; attempt < restarts && !is_past_stretch(space, goal); ++attempt) {
    const InverseSolution solution = space.kinematics().solve(
        target_on_rover(space, goal, attempt), random_joints(space.arm(), random), JointLimits::kIgnored);
    if (!solution.is_solved()) continue;
    const LimitExcess excess = largest_excess(space.arm(), solution.joints);
    if (!least || excess.excess < least->excess) least = excess;
  }
  return least;
}

std::string explain_too_far(const ArmSpace& space, const ToolGoal& goal, int restarts, Random& random) {
  // In metres. A smaller shortfall would be printed as zero.
  constexpr double kLeastShortfall = 0.001;
  const ToolTarget place{target_on_rover(space, goal, 0).rover_from_tool, ToolTarget::Freedom::kRotation};
  double least = kDoubleInfinity;
  for (int attempt = 0; attempt < restarts; ++attempt) {
    least = std::min(least, space.kinematics().solve(place, random_joints(space.arm(), random)).distance);
  }
  if (least > kLeastShortfall) return fmt::format("it is too far: the tool gets no nearer than {:.3f} m", least);
  if (goal.slack == 0) return "it is too far for the tool to point into the surface there";
  return fmt::format(
      "with {} joints, the arm gets there but cannot turn its tool to within {:.0f}° of what is needed; it may from "
      "another stance",
      space.arm().last_body(), degrees(goal.slack));
}

}  // namespace

double ToolGoal::angle_from(const Pose& map_from_tool) const {
  const Mat3& actual = map_from_tool.rotation;
  double least = kPi;
  for (const Pose& wanted : map_from_tools) {
    const double angle = is_spin_free ? angle_between(actual.col(2), wanted.rotation.col(2))
                                      : vector_from_rotation(wanted.rotation * actual.transpose()).norm();
    least = std::min(least, angle);
  }
  return least;
}

ToolGoal goal_on_surface(const Arm& arm, const GroundEnvelope& ground, const Vec3& position,
                         const SurfacePoint& surface) {
  // In clearances: what the approach has beyond the depth of the touch, and the shortest one.
  constexpr double kFreeApproach = 2;
  constexpr double kShortestApproach = 1.5;
  const double depth = std::min(ground.thickness_at(surface) + arm.clearance, kDeepestTouch * arm.clearance);
  const Mat3 rotation = rotation_between(Vec3::UnitZ(), -surface.normal);
  return {.map_from_tools = {{rotation, position}},
          .is_spin_free = true,
          .slack = pointing_slack(arm),
          .approach = depth + kFreeApproach * arm.clearance,
          .shortest_approach = kShortestApproach * arm.clearance,
          .touching_depth = depth};
}

Placements find_placements(const ArmSpace& space, const ToolGoal& goal, const JointValues& first_guess,
                           const PlacementEffort& effort, Random& random) {
  Placements placements;
  if (is_past_stretch(space, goal)) return placements;
  const auto guesses = static_cast<int>(goal.map_from_tools.size());
  for (int attempt = 0; attempt < guesses + effort.restarts && std::ssize(placements.retreats) < effort.wanted;
       ++attempt) {
    stop_if_cancelled();
    const JointValues start = attempt < guesses ? first_guess : random_joints(space.arm(), random);
    const InverseSolution solution = space.kinematics().solve(target_on_rover(space, goal, attempt), start);
    if (solution.is_solved()) try_placement(space, goal, solution.joints, placements);
  }
  return placements;
}

Reachability cause_of_no_placement(const ArmSpace& space, const ToolGoal& goal, const Placements& placements,
                                   int restarts, Random& random) {
  if (!placements.obstructions.empty()) return kObstructed;
  return placements.lacks_approach || least_excess(space, goal, restarts, random) ? kPastJointLimit : kTooFar;
}

std::string explain_no_placement(const ArmSpace& space, const ToolGoal& goal, const Placements& placements,
                                 Random& random) {
  constexpr int kRestarts = 30;
  if (!placements.obstructions.empty()) {
    return "something is in the way: " + space.collisions().describe(commonest_obstruction(placements.obstructions));
  }
  if (placements.lacks_approach) {
    return fmt::format("the tool gets there, but a joint's limit{} leaves no straight approach",
                       goal.slack > 0 ? " or the lack of a joint" : "");
  }
  const std::optional<LimitExcess> least = least_excess(space, goal, kRestarts, random);
  if (!least) return explain_too_far(space, goal, kRestarts, random);
  const ArmJoint& joint = space.arm().joints[least->joint];
  return fmt::format("it is past a joint's limit: {} would have to be at {}, and goes from {} to {}", joint.name,
                     joint.text(least->value), joint.text(joint.lower), joint.text(joint.upper));
}

}  // namespace shadowline
