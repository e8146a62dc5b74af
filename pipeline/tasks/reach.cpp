#include "core/call.h"
#include "core/error.h"
#include "evaluator/stance.h"
#include "io/arms/reach_file.h"
#include "io/maps/geotiff.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/arm_scene.h"
#include "pipeline/support/planning_map.h"
#include "pipeline/workspace/results.h"
#include "pipeline/workspace/standing_vehicle.h"
#include "report/arm_drawing.h"
#include "robot/arm/arm_plan.h"
#include "robot/arm/parking.h"
#include "robot/arm/reachability.h"

namespace shadowline {
namespace {

// In the arm's lengths: how far from its first joint the ground is checked. That is to the tool, and what it may hold.
constexpr double kCheckedReach = 1.3;

// The file's content, and what the report draws beside it.
struct ReachResult {  // NOLINT(bugprone-exception-escape): a null Json's constructor cannot throw
  Json content;
  Json drawing;
};

Option tool_place_option(std::optional<ToolPlace>& field) {
  Option option{"--to", Option::Kind::kText,
                "Put the tool at X,Y on the ground, or at X,Y,Z, pointing into the surface"};
  option.get = [&field] { return field ? Json(place_text(field->x, field->y, field->z)) : Json(); };
  option.set = [&field](const Json& value) {
    const auto [x, y, z] = parse_place("--to", value, "X,Y or X,Y,Z, such as 1.5,-2");
    field = ToolPlace{x, y, z};
  };
  return option;
}

void require_on_map(const Grid& grid, const Vec2& place, const char* what) {
  if (!grid.contains(grid.cell_at(place))) {
    throw InputError("{} at {} is off the map", what, MapFrame{grid}.text(place));
  }
}

// In the grid's metres; empty for a goal in joint space.
std::optional<Vec2> place_of_target(const ReachRequest& request, const ArmInputs& inputs, const Grid& grid) {
  if (request.to) return grid.to_metres({request.to->x, request.to->y});
  if (!request.grasp.empty()) return inputs.handled.value().map_from_object.translation.head<2>();
  return std::nullopt;
}

// As given, or else as the input says that the rover stands.
std::optional<Pose2> present_pose(const ReachRequest& request, const WorkDirectory& work, const Grid& grid) {
  if (!request.at) return labelled_pose(load_standing_vehicle(work));
  const Pose2 pose{grid.to_metres({request.at->x, request.at->y}), radians(request.at->heading.value())};
  require_on_map(grid, pose.position, "the rover");
  return pose;
}

// Throws `NoAnswer` if the rover cannot stand there.
Pose settled_rover(const Terrain& terrain, const Rover& rover, const Pose2& pose) {
  const std::string where = MapFrame{terrain.map().grid}.text(pose.position);
  const Stance stance = settle(terrain, rover, pose);
  if (!stance.known) throw NoAnswer("the rover cannot be settled at {}: the ground under a wheel is not known", where);
  if (!stance.stable) throw NoAnswer("the rover cannot stand at {}: it would tip over", where);
  if (const char* fault = stance_fault(terrain, rover, pose)) {
    warn("at {} the rover is past its limit of {}", where, fault);
  }
  if (stands_on_unseen(terrain, rover.contacts, pose)) {
    warn(
        "the rover stands on ground that no camera saw, so its height and tilt, and with them the tool's place, are "
        "assumed");
  }
  return stance.map_from_rover(pose);
}

Pose2 parking_for(const ReachRequest& request, const ArmInputs& inputs, const ArmScene& scene, const Terrain& terrain,
                  const std::optional<Pose2>& from) {
  const PlanningMap map({.map = request.directory, .rover = request.rover});
  const auto settle_at = [&](const Pose2& pose) -> std::optional<Pose> {
    const Stance stance = settle(terrain, map.rover(), pose);
    if (!stance.known || !stance.stable || stance_fault(terrain, map.rover(), pose) != nullptr) return std::nullopt;
    return stance.map_from_rover(pose);
  };
  const Parking parking = find_parking({map.space(), scene.collisions(), inputs.standing, settle_at, from, inputs.start,
                                        request.seed.value_or(kDefaultSeed)},
                                       scene.goal().value());
  if (!parking.tolerates_error) {
    warn("the rover must park exactly: {:.3f} m off, which is its localisation error, the target may be out of reach",
         map.rover().localisation_error);
  }
  return parking.pose;
}

// The tool goes down to the map's surface, so it meets the true one early wherever the map is too low.
Json target_with_sigma(const ArmSpace& space, const Pose& map_from_tool, const Grid& grid) {
  // In the arm's lengths. Its sag and play are taken to absorb a contact that comes this early.
  constexpr double kHarmlessOvertravel = 0.02;
  Json json = target_json(map_from_tool, grid);
  const Vec3& tip = map_from_tool.translation;
  const std::optional<SurfacePoint> surface = space.collisions().ground().surface_at(tip.head<2>());
  if (!surface || surface->sigma == 0) return json;
  json["sigma"] = surface->sigma;
  const double overtravel = surface->position.z() + GroundEnvelope::kSigmas * surface->sigma - tip.z();
  if (overtravel > kHarmlessOvertravel * space.arm().length()) {
    warn(
        "the ground at the target is uncertain, and the tool may meet it {:.0f} mm early or more: stop the approach on "
        "contact, or image the target from nearer",
        1000 * overtravel);
  }
  return json;
}

void warn_of_slanted_tool(const ArmSpace& space, const ToolGoal& goal, const Pose& map_from_tool) {
  // A steeper slope is the side of a rock, which whoever sends the tool into the air above it hardly means to follow.
  constexpr double kSteepestGround = radians(20);
  if (const double slant = goal.angle_from(map_from_tool); slant > kNegligibleSlant) {
    warn("with {} joints, the tool ends turned {:.0f}° from what the goal asks", space.arm().last_body(),
         degrees(slant));
  }
  if (goal.is_grasp()) return;
  const double tilt = angle_between(goal.map_from_tools.at(0).rotation.col(2), -Vec3::UnitZ());
  if (tilt > kSteepestGround && space.collisions().ground().is_clear(map_from_tool.translation)) {
    warn("the tool ends in the air {:.0f}° from upright, since it points into the slope of the ground below",
         degrees(tilt));
  }
}

void add_motion(const ArmScene& scene, const ArmSpace& space, const ArmInputs& inputs, const Grid& grid,
                std::uint64_t seed, ReachResult& result) {
  const std::optional<ToolGoal>& goal = scene.goal();
  const ArmTrajectory trajectory = goal ? plan_to_tool_goal(space, inputs.start, *goal, seed)
                                        : plan_through_joints(space, inputs.start, inputs.waypoints, seed);
  result.content.update(trajectory_json(inputs.arm, trajectory));
  result.content["tool"] = pose_in_map_json(space.map_from_tool(trajectory.rows.back()), grid);
  const bool grasps = goal && goal->is_grasp();
  if (goal && !grasps) result.content["target"] = target_with_sigma(space, goal->map_from_tools.at(0), grid);
  // A grasp's last phase is the lift, which goes back to the pre-grasp.
  const JointValues& at_goal = trajectory.rows[trajectory.phases[trajectory.phases.size() - (grasps ? 2 : 1)].last_row];
  if (goal) warn_of_slanted_tool(space, *goal, space.map_from_tool(at_goal));
  if (grasps) {
    scene.warn_of_rock_beside_fingers(space.map_from_tool(at_goal));
    result.content["grasp"] = grasp_json(scene.grasp().value(), space.map_from_tool(trajectory.rows.back()),
                                         space.map_from_tool(at_goal), grid);
  }

  std::vector<Pose> map_from_bodies = space.kinematics().rover_from_bodies(at_goal);
  for (Pose& pose : map_from_bodies) pose = space.map_from_rover() * pose;
  std::vector<Vec3> track(trajectory.rows.size());
  std::ranges::transform(trajectory.rows, track.begin(),
                         [&](const JointValues& row) { return space.map_from_tool(row).translation; });
  result.drawing.update(arm_drawing(scene.collisions().parts(), map_from_bodies, track));
  Recording recording{.arm = inputs.arm};
  for (const JointValues& row : trajectory.rows) {
    const double time = ArmTrajectory::kRowSeconds * static_cast<double>(recording.moments.size());
    recording.moments.push_back({time, space.map_from_rover(), row});
  }
  result.drawing["motion"] = motion_drawing(recording);
}

void add_reachable_ground(const ArmSpace& space, const Grid& grid, std::uint64_t seed, const fs::path& file,
                          ReachResult& result) {
  constexpr int kNoClass = 255;
  const ReachableGround reachable = reachable_ground(space.collisions(), space.map_from_rover(), grid, seed);
  const std::string classes = fmt::format("from 0: {}", fmt::join(kReachabilityNames, "; "));
  write_geotiff(file, reachable.classes, reachable.grid,
                {.description = classes, .no_data = kNoClass, .categorical = true});
  result.content["reachable_area"] = reachable.area();
  result.drawing["reachable"] = reachability_drawing(reachable.grid, reachable.classes);
}

// The square of the map that the arm can get to.
struct ReachArea {
  Vec2 centre = Vec2::Zero();
  double radius = 0;
};

ReachArea area_to_check(const ReachRequest& request, const Arm& arm, const std::optional<Pose2>& pose,
                        const std::optional<Vec2>& target) {
  // A rover that is parked for a target has its first joint within the arm's length of that.
  if (request.park) return {target.value(), (kCheckedReach + 1) * arm.length()};
  if (!pose) throw InputError("say where the rover stands with --at X,Y,HEADING, or find a place with --park");
  return {*pose * arm.joints[0].parent_from_child.translation.head<2>(), kCheckedReach * arm.length()};
}

void aim_at_target(const ReachRequest& request, const Vec2& target, const ReachArea& area, const Grid& grid,
                   ArmScene& scene) {
  if (const double distance = (target - area.centre).norm(); distance > area.radius) {
    throw NoAnswer("it is too far: {:.2f} m from the first joint of an arm of {:.2f} m; --park finds where to stand",
                   distance, scene.collisions().arm().length());
  }
  if (request.to) scene.aim_at(*request.to, grid);
}

void warn_of_coarse_cells(const Grid& grid, const Arm& arm) {
  // Between the heights of larger cells there is room for a rock that the arm would strike.
  constexpr double kCoarsestCellPerArmLength = 0.1;
  if (grid.finest() <= kCoarsestCellPerArmLength * arm.length()) return;
  warn("the map's cells of {:.3g} m are too coarse to show what an arm of {:.2f} m could strike", grid.finest(),
       arm.length());
}

// Ground that is taken as safe unseen is safe to drive on, so it may have stones as high as the rover climbs.
ArmTerrain arm_terrain_of(const MapPatch& patch, const Terrain& terrain, const Rover& rover) {
  cv::Mat1f surface = terrain.map().surface.clone();
  cv::add(surface, rover.max_step, surface, patch.data.costs.assumed == kUnseen);
  return {patch.dem, surface, patch.data.sigma};
}

ReachResult reach_in(const WorkDirectory& work, const ReachRequest& request) {
  const ArmInputs inputs = read_arm_inputs(request, work);
  const Arm& arm = inputs.arm;
  check_cost_map(work);
  const Grid whole = read_grid(work / kCostFile);
  warn_of_coarse_cells(whole, arm);
  std::optional<Pose2> pose = present_pose(request, work, whole);
  const std::optional<Vec2> target = place_of_target(request, inputs, whole);
  if (request.park) require_on_map(whole, target.value(), "the target");
  const ReachArea area = area_to_check(request, arm, pose, target);
  // The patch holds the rover too, wherever on it the arm is mounted.
  const double patch_radius =
      area.radius + arm.joints[0].parent_from_child.translation.norm() + inputs.rover.reach() + 2 * whole.finest();
  const MapPatch patch =
      load_map_patch(work, whole.cells_in({area.centre.array() - patch_radius, area.centre.array() + patch_radius}));
  const Grid& grid = patch.dem.grid;
  const Terrain terrain = patch.data.terrain();
  ArmScene scene(request, inputs, arm_terrain_of(patch, terrain, inputs.rover), area.centre, area.radius);
  if (request.park) {
    aim_at_target(request, *target, area, grid, scene);
    pose = parking_for(request, inputs, scene, terrain, pose);
  }
  const ArmSpace space(scene.collisions(), settled_rover(terrain, inputs.rover, pose.value()));
  const Vec2 at = grid.from_metres(pose->position);
  ReachResult result{.content = {{"map", map_digest(work)},
                                 {"at", {at.x(), at.y(), degrees(pose->heading)}},
                                 {"base", pose_in_map_json(space.map_from_rover(), grid)},
                                 {"clearance", arm.clearance}},
                     .drawing = Json::object()};
  for (const ArmJoint& joint : arm.joints) result.content["joints"].push_back(joint.name);
  const std::uint64_t seed = request.seed.value_or(kDefaultSeed);
  // The raster comes first, since it is most wanted when the target turns out to be out of reach.
  if (!request.reachable.empty()) add_reachable_ground(space, grid, seed, to_path(request.reachable), result);
  if (target && !request.park) aim_at_target(request, *target, area, grid, scene);
  if (scene.goal() || !inputs.waypoints.empty()) add_motion(scene, space, inputs, grid, seed, result);
  return result;
}

Json reach_and_write(const ReachRequest& request) {
  const WorkDirectory work(to_path(request.directory), WorkDirectory::Access::kRead);
  const ReachResult result = reach_in(work, request);
  if (request.output.empty()) return result.content;
  write_json(to_path(request.output), result.content);
  Json stored = result.content;
  stored.erase("trajectory");
  stored["drawing"] = result.drawing;
  store_result(work, "reach", to_path(request.output), stored);
  return result.content;
}

}  // namespace

Options reach_options(ReachRequest& request) {
  return {
      work_directory_option(request.directory),
      text_option("--arm", "The arm: a URDF file, or artemis (default: the rover's own)", request.arm),
      place_option("--at", "Where the rover stands: X,Y,HEADING (default: the rover's pose in the input)", request.at),
      tool_place_option(request.to),
      text_option("--joints",
                  "Instead of --to, move the joints to these angles, such as 0,30,60,0,90,0, or to a taught pose",
                  request.joints),
      text_option("--replay", "Instead of --to, follow the taught trajectory of this name", request.replay),
      text_option("--grasp", "Instead of --to, pick up the object of this name in --found", request.grasp),
      output_option("The JSON file to write the trajectory to", request.output),
      flag_option("--park", "Choose a place to stand from which --to or --grasp can be reached", request.park),
      path_option("--reachable", "Also write where the tool can be put on the ground, as a GeoTIFF", request.reachable),
      text_option("--start", "The joint angles at the start, or a taught pose (default: all at zero)", request.start),
      path_option("--found", "The file that `shadowline find` wrote; the arm keeps clear of its objects",
                  request.found),
      text_option("--holding", "The object of this name in --found is in the gripper", request.holding),
      path_option("--taught",
                  "A YAML file of named (taught) poses and trajectories, accelerations and the gripper's size",
                  request.taught),
      text_option("--rover", "The rover that carries the arm (default: the work directory's)", request.rover),
      seed_option(request.seed)};
}

Json reach_on_map(const ReachRequest& request, const api::Context& context) {
  return result_of_call(context, [&] { return reach_and_write(checked(request, reach_options)); });
}

}  // namespace shadowline
