#include "robot/arm/timing.h"

#include <span>

#include "robot/arm/arm_space.h"

namespace shadowline {
namespace {

constexpr double kRowSeconds = ArmTrajectory::kRowSeconds;
// Of the limits, so that a file's rounding does not take a row past them.
constexpr double kUsedShareOfLimits = 0.98;

// How the share of a path that is done goes from 0 to 1: it speeds up evenly, runs steadily, and slows down evenly.
struct TrapezoidProfile {
  double seconds = 0;
  // Of the time, for each of the two ramps; at most a half.
  double ramp_share = 0;

  // The quickest with these bounds on the share's rate and on that rate's change.
  static TrapezoidProfile quickest(double rate, double acceleration) {
    const double top_rate = std::min(rate, std::sqrt(acceleration));
    const double ramp = top_rate / acceleration;
    const double total = 1 / top_rate + ramp;
    return {total, ramp / total};
  }

  double done_at(double time_share) const {
    if (time_share > 0.5) return 1 - done_at(1 - time_share);
    const double top_rate = 1 / (1 - ramp_share);
    return top_rate * (time_share < ramp_share ? square(time_share) / (2 * ramp_share) : time_share - ramp_share / 2);
  }
};

// From the first waypoint to the last, both included.
JointPath rows_along(std::span<const JointValues> waypoints, const TrapezoidProfile& profile) {
  const int steps = cvCeil(profile.seconds / kRowSeconds);
  const auto segments = static_cast<int>(waypoints.size()) - 1;
  JointPath rows(steps + 1, waypoints.back());
  for (int step = 0; step < steps; ++step) {
    const double along = segments * profile.done_at(static_cast<double>(step) / steps);
    const int segment = std::min(cvFloor(along), segments - 1);
    rows[step] = waypoints[segment] + (along - segment) * (waypoints[segment + 1] - waypoints[segment]);
  }
  return rows;
}

// By differences between the rows, as a controller sees them. The ends are mirrored, since the arm may go on from there
// in any direction.
bool keeps_accelerations(const Arm& arm, const JointPath& rows) {
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const JointValues& before = rows[row > 0 ? row - 1 : 1];
    const JointValues& after = rows[row + 1 < rows.size() ? row + 1 : row - 1];
    const JointValues accelerations = (before - 2 * rows[row] + after) / square(kRowSeconds);
    for (int index = 0; index < accelerations.size(); ++index) {
      if (std::abs(accelerations[index]) > arm.joints[index].acceleration) return false;
    }
  }
  return true;
}

// From rest to rest, without a stop between. `most_rate` bounds the share of the way that is done in a second.
void add_rows(const Arm& arm, std::span<const JointValues> waypoints, double most_rate, JointPath& rows) {
  // A path that bends takes acceleration of its own. It is slowed by this factor until it keeps the limits.
  constexpr double kSlowing = 1.1;
  // In radians or metres. Less is no motion.
  constexpr double kNoMotion = 1e-9;
  JointValues steepest = JointValues::Zero(arm.last_body());
  for (std::size_t index = 1; index < waypoints.size(); ++index) {
    steepest = steepest.cwiseMax((waypoints.size() - 1) * (waypoints[index] - waypoints[index - 1]).cwiseAbs());
  }
  if (steepest.maxCoeff() < kNoMotion) return;
  double most_acceleration = kDoubleInfinity;
  for (int index = 0; index < steepest.size(); ++index) {
    most_rate = std::min(most_rate, kUsedShareOfLimits * arm.joints[index].velocity / steepest[index]);
    most_acceleration =
        std::min(most_acceleration, kUsedShareOfLimits * arm.joints[index].acceleration / steepest[index]);
  }
  TrapezoidProfile profile = TrapezoidProfile::quickest(most_rate, most_acceleration);
  JointPath added = rows_along(waypoints, profile);
  while (!keeps_accelerations(arm, added)) {
    profile.seconds *= kSlowing;
    added = rows_along(waypoints, profile);
  }
  rows.insert(rows.end(), added.begin() + 1, added.end());
}

}  // namespace

ArmTrajectory time_legs(const Arm& arm, const std::vector<ArmLeg>& legs) {
  // In the arm's lengths a second: slow enough for a contact switch to stop it.
  constexpr double kStraightSpeed = 0.03;
  ArmTrajectory trajectory{.rows = {legs.at(0).waypoints.at(0)}};
  for (const ArmLeg& leg : legs) {
    if (leg.is_straight) {
      const double most_length =
          static_cast<double>(leg.waypoints.size() - 1) * StraightPath::kLongestStep * arm.clearance;
      add_rows(arm, leg.waypoints, kStraightSpeed * arm.length() / most_length, trajectory.rows);
    } else {
      for (std::size_t first = 0; first + 1 < leg.waypoints.size(); ++first) {
        add_rows(arm, std::span(leg.waypoints).subspan(first, 2), kDoubleInfinity, trajectory.rows);
      }
    }
    trajectory.phases.push_back({leg.name, trajectory.rows.size() - 1});
  }
  return trajectory;
}

}  // namespace shadowline
