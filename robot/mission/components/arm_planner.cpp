// Plans the arm's motions among its surroundings. Each request is answered once, with an outcome.
#include "robot/arm/arm_plan.h"
#include "robot/arm/grasps.h"
#include "robot/arm/timing.h"
#include "robot/mission/components/arm_surroundings.h"

namespace shadowline {
namespace {

class ArmPlanner : public Component {
 public:
  // The requests: to joints, to a pose of the tool on the rover, and to or along what has been taught.
  static constexpr Port<JointValues> kToJoints{"to_joints", PortRole::kOptionalInput};
  static constexpr Port<Pose> kToPose{"to_pose", PortRole::kOptionalInput};
  static constexpr Port<std::string> kToTaught{"to_taught", PortRole::kOptionalInput};
  static constexpr Port<std::string> kReplay{"replay", PortRole::kOptionalInput};
  static constexpr Port<std::shared_ptr<const ArmTrajectory>> kTrajectory{"trajectory", PortRole::kOutput};
  // These ask where the tool must go to pick an object up, or to set the held one down in its slot. The answer is the
  // pose of contact, and the pose and the joints from which a straight line leads there.
  static constexpr Port<std::string> kGrasp{"grasp", PortRole::kOptionalInput};
  static constexpr Port<std::string> kPlace{"place", PortRole::kOptionalInput};
  static constexpr Port<Pose> kContact{"contact", PortRole::kOutput};
  static constexpr Port<Pose> kAbove{"above", PortRole::kOutput};
  static constexpr Port<JointValues> kJointsAbove{"joints_above", PortRole::kOutput};
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit ArmPlanner(const Onboard& onboard)
      : system_(onboard.system), arm_(*onboard.system.arm), graph_(onboard.storage.graph) {}

  void step(Cycle& cycle) override {
    if (cycle.latest(ArmInputPorts::kJoints) == nullptr) return;
    try {
      if (const auto name = cycle.take(kToTaught)) joint_goal_ = arm_.poses.at(*name);
      if (const auto joints = cycle.take(kToJoints)) joint_goal_ = joints;
      if (joint_goal_) plan_to_joints(cycle);
      if (graph_.stops.empty() && take_any_request(cycle)) {
        throw NoAnswer("the ground under the arm is not known yet; look_around first");
      }
      if (!ArmInputPorts::are_ready(cycle)) return;
      if (const auto name = cycle.take(kReplay)) plan_replay(*name, cycle);
      if (const auto pose = cycle.take(kToPose)) plan_to_pose(*pose, cycle);
      if (const auto name = cycle.take(kGrasp)) plan_grasp(*name, cycle);
      if (const auto name = cycle.take(kPlace)) plan_placing(*name, cycle);
    } catch (const NoAnswer& refusal) {
      joint_goal_.reset();
      cycle.write(kOutcome, {false, "no_motion", refusal.what()});
    }
  }

 private:
  // The same for every plan, so that the same mission gives the same log.
  static constexpr std::uint64_t kSeed = 1;

  static const JointValues& joints_now(Cycle& cycle) { return *cycle.latest(ArmInputPorts::kJoints); }

  bool take_any_request(Cycle& cycle) const {
    return joint_goal_ || cycle.take(kReplay) || cycle.take(kToPose) || cycle.take(kGrasp) || cycle.take(kPlace);
  }

  static void answer(const ArmTrajectory& trajectory, Cycle& cycle) {
    const double seconds = static_cast<double>(trajectory.rows.size() - 1) * ArmTrajectory::kRowSeconds;
    cycle.write(kTrajectory, std::make_shared<ArmTrajectory>(trajectory));
    cycle.write(kOutcome, {true, "planned", fmt::format("a motion of {:.1f} s", seconds)});
  }

  static bool is_at(const JointValues& joints, Cycle& cycle) {
    // A little more than the trajectory follower's lag.
    constexpr double kSameJoints = radians(0.5);
    return (joints - joints_now(cycle)).lpNorm<Eigen::Infinity>() < kSameJoints;
  }

  // An arm that is there already needs no map, so the rover can see to it that it is stowed before its first look.
  void plan_to_joints(Cycle& cycle) {
    const JointPath goal = {joint_goal_.value()};
    if (is_at(goal[0], cycle)) {
      answer({.rows = goal}, cycle);
    } else if (ArmInputPorts::are_ready(cycle)) {
      answer(plan_through_joints(ArmSurroundings(system_, cycle).space(), joints_now(cycle), goal, kSeed), cycle);
    } else {
      return;
    }
    joint_goal_.reset();
  }

  // What was taught may take the fingers to an object in its holder.
  void plan_replay(const std::string& name, Cycle& cycle) const {
    const JointPath& waypoints = arm_.trajectories.at(name);
    if (!is_at(waypoints[0], cycle)) throw NoAnswer("the arm is not where the trajectory {} starts", name);
    const ArmSurroundings surroundings(system_, cycle);
    const ArmSpace& space = surroundings.space();
    if (const auto obstruction = space.obstruction_along(waypoints, surroundings.touching_depth())) {
      throw NoAnswer("along the trajectory {}, {}", name, space.collisions().describe(*obstruction));
    }
    answer(time_legs(arm_, {{"taught", waypoints}}), cycle);
  }

  ToolGoal touching_goal(const ArmSurroundings& surroundings, const std::vector<Pose>& map_from_tools) const {
    // In clearances, between the fingertips and an object's top where the approach starts.
    constexpr double kGapAbove = 3;
    return {.map_from_tools = map_from_tools,
            .approach = arm_.gripper.finger_length + kGapAbove * arm_.clearance,
            .shortest_approach = arm_.gripper.finger_length,
            .touching_depth = surroundings.touching_depth()};
  }

  void plan_to_pose(const Pose& rover_from_tool, Cycle& cycle) const {
    const ArmSurroundings surroundings(system_, cycle);
    const ArmSpace& space = surroundings.space();
    const ToolGoal goal = touching_goal(surroundings, {space.map_from_rover() * rover_from_tool});
    answer(plan_to_tool_goal(space, joints_now(cycle), goal, kSeed), cycle);
  }

  // The whole way is planned, so that no motion starts which cannot be finished.
  void answer_with_contact(const ArmSurroundings& surroundings, const ToolGoal& goal, Cycle& cycle) const {
    const ArmSpace& space = surroundings.space();
    const ArmTrajectory trajectory = plan_to_tool_goal(space, joints_now(cycle), goal, kSeed);
    const JointValues& above = trajectory.rows[trajectory.phases.at(trajectory.phases.size() - 2).last_row];
    cycle.write(kContact, space.kinematics().rover_from_tool(trajectory.rows.back()));
    cycle.write(kAbove, space.kinematics().rover_from_tool(above));
    cycle.write(kJointsAbove, above);
    const Vec2 place = space.map_from_tool(trajectory.rows.back()).translation.head<2>();
    cycle.write(kOutcome, {true, "planned", "the arm reaches " + place_in_words(place)});
  }

  static const PlacedObject& found_object(const std::string& name, Cycle& cycle) {
    const KnownObject* object = cycle.latest(ArmInputPorts::kObjects)->found(name);
    if (object == nullptr) throw NoAnswer("the {} has not been found", name);
    return object->placed;
  }

  void plan_grasp(const std::string& name, Cycle& cycle) const {
    const Cargo& cargo = *cycle.latest(ArmInputPorts::kCargo);
    if (!cargo.held().empty()) throw NoAnswer("the gripper holds the {}", cargo.held());
    if (cargo.items.contains(name)) throw NoAnswer("the {} has been picked up before", name);
    const Grasp grasp = grasp_of(found_object(name, cycle), arm_.gripper);
    const ArmSurroundings surroundings(system_, cycle, arm_.gripper.opening);
    ToolGoal goal = touching_goal(surroundings, grasp.map_from_tools);
    goal.is_spin_free = grasp.is_spin_free;
    answer_with_contact(surroundings, goal, cycle);
  }

  void plan_placing(const std::string& name, Cycle& cycle) const {
    // In clearances: the object is let go this high, so that an error in the base's height does not press it on.
    constexpr double kReleaseHeight = 1.1;
    if (cycle.latest(ArmInputPorts::kCargo)->held() != name) throw NoAnswer("the gripper does not hold the {}", name);
    const PlacedObject& base = found_object(system_.assembly.base, cycle);
    const ObjectModel& model = system_.object(name);
    const Vec3 up = resting_normal(base);
    const Vec3 along = base.map_from_object.rotation.col(0);
    const double half_height = base.model.solid.extent(base.map_from_object.rotation.transpose() * up);
    const bool stands_on_its_end = std::abs(up.dot(along)) > std::cos(kPi / 4);
    if (stands_on_its_end || !look_as_long(2 * half_height, base.model.solid.size.z())) {
      throw NoAnswer("the {} does not stand upright", base.model.name);
    }
    Mat3 upright;
    upright << along, up.cross(along), up;
    const Vec2& slot = system_.assembly.slots.at(name);
    const double rise = half_height + model.solid.size.z() / 2 + kReleaseHeight * arm_.clearance;
    const Pose map_from_object{upright, base.map_from_object.translation + upright * Vec3(slot.x(), slot.y(), rise)};
    const Grasp grasp = grasp_of({model, map_from_object}, arm_.gripper);
    const ArmSurroundings surroundings(system_, cycle);
    answer_with_contact(surroundings, touching_goal(surroundings, grasp.map_from_tools), cycle);
  }

  const RoverSystem& system_;
  const Arm& arm_;
  const StopGraph& graph_;
  // It may have to wait for the map.
  std::optional<JointValues> joint_goal_;
};

template <typename Value>
std::vector<std::string> keys_of(const std::map<std::string, Value>& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& [key, value] : map) keys.push_back(key);
  return keys;
}

}  // namespace

ComponentModel arm_planner_model(const Onboard& onboard) {
  const RoverSystem& system = onboard.system;
  return {.name = "arm_planner",
          .rate = 2,
          .ports = ArmInputPorts::with({ArmPlanner::kToJoints, ArmPlanner::kToPose, ArmPlanner::kToTaught,
                                        ArmPlanner::kReplay, ArmPlanner::kGrasp, ArmPlanner::kPlace,
                                        ArmPlanner::kTrajectory, ArmPlanner::kContact, ArmPlanner::kAbove,
                                        ArmPlanner::kJointsAbove, ArmPlanner::kOutcome}),
          .choices = {{ArmPlanner::kToTaught.name, keys_of(system.arm->poses)},
                      {ArmPlanner::kReplay.name, keys_of(system.arm->trajectories)},
                      {ArmPlanner::kGrasp.name, system.object_names()},
                      {ArmPlanner::kPlace.name, keys_of(system.assembly.slots)}},
          .events = {"planned", "no_motion"},
          .start = starter<ArmPlanner>(onboard)};
}

}  // namespace shadowline
