#pragma once

#include <memory>

#include "core/types/arm.h"

namespace shadowline {

// One for each direction and each turn.
constexpr int kJointsForAnyPose = 6;

// Where the tool is to be, in the rover's frame.
struct ToolTarget {
  // What of the rotation does not matter: nothing, the turn about the tool's z axis, or all of it.
  enum class Freedom { kNone, kSpin, kRotation };
  Pose rover_from_tool;
  Freedom freedom = Freedom::kNone;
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
  JointValues damped_step(const JointValues& joints, const Vec6& error, JointLimits limits) const;

  const Arm& arm_;
  // KDL's solvers keep their working memory.
  std::unique_ptr<Solvers> solvers_;
};

}  // namespace shadowline
