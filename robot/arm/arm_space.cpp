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

StraightPath ArmSpace::straight_retreat(const JointValues& start, double distance, bool may_spin) const {
  // In clearances. Between two such steps the tool strays from the line by some micrometres.
  constexpr double kRetreatStep = 0.5;
  // In radians or metres. A joint that moves more in one step is passing through a singularity.
  constexpr double kLargestJointChange = 0.15;
  const Pose first = kinematics_.rover_from_tool(start);
  const auto freedom = may_spin ? ToolTarget::Freedom::kSpin : ToolTarget::Freedom::kNone;
  const int steps = cvCeil(distance / (kRetreatStep * arm().clearance));
  StraightPath path{.waypoints = {start}};
  for (int step = 1; step <= steps; ++step) {
    const double length = distance * step / steps;
    const InverseSolution next =
        kinematics_.solve({first * Pose{.translation = {0, 0, -length}}, freedom}, path.waypoints.back());
    if (!next.is_solved() || (next.joints - path.waypoints.back()).lpNorm<Eigen::Infinity>() > kLargestJointChange)
      break;
    path.waypoints.push_back(next.joints);
    path.length = length;
  }
  return path;
}

}  // namespace shadowline
