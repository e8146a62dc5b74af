// The two components that move the arm. Neither runs ahead of it, so a joint that stalls halts all the others too.
#include <algorithm>

#include "robot/mission/components/arm_surroundings.h"

namespace shadowline {
namespace {

// In radians, for any joint. The tool then leaves its checked way by less than its clearance.
constexpr double kMostJointLag = radians(0.4);

double joint_distance(const JointValues& a, const JointValues& b) { return (a - b).lpNorm<Eigen::Infinity>(); }

class TrajectoryFollower : public Component {
 public:
  static constexpr Port<std::shared_ptr<const ArmTrajectory>> kTrajectory{"trajectory"};
  static constexpr Port<JointValues> kJoints{"joints"};
  static constexpr Port<JointValues> kCommand{"command", PortRole::kOutput};
  // In degrees of the furthest joint, along the trajectory to its end.
  static constexpr Port<double> kError{"error", PortRole::kOutput};
  // Only for an arm that is not on the trajectory.
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit TrajectoryFollower(const Onboard& /*onboard*/) {}

  void step(Cycle& cycle) override {
    const JointValues* joints = cycle.latest(kJoints);
    if (joints == nullptr) return;
    if (const auto trajectory = cycle.take(kTrajectory)) begin((*trajectory)->rows, *joints, cycle);
    if (rows_.empty()) return;
    if (joint_distance(rows_[row_], *joints) < kMostJointLag) row_ = std::min(row_ + 1, rows_.size() - 1);
    cycle.write(kCommand, rows_[row_]);
    double error = joint_distance(rows_[row_], *joints);
    for (std::size_t row = row_ + 1; row < rows_.size(); ++row) error += joint_distance(rows_[row], rows_[row - 1]);
    cycle.write(kError, degrees(error));
  }

 private:
  // It joins at the nearest row, so that an interrupted motion goes on where it stopped.
  void begin(const JointPath& rows, const JointValues& joints, Cycle& cycle) {
    // A stalled joint is behind by up to the lag and one row.
    constexpr double kFurthestFromTrajectory = radians(3);
    const auto distance = [&](const JointValues& row) { return joint_distance(row, joints); };
    const auto nearest = std::ranges::min_element(rows, {}, distance);
    rows_ = rows;
    row_ = nearest - rows.begin();
    if (distance(*nearest) < kFurthestFromTrajectory) return;
    rows_.clear();
    cycle.write(kOutcome,
                {false, "off_trajectory", fmt::format("the arm is {:.0f}° from it", degrees(distance(*nearest)))});
  }

  JointPath rows_;
  std::size_t row_ = 0;
};

// Draws the tool along a straight line to a pose on the rover, by damped least squares. In a local minimum the joints
// stop moving, which a monitor must notice.
class CartesianController : public Component {
 public:
  static constexpr Port<Pose> kTarget{"target"};
  static constexpr Port<JointValues> kCommand{"command", PortRole::kOutput};
  // In metres, with a turn counted at the fingers' length.
  static constexpr Port<double> kError{"error", PortRole::kOutput};
  // Only if something is in the way.
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  explicit CartesianController(const Onboard& onboard) : system_(onboard.system) {}

  void step(Cycle& cycle) override {
    if (!ArmInputPorts::are_ready(cycle)) return;
    const JointValues joints = *cycle.latest(ArmInputPorts::kJoints);
    try {
      if (const std::optional<Pose> target = cycle.take(kTarget)) {
        surroundings_.emplace(system_, cycle);
        target_ = target;
        commanded_ = joints;
      }
      if (target_) servo(joints, cycle);
    } catch (const NoAnswer& refusal) {
      target_.reset();
      cycle.write(kOutcome, {false, "obstructed", refusal.what()});
    }
  }

 private:
  Vec3 turn_to_target(const Pose& tool) const {
    return vector_from_rotation(target_->rotation * tool.rotation.transpose());
  }
  double error_of(const Pose& tool) const {
    return (target_->translation - tool.translation).norm() +
           system_.arm->gripper.finger_length * turn_to_target(tool).norm();
  }

  void servo(const JointValues& joints, Cycle& cycle) {
    const ArmSpace& space = surroundings_->space();
    cycle.write(kError, error_of(space.kinematics().rover_from_tool(joints)));
    if (joint_distance(commanded_, joints) > kMostJointLag) return;
    const Pose tool = space.kinematics().rover_from_tool(commanded_);
    const double step = cycle.setting("speed") * cycle.period();
    const double share = step / std::max(error_of(tool), step);
    const Pose next{rotation_from_vector(share * turn_to_target(tool)) * tool.rotation,
                    tool.translation + share * (target_->translation - tool.translation)};
    const InverseSolution solution = space.kinematics().solve({.rover_from_tool = next}, commanded_);
    if (!solution.is_solved()) return;
    if (const auto obstruction =
            space.obstruction_between(commanded_, solution.joints, surroundings_->touching_depth())) {
      throw NoAnswer("{}", space.collisions().describe(*obstruction));
    }
    commanded_ = solution.joints;
    cycle.write(kCommand, commanded_);
  }

  const RoverSystem& system_;
  std::optional<ArmSurroundings> surroundings_;
  std::optional<Pose> target_;
  JointValues commanded_;
};

}  // namespace

ComponentModel trajectory_follower_model(const Onboard& onboard) {
  return {.name = "trajectory_follower",
          .rate = 1 / ArmTrajectory::kRowSeconds,
          .ports = {TrajectoryFollower::kTrajectory, TrajectoryFollower::kJoints, TrajectoryFollower::kCommand,
                    TrajectoryFollower::kError, TrajectoryFollower::kOutcome},
          .events = {"off_trajectory"},
          .start = starter<TrajectoryFollower>(onboard)};
}

ComponentModel cartesian_controller_model(const Onboard& onboard) {
  // In the arm's lengths a second, as on a planned approach.
  constexpr double kToolSpeed = 0.03;
  const double speed = kToolSpeed * onboard.system.arm->length();
  return {.name = "cartesian_controller",
          .rate = 1 / ArmTrajectory::kRowSeconds,
          .ports = ArmInputPorts::with({CartesianController::kTarget, CartesianController::kCommand,
                                        CartesianController::kError, CartesianController::kOutcome}),
          .settings = {{"speed", speed, speed / 10, 2 * speed}},
          .events = {"obstructed"},
          .start = starter<CartesianController>(onboard)};
}

}  // namespace shadowline
