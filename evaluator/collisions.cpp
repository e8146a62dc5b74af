#include "evaluator/collisions.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace shadowline {
namespace {

// Whether a rock, as half an ellipsoid, rises above `height` anywhere in a rectangle.
bool rises_into(const Rock& rock, const Vec2& rock_in_rover, const Eigen::AlignedBox2d& area, double height) {
  if (rock.height <= height) return false;
  const double radius_at_height = rock.radius * std::sqrt(1 - square(std::max(height, 0.0) / rock.height));
  return area.exteriorDistance(rock_in_rover) < radius_at_height;
}

std::array<bool, kRoverParts> parts_touching(const Rover& rover, const Rock& rock, const Vec2& rock_in_rover) {
  std::array<bool, kRoverParts> touching{};
  // The rim is taken to meet a rock at half the rock's height h. It is sqrt(h (2 r - h)) ahead of the hub there.
  const double touch_height = std::min(rock.height / 2, rover.wheel_radius);
  const Vec2 half_wheel(std::sqrt(touch_height * (2 * rover.wheel_radius - touch_height)), rover.wheel_width / 2);
  for (const Vec2& contact : rover.contacts) {
    touching[kWheels] |= rises_into(rock, rock_in_rover, {contact - half_wheel, contact + half_wheel}, 0);
  }
  const Vec2 half_belly(rover.length / 2, (rover.track - rover.wheel_width) / 2);
  touching[kChassis] = rises_into(rock, rock_in_rover, {-half_belly, half_belly}, rover.clearance);
  for (const Box3& panel : rover.solar_panels) {
    const Eigen::AlignedBox2d outline(panel.min().head<2>(), panel.max().head<2>());
    touching[kSolarPanels] |= rises_into(rock, rock_in_rover, outline, panel.min().z());
  }
  return touching;
}

double furthest_reach(const Rover& rover) {
  double reach = rover.radius() + rover.wheel_radius;
  for (const Box3& panel : rover.solar_panels) {
    const Vec3 furthest_corner = panel.min().cwiseAbs().cwiseMax(panel.max().cwiseAbs());
    reach = std::max(reach, furthest_corner.head<2>().norm());
  }
  return reach;
}

}  // namespace

CollisionCounter::CollisionCounter(const Rover& rover, const std::vector<Rock>& rocks)
    : rover_(rover), rocks_(rocks), reach_(furthest_reach(rover)) {}

void CollisionCounter::update_nearby_rocks(const Vec2& position) {
  if (listed_at_ && (position - *listed_at_).norm() <= reach_) return;
  listed_at_ = position;
  nearby_.clear();
  for (std::size_t i = 0; i < rocks_.size(); ++i) {
    if ((rocks_[i].centre - position).squaredNorm() < square(2 * reach_ + rocks_[i].radius)) nearby_.push_back(i);
  }
}

int CollisionCounter::check(const Pose2& pose, const Stance& stance) {
  update_nearby_rocks(pose.position);
  int level = 0;
  const Mat2 rover_from_map = Eigen::Rotation2Dd(-pose.heading).toRotationMatrix();
  for (const std::size_t index : nearby_) {
    const Rock& rock = rocks_[index];
    const auto touching = parts_touching(rover_, rock, rover_from_map * (rock.centre - pose.position));
    for (const RoverPart part : {kWheels, kChassis, kSolarPanels}) {
      if (!touching[part]) continue;
      level = std::max(level, rock.level);
      const bool first_touch = counted_.insert({index, part}).second;
      if (first_touch) ++counts_[part][std::clamp(rock.level, 1, kCriticalImpactLevel) - 1];
    }
  }
  const double cosine_of_tilt = std::cos(stance.roll) * std::cos(stance.pitch);
  if (cosine_of_tilt >= std::cos(rover_.max_slope)) return level;
  meet_bad_ground();
  return kCriticalImpactLevel;
}

void CollisionCounter::meet_bad_ground() {
  if (!met_bad_ground_) ++counts_[kWheels][kCriticalImpactLevel - 1];
  met_bad_ground_ = true;
}

}  // namespace shadowline
