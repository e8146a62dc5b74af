#include "robot/arm/kinematics.h"

#include <kdl/chainfksolverpos_recursive.hpp>
#include <kdl/chainiksolvervel_wdls.hpp>

#include "core/error.h"

namespace shadowline {
namespace {

// In metres and radians: far below what any arm repeats to.
constexpr double kSolvedDistance = 2e-5;
constexpr double kSolvedAngle = 2e-4;
// A turn of one radian counts like a shift of this share of the arm's length.
constexpr double kLengthPerRadian = 0.3;
// Singular values below this share of the arm's length are damped.
constexpr double kDampedBelow = 0.1;
// In radians or metres. The Jacobian holds no further than this.
constexpr double kLongestJointStep = 0.5;
// A solution takes about ten.
constexpr int kMostIkIterations = 60;
// The search has stalled if the joints have all but stood still over some iterations (Schwendner et al., II.E).
constexpr int kStallIterations = 4;
constexpr double kStallMotion = 1e-3;
// Solutions stay this far inside the limits, so that rounding to a thousandth of a degree does not take them outside.
constexpr double kInsideLimit = 2e-5;

KDL::Vector to_kdl(const Vec3& vector) { return {vector.x(), vector.y(), vector.z()}; }

KDL::Frame to_kdl(const Pose& pose) {
  const Mat3& axes = pose.rotation;
  return {KDL::Rotation(to_kdl(Vec3(axes.col(0))), to_kdl(Vec3(axes.col(1))), to_kdl(Vec3(axes.col(2)))),
          to_kdl(pose.translation)};
}

Pose from_kdl(const KDL::Frame& frame) {
  return {Eigen::Matrix<double, 3, 3, Eigen::RowMajor>(frame.M.data), Vec3(frame.p.data)};
}

// A segment for each joint, and a fixed one to the tool. KDL's inverse needs six joints, so a shorter arm gets idle
// ones.
KDL::Chain chain_of(const Arm& arm) {
  KDL::Chain chain;
  for (const ArmJoint& joint : arm.joints) {
    const Pose& pose = joint.parent_from_child;
    const KDL::Joint moving(to_kdl(pose.translation), to_kdl(Vec3(pose.rotation * joint.axis)),
                            joint.slides ? KDL::Joint::TransAxis : KDL::Joint::RotAxis);
    chain.addSegment(KDL::Segment(moving, to_kdl(pose)));
  }
  chain.addSegment(KDL::Segment(KDL::Joint(KDL::Joint::Fixed), to_kdl(arm.last_from_tool)));
  while (chain.getNrOfJoints() < kJointsForAnyPose) chain.addSegment(KDL::Segment(KDL::Joint(KDL::Joint::RotZ)));
  return chain;
}

// The shift and the rotation vector that lead from the tool to the target.
Vec6 tool_error(const Pose& tool, const ToolTarget& target) {
  const Pose& wanted = target.rover_from_tool;
  Mat3 turn = Mat3::Identity();
  if (target.freedom == ToolTarget::Freedom::kNone) turn = wanted.rotation * tool.rotation.transpose();
  if (target.freedom == ToolTarget::Freedom::kSpin) {
    turn = rotation_between(tool.rotation.col(2), wanted.rotation.col(2));
  }
  Vec6 error;
  error << wanted.translation - tool.translation, vector_from_rotation(turn);
  return error;
}

// A turn that is free has no weight.
Mat6 task_weights(const Pose& tool, ToolTarget::Freedom freedom, double arm_length) {
  Mat3 of_turns = Mat3::Identity();
  if (freedom == ToolTarget::Freedom::kSpin) of_turns -= tool.rotation.col(2) * tool.rotation.col(2).transpose();
  if (freedom == ToolTarget::Freedom::kRotation) of_turns.setZero();
  Mat6 weights = Mat6::Identity();
  weights.bottomRightCorner<3, 3>() = kLengthPerRadian * arm_length * of_turns;
  return weights;
}

}  // namespace

struct Kinematics::Solvers {
  explicit Solvers(const Arm& arm)
      : chain(chain_of(arm)),
        inverse(chain, kDampedBelow * arm.length()),
        joints(chain.getNrOfJoints()),
        step(joints) {}

  KDL::Chain chain;
  KDL::ChainFkSolverPos_recursive forward{chain};
  KDL::ChainIkSolverVel_wdls inverse;
  KDL::JntArray joints;
  KDL::JntArray step;
  std::vector<KDL::Frame> frames{chain.getNrOfSegments()};
};

Kinematics::Kinematics(const Arm& arm) : arm_(arm), solvers_(std::make_unique<Solvers>(arm)) {}
Kinematics::~Kinematics() = default;

std::vector<Pose> Kinematics::rover_from_bodies(const JointValues& joints) const {
  ensure(joints.size() == arm_.last_body(), "there is a value for each joint");
  solvers_->joints.data.head(joints.size()) = joints;
  solvers_->forward.JntToCart(solvers_->joints, solvers_->frames);
  std::vector<Pose> poses(arm_.last_body() + 1);
  for (int body = 1; body <= arm_.last_body(); ++body) poses[body] = from_kdl(solvers_->frames[body - 1]);
  return poses;
}

Pose Kinematics::rover_from_tool(const JointValues& joints) const {
  return rover_from_bodies(joints).back() * arm_.last_from_tool;
}

// A joint that would be pushed past the limit at which it stands loses its weight, so that the others make up for it.
JointValues Kinematics::damped_step(const JointValues& joints, const Vec6& error, JointLimits limits) const {
  const KDL::Twist twist(to_kdl(Vec3(error.head<3>())), to_kdl(Vec3(error.tail<3>())));
  solvers_->joints.data.head(joints.size()) = joints;
  Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(solvers_->joints.rows(), solvers_->joints.rows());
  weights.diagonal().head(joints.size()).setOnes();
  for (bool has_changed = true; has_changed;) {
    solvers_->inverse.setWeightJS(weights);
    // Positive codes only say that the arm is near a singularity.
    if (solvers_->inverse.CartToJnt(solvers_->joints, twist, solvers_->step) < 0) {
      return JointValues::Zero(joints.size());
    }
    has_changed = false;
    for (int index = 0; index < joints.size() && limits == JointLimits::kKept; ++index) {
      const double step = solvers_->step(index);
      const double room =
          step > 0 ? arm_.joints[index].upper - joints[index] : joints[index] - arm_.joints[index].lower;
      if (weights(index, index) == 0 || room > 2 * kInsideLimit) continue;
      weights(index, index) = 0;
      has_changed = true;
    }
  }
  const JointValues step = solvers_->step.data.head(joints.size());
  return step * kLongestJointStep / std::max(step.lpNorm<Eigen::Infinity>(), kLongestJointStep);
}

InverseSolution Kinematics::solve(const ToolTarget& target, JointValues start, JointLimits limits) const {
  InverseSolution nearest = solve_exactly(target, std::move(start), limits);
  if (nearest.is_solved() || target.slack == 0) return nearest;
  // That search ended between the place and the rotation. From there, the place alone is corrected.
  InverseSolution placed =
      solve_exactly({target.rover_from_tool, ToolTarget::Freedom::kRotation}, nearest.joints, limits);
  const double angle = tool_error(rover_from_tool(placed.joints), target).tail<3>().norm();
  return placed.is_solved() && angle <= target.slack ? placed : nearest;
}

InverseSolution Kinematics::solve_exactly(const ToolTarget& target, JointValues start, JointLimits limits) const {
  const double length = arm_.length();
  InverseSolution solution{.joints = std::move(start)};
  JointValues& joints = solution.joints;
  JointValues earlier = joints;
  for (int iteration = 1; iteration <= kMostIkIterations; ++iteration) {
    const Pose tool = rover_from_tool(joints);
    const Vec6 error = tool_error(tool, target);
    solution.distance = error.head<3>().norm();
    if (solution.distance < kSolvedDistance && error.tail<3>().norm() < kSolvedAngle) {
      solution.status = InverseSolution::Status::kSolved;
      break;
    }
    if (iteration % kStallIterations == 0) {
      if ((joints - earlier).lpNorm<Eigen::Infinity>() < kStallMotion) {
        solution.status = InverseSolution::Status::kStalled;
        break;
      }
      earlier = joints;
    }
    const Mat6 weights = task_weights(tool, target.freedom, length);
    solvers_->inverse.setWeightTS(weights);
    // The damping fades with the error, so the last steps are those of Newton's method.
    solvers_->inverse.setLambda((weights * error).norm());
    joints += damped_step(joints, error, limits);
    for (int index = 0; index < joints.size() && limits == JointLimits::kKept; ++index) {
      const ArmJoint& joint = arm_.joints[index];
      joints[index] = std::max(std::min(joints[index], joint.upper - kInsideLimit), joint.lower + kInsideLimit);
    }
  }
  return solution;
}

}  // namespace shadowline
