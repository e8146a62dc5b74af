#pragma once

#include <memory>

#include "core/types/arm.h"

namespace shadowline {

// One for each direction and each turn.
constexpr int kJointsForAnyPose = 6;
// The same without the turn about the tool's axis.
constexpr int kJointsForAnyPointing = 5;
// In radians: how far from the surface's normal an arm with fewer joints may point. Most slopes that a rover parks on
// are gentler.
constexpr double kShortArmSlack = radians(15);
// In radians: how far such an arm may be turned from a grasp's rotation, about any axis. Closing fingers straighten an
// object that is this far askew, and one that is set down rights itself.
constexpr double kGraspSlack = radians(5);
// In radians. An operator would not notice a tool that is this far off its goal's rotation.
constexpr double kNegligibleSlant = radians(1);

inline double pointing_slack(const Arm& arm) { return arm.last_body() < kJointsForAnyPointing ? kShortArmSlack : 0; }

// Where the tool is to be, in the rover's frame.
struct ToolTarget {
  // What of the rotation does not matter: nothing, the turn about the tool's z axis, or all of it.
  enum class Freedom { kNone, kSpin, kRotation };
  Pose rover_from_tool;
  Freedom freedom = Freedom::kNone;
  // In radians: how far the rest of the rotation may be off, if the arm can get no nearer. The place is always exact.
  double slack = 0;
};

struct InverseSolution {
  enum class Status { kSolved, kStalled, kOutOfIterations };
  Status status = Status::kOutOfIterations;
  // Where it ended, and how far the tool then is from its place, in metres.
  JointValues joints;
  double distance = 0;

  bool is_solved() const { return status == Status::kSolved; }
};

enum class JointLimits { kKept, kIgnored };

// An arm's forward and inverse kinematics. It keeps a reference to the arm. One object serves one thread.
class Kinematics {
 public:
  explicit Kinematics(const Arm& arm);
  ~Kinematics();

  // For each body, from the rover's own on.
  std::vector<Pose> rover_from_bodies(const JointValues& joints) const;
  Pose rover_from_tool(const JointValues& joints) const;
  // Weighted damped least squares from `start`, which ends in the nearest solution or in a local minimum.
  InverseSolution solve(const ToolTarget& target, JointValues start, JointLimits limits = JointLimits::kKept) const;

 private:
  struct Solvers;
  InverseSolution solve_exactly(const ToolTarget& target, JointValues start, JointLimits limits) const;
  JointValues damped_step(const JointValues& joints, const Vec6& error, JointLimits limits) const;

  const Arm& arm_;
  // KDL's solvers keep their working memory.
  std::unique_ptr<Solvers> solvers_;
};

}  // namespace shadowline
