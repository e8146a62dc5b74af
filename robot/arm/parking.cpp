#include "robot/arm/parking.h"

#include "core/error.h"
#include "planner/departure.h"
#include "planner/plan.h"
#include "planner/reachable.h"
#include "robot/arm/arm_plan.h"

namespace shadowline {
namespace {

// A place from which the goal is this hard to reach is a poor one anyway.
constexpr PlacementEffort kParkingEffort{.wanted = 1, .restarts = 12};

// The best first: the goal at the middle of the arm's reach, straight out from the rover, which comes from its own
// side.
std::vector<Pose2> parking_candidates(const ParkingSearch& search, const Vec2& goal) {
  // From the first joint, in the arm's lengths.
  constexpr std::array kDistances = {0.5, 0.42, 0.58, 0.34, 0.66, 0.74, 0.82, 0.26};
  constexpr std::array kBearings = {0.0, radians(45), radians(-45)};
  constexpr int kHeadings = 24;
  const Arm& arm = search.collisions.arm();
  const Vec2 mount = arm.joints[0].parent_from_child.translation.head<2>();
  std::vector<Pose2> candidates;
  for (const double bearing : kBearings) {
    for (const double distance : kDistances) {
      const Vec2 goal_on_rover = Pose2{mount, heading_of(mount) + bearing} * Vec2(distance * arm.length(), 0);
      const auto ring = static_cast<std::ptrdiff_t>(candidates.size());
      for (int index = 0; index < kHeadings; ++index) {
        const double heading = wrap_angle(2 * kPi * index / kHeadings);
        const Vec2 place = goal - Eigen::Rotation2Dd(heading) * goal_on_rover;
        // To whole millimetres, so that it can be typed.
        candidates.push_back({(1000 * place).array().round() / 1000, heading});
      }
      if (!search.from) continue;
      std::ranges::stable_sort(candidates.begin() + ring, candidates.end(), {},
                               [&](const Pose2& pose) { return (pose.position - search.from->position).norm(); });
    }
  }
  return candidates;
}

bool is_over_an_object(const ParkingSearch& search, const Pose2& pose) {
  const Rover& rover = search.space.rover;
  return std::ranges::any_of(search.objects, [&](const PlacedObject& object) {
    const Vec2 on_rover =
        Eigen::Rotation2Dd(-pose.heading) * (object.map_from_object.translation.head<2>() - pose.position);
    return std::ranges::any_of(rover.parts(), [&](const BodyPart& part) {
      return part.outline.exteriorDistance(on_rover) < object.model.solid.radius() + rover.margin();
    });
  });
}

bool reaches_from(const ParkingSearch& search, const ToolGoal& goal, const Pose2& pose) {
  const std::optional<Pose> map_from_rover = search.settle(pose);
  if (!map_from_rover) return false;
  Random random(search.seed);
  const ArmSpace space(search.collisions, *map_from_rover);
  return !find_placements(space, goal, random_joints(space.arm(), random), kParkingEffort, random).retreats.empty();
}

bool tolerates_error(const ParkingSearch& search, const ToolGoal& goal, const Pose2& pose) {
  const double error = search.space.rover.localisation_error;
  const std::array<Vec2, 4> shifts = {Vec2(error, 0), Vec2(-error, 0), Vec2(0, error), Vec2(0, -error)};
  return std::ranges::all_of(shifts, [&](const Vec2& shift) {
    return reaches_from(search, goal, {pose * shift, pose.heading});
  });
}

bool can_drive_to(const ParkingSearch& search, const Pose2& pose) {
  if (!search.from) return can_get_away(search.space, pose);
  return find_path(search.space, {search.from->position, search.from->heading}, {pose.position, pose.heading}, {})
      .has_value();
}

bool is_stuck(const ParkingSearch& search, const Vec2& goal) {
  return search.from && !search.space.field.fits(*search.from) &&
         departures_from(search.space, *search.from, goal).empty();
}

// Empty if the arm has a way from its start to the goal. Else the cause.
std::string fault_of_motion(const ParkingSearch& search, const ToolGoal& goal, const Pose2& pose) {
  try {
    plan_to_tool_goal(ArmSpace(search.collisions, search.settle(pose).value()), search.start, goal, search.seed);
    return "";
  } catch (const NoAnswer& refusal) {
    return refusal.what();
  }
}

}  // namespace

Parking find_parking(const ParkingSearch& search, const ToolGoal& goal) {
  // A search that finds no path for the rover or the arm is slow. After so many, the other places are taken to have
  // none either.
  constexpr int kMostFailedPaths = 12;
  const Vec2 target = goal.map_from_tools.at(0).translation.head<2>();
  std::vector<Pose2> fitting = parking_candidates(search, target);
  std::erase_if(fitting,
                [&](const Pose2& pose) { return !search.space.field.fits(pose) || is_over_an_object(search, pose); });
  if (fitting.empty()) throw NoAnswer("the rover fits nowhere within the arm's reach of it");
  int failed_paths = 0;
  std::string arm_fault;
  for (const bool is_tolerant : {true, false}) {
    for (const Pose2& pose : fitting) {
      if (failed_paths == kMostFailedPaths) break;
      if (!reaches_from(search, goal, pose) || tolerates_error(search, goal, pose) != is_tolerant) continue;
      if (can_drive_to(search, pose)) {
        arm_fault = fault_of_motion(search, goal, pose);
        if (arm_fault.empty()) return {pose, is_tolerant};
      }
      ++failed_paths;
    }
  }
  if (!arm_fault.empty()) throw NoAnswer("the arm has no way there from the places that were tried: {}", arm_fault);
  if (failed_paths > 0 && is_stuck(search, target)) {
    throw NoAnswer(
        "the rover has no path from where it stands, which is on or beside forbidden or unknown ground; `shadowline "
        "plan` from there says why, and names the nearest usable place");
  }
  if (failed_paths > 0) throw NoAnswer("the rover has no path to the places from which the arm reaches it");
  const std::string refusal =
      fmt::format("the arm reaches it from none of the {} places at which the rover fits", fitting.size());
  const std::optional<Pose> map_from_rover = search.settle(fitting[0]);
  if (!map_from_rover) throw NoAnswer("{}", refusal);
  Random random(search.seed);
  const ArmSpace space(search.collisions, *map_from_rover);
  const Placements placements =
      find_placements(space, goal, random_joints(space.arm(), random), kParkingEffort, random);
  throw NoAnswer("{}; from the first, {}", refusal, explain_no_placement(space, goal, placements, random));
}

}  // namespace shadowline
