#include "robot/mission/components/local_ground.h"

#include <opencv2/imgproc.hpp>

#include "costmap/windows.h"

namespace shadowline {

LocalGround::LocalGround(const LocalSituation& situation)
    : situation_(situation),
      turnable_(situation.field.where_it_can_turn()),
      depth_(distance_to(turnable_.cost < kDoubleInfinity, turnable_.grid)) {
  // As beside a hazard.
  constexpr double kCostInMargin = 8;
  const Vec2 place = situation.map.pose().position;
  const double depth = depth_at(place);
  if (depth == 0 || depth > situation.system.rover.margin()) return;
  turnable_.cost = turnable_.cost.clone();
  cv::circle(turnable_.cost, turnable_.grid.cell_at(place), cvCeil(depth / turnable_.grid.cell_x) + 1, kCostInMargin,
             cv::FILLED);
}

double LocalGround::depth_at(const Vec2& place) const {
  const cv::Point cell = turnable_.grid.cell_at(place);
  return turnable_.grid.contains(cell) ? depth_(cell) : kDoubleInfinity;
}

Pose2 LocalGround::turned(const Pose2& pose, double turn) const {
  return {pose.position + std::abs(turn) * situation_.map.slide, pose.heading + turn};
}

double LocalGround::turn_to_face(const Pose2& pose, const Vec2& target) const {
  // Rounds of fixed-point iteration. Each goes half of the way, which settles it for a near target too.
  constexpr int kRounds = 4;
  double turn = wrap_angle(heading_of(target - pose.position) - pose.heading);
  for (int round = 0; round < kRounds; ++round) {
    const Pose2 after = turned(pose, turn);
    turn += wrap_angle(heading_of(target - after.position) - after.heading) / 2;
  }
  return turn;
}

bool LocalGround::may_turn(const Vec2& place, double turn, double share_of_margin) const {
  // The slide may be so many times that which is expected.
  constexpr double kSlideAllowance = 1.5;
  const double allowed = std::max(share_of_margin * situation_.system.rover.margin(), depth_at(place));
  return depth_at(turned({place}, kSlideAllowance * turn).position) <= allowed;
}

}  // namespace shadowline
