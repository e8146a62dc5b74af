#pragma once

#include "core/types/plan.h"
#include "core/types/rover.h"

// The rover's whole body along a plan, by brute force and without the planner's own geometry.
namespace shadowline {

// Along every motion, point turns too. No place within `reach` of the centre moves more than `apart` between two.
inline std::vector<Pose2> swept_poses(const Plan& plan, double reach, double apart) {
  std::vector<Pose2> poses = {plan.start};
  for (const Motion& motion : plan.motions) {
    const Pose2 from = poses.back();
    const int steps = cvCeil((std::abs(motion.length) + reach * std::abs(motion.turn)) / apart);
    for (int step = 1; step <= steps; ++step) poses.push_back(motion.from(from, static_cast<double>(step) / steps));
  }
  return poses;
}

// From the place to the nearest of the rover's parts that are lower than `height`, seen from above.
inline double gap_to_body(const Rover& rover, const Pose2& pose, const Vec2& place, double height) {
  const Vec2 on_rover = Eigen::Rotation2Dd(-pose.heading) * (place - pose.position);
  double gap = kDoubleInfinity;
  for (const BodyPart& part : rover.parts()) {
    if (part.underside < height) gap = std::min(gap, part.outline.exteriorDistance(on_rover));
  }
  return gap;
}

// The least of that along the plan.
inline double least_gap(const Rover& rover, const Plan& plan, const Vec2& place, double height) {
  double gap = kDoubleInfinity;
  for (const Pose2& pose : swept_poses(plan, rover.reach(), /*apart=*/0.005)) {
    gap = std::min(gap, gap_to_body(rover, pose, place, height));
  }
  return gap;
}

}  // namespace shadowline
