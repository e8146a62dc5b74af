#include "robot/arm/arm_plan.h"

#include "core/error.h"
#include "robot/arm/joint_path.h"
#include "robot/arm/timing.h"

namespace shadowline {
namespace {

// A six-joint arm has up to eight solutions, and the quickest of several is taken. A restart takes about a millisecond.
constexpr PlacementEffort kPlanningEffort{.wanted = 8, .restarts = 150};

// None if the start keeps its clearance.
std::vector<ArmLeg> legs_away_from(const ArmSpace& space, const JointValues& start) {
  // In clearances. The longest gets the fingers off an object, and a held one out of the ground's uncertainty.
  constexpr std::array kRetreats = {4, 8, 12, 16};
  const std::optional<Obstruction> obstruction = space.obstruction_at(start);
  if (!obstruction) return {};
  const Arm& arm = space.arm();
  const double touching_depth = std::max(arm.gripper.finger_length, kDeepestTouch * arm.clearance);
  const bool may_spin = arm.last_body() < kJointsForAnyPose;
  for (const int clearances : kRetreats) {
    const JointPath waypoints =
        space.straight_retreat(start, clearances * arm.clearance, may_spin, pointing_slack(arm)).waypoints;
    if (space.obstruction_at(start, touching_depth) || space.obstruction_along(waypoints, touching_depth)) break;
    if (!space.obstruction_at(waypoints.back())) return {{"retreat", waypoints, /*is_straight=*/true}};
  }
  throw NoAnswer("something is in the way at the arm's start: {}", space.collisions().describe(*obstruction));
}

// The legs from the start to one of the goals. The first `preferred` of them are tried before the rest.
std::vector<ArmLeg> legs_to_any(const ArmSpace& space, const JointValues& start, const JointPath& goals,
                                std::ptrdiff_t preferred, std::uint64_t seed) {
  std::vector<ArmLeg> legs = legs_away_from(space, start);
  const JointValues free_start = legs.empty() ? start : legs.back().waypoints.back();
  const auto rest = goals.begin() + preferred;
  std::optional<JointPath> path = find_joint_path(space, free_start, {goals.begin(), rest}, seed);
  if (!path && rest != goals.end()) path = find_joint_path(space, free_start, {rest, goals.end()}, seed);
  if (!path) {
    throw NoAnswer("the arm fits at the goal, but something is in the way there: {}, and no way round was found",
                   space.collisions().describe(space.obstruction_between(free_start, goals.at(0)).value()));
  }
  legs.push_back({"move", *path});
  return legs;
}

// Moves the best to the front, and returns their number. They are those in which the tool is nearest to the goal's
// rotation, and of them those with the longest approach.
std::ptrdiff_t put_best_first(const ArmSpace& space, const ToolGoal& goal, std::vector<StraightPath>& retreats) {
  const auto slant_of = [&](const StraightPath& retreat) {
    return goal.angle_from(space.map_from_tool(retreat.waypoints.front()));
  };
  const double least_slant = slant_of(*std::ranges::min_element(retreats, {}, slant_of));
  const auto is_square = [&](const StraightPath& retreat) {
    return slant_of(retreat) <= least_slant + kNegligibleSlant;
  };
  const auto square_end = std::stable_partition(retreats.begin(), retreats.end(), is_square);
  const double longest = std::ranges::max_element(retreats.begin(), square_end, {}, &StraightPath::length)->length;
  const auto is_longest = [&](const StraightPath& retreat) { return retreat.length == longest; };
  return std::stable_partition(retreats.begin(), square_end, is_longest) - retreats.begin();
}

}  // namespace

ArmTrajectory plan_to_tool_goal(const ArmSpace& space, const JointValues& start, const ToolGoal& goal,
                                std::uint64_t seed) {
  Random random(seed);
  Placements placements = find_placements(space, goal, start, kPlanningEffort, random);
  if (placements.retreats.empty()) {
    throw NoAnswer("{}", explain_no_placement(space, goal, placements, random));
  }
  const std::ptrdiff_t best = put_best_first(space, goal, placements.retreats);
  JointPath approach_starts(placements.retreats.size());
  std::ranges::transform(placements.retreats, approach_starts.begin(),
                         [](const StraightPath& path) { return path.waypoints.back(); });
  std::vector<ArmLeg> legs = legs_to_any(space, start, approach_starts, best, seed);
  const auto reached = std::ranges::find(approach_starts, legs.back().waypoints.back());
  const JointPath& retreat = placements.retreats.at(reached - approach_starts.begin()).waypoints;
  legs.push_back({"approach", {retreat.rbegin(), retreat.rend()}, /*is_straight=*/true});
  if (goal.is_grasp()) legs.push_back({"lift", retreat, /*is_straight=*/true});
  return time_legs(space.arm(), legs);
}

ArmTrajectory plan_through_joints(const ArmSpace& space, const JointValues& start, const JointPath& waypoints,
                                  std::uint64_t seed) {
  if (const auto obstruction = space.obstruction_at(waypoints.at(0))) {
    throw NoAnswer("something is in the way at {}: {}", waypoints.size() > 1 ? "waypoint 1" : "the goal",
                   space.collisions().describe(*obstruction));
  }
  for (std::size_t index = 1; index < waypoints.size(); ++index) {
    if (const auto obstruction = space.obstruction_between(waypoints[index - 1], waypoints[index])) {
      throw NoAnswer("something is in the way between waypoints {} and {}: {}", index, index + 1,
                     space.collisions().describe(*obstruction));
    }
  }
  std::vector<ArmLeg> legs = legs_to_any(space, start, {waypoints[0]}, /*preferred=*/1, seed);
  if (waypoints.size() > 1) legs.push_back({"taught", waypoints});
  return time_legs(space.arm(), legs);
}

}  // namespace shadowline
