#include "robot/arm/arm_space.h"

#include <bit>

namespace shadowline {
namespace {

// In clearances: the most that any point moves between two poses that are checked.
constexpr double kCheckedStep = 0.7;

}  // namespace

std::optional<Obstruction> ArmSpace::obstruction_between(const JointValues& from, const JointValues& to,
                                                         TouchingDepth touching) const {
  const int steps = std::max(cvCeil(collisions_.most_travel(to - from) / (kCheckedStep * arm().clearance)), 1);
  // Coarse steps first, since most obstructions are wide.
  for (auto stride = static_cast<int>(std::bit_floor<unsigned>(steps)); stride >= 1; stride /= 2) {
    for (int step = stride; step <= steps; step += 2 * stride) {
      if (auto found = obstruction_at(from + (to - from) * step / steps, touching)) return found;
    }
  }
  return std::nullopt;
}

std::optional<Obstruction> ArmSpace::obstruction_along(const JointPath& path, TouchingDepth touching) const {
  for (std::size_t index = 1; index < path.size(); ++index) {
    if (auto found = obstruction_between(path[index - 1], path[index], touching)) return found;
  }
  return std::nullopt;
}

StraightPath ArmSpace::straight_retreat(const JointValues& start, double distance, bool may_spin, double slack) const {
  // In radians or metres. Near a singularity, as with a straight wrist, the joints turn far for a short step of the
  // tool. The step is then halved until they turn less than this, or it is this share of the longest.
  constexpr double kLargestJointChange = 0.15;
  constexpr double kShortestStepShare = 1.0 / 256;
  const Pose first = kinematics_.rover_from_tool(start);
  const auto freedom = may_spin ? ToolTarget::Freedom::kSpin : ToolTarget::Freedom::kNone;
  const double longest_step = distance / cvCeil(distance / (StraightPath::kLongestStep * arm().clearance));
  StraightPath path{.waypoints = {start}};
  // The shares are powers of two, so their sum is exact, and paths that get to the end have the same length.
  double steps_done = 0;
  const double steps = std::round(distance / longest_step);
  for (double share = 1; steps_done < steps && share >= kShortestStepShare;) {
    const double next_done = std::min(steps_done + share, steps);
    const Pose tool = first * Pose{.translation = {0, 0, -next_done * longest_step}};
    const InverseSolution next = kinematics_.solve({tool, freedom, slack}, path.waypoints.back());
    if (next.is_solved() && (next.joints - path.waypoints.back()).lpNorm<Eigen::Infinity>() < kLargestJointChange) {
      path.waypoints.push_back(next.joints);
      steps_done = next_done;
      share = std::min(2 * share, 1.0);
    } else {
      share /= 2;
    }
  }
  path.length = steps_done * longest_step;
  return path;
}

}  // namespace shadowline
