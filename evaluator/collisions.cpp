#include "evaluator/collisions.h"

#include <utility>

namespace shadowline {
namespace {

// Whether a rock, as a dome, rises above `height` anywhere in a rectangle.
bool rises_into(const Rock& rock, const Vec2& centre, const Eigen::AlignedBox2d& area, double height) {
  return rock.height > height &&
         area.exteriorDistance(centre) < rock.radius * std::sqrt(1 - square(std::max(height, 0.0) / rock.height));
}

std::array<bool, kRoverParts> parts_touching(const Rover& rover, const Rock& rock, const Vec2& centre) {
  std::array<bool, kRoverParts> touching{};
  // The rim curves up, so it reaches a rock this far before the hub does.
  const double lift = std::min(rock.height / 2, rover.wheel_radius);
  const Vec2 wheel(std::sqrt(lift * (2 * rover.wheel_radius - lift)), rover.wheel_width / 2),
      belly(rover.length / 2, (rover.track - rover.wheel_width) / 2);
  for (const Vec2& contact : rover.contacts) {
    touching[kWheels] |= rises_into(rock, centre, {contact - wheel, contact + wheel}, 0);
  }
  touching[kChassis] = rises_into(rock, centre, {-belly, belly}, rover.clearance);
  for (const Box3& panel : rover.solar_panels) {
    touching[kSolarPanels] |= rises_into(rock, centre, {panel.min().head<2>(), panel.max().head<2>()}, panel.min().z());
  }
  return touching;
}

}  // namespace

CollisionCounter::CollisionCounter(const Rover& rover, const std::vector<Rock>& rocks)
    : rover_(rover), rocks_(rocks), reach_(rover.radius() + rover.wheel_radius) {
  for (const Box3& panel : rover.solar_panels) {
    reach_ = std::max(reach_, panel.min().cwiseAbs().cwiseMax(panel.max().cwiseAbs()).head<2>().norm());
  }
}

int CollisionCounter::check(const Pose2& pose, const Stance& stance) {
  if ((pose.position - picked_at_).norm() > reach_) {
    picked_at_ = pose.position;
    nearby_.clear();
    for (std::size_t i = 0; i < rocks_.size(); ++i) {
      if ((rocks_[i].centre - pose.position).squaredNorm() < square(2 * reach_ + rocks_[i].radius)) {
        nearby_.push_back(i);
      }
    }
  }
  int level = 0;
  const Mat2 rover_from_map = Eigen::Rotation2Dd(-pose.heading).toRotationMatrix();
  for (const std::size_t index : nearby_) {
    const Rock& rock = rocks_[index];
    const auto touching = parts_touching(rover_, rock, rover_from_map * (rock.centre - pose.position));
    for (const RoverPart part : {kWheels, kChassis, kSolarPanels}) {
      if (!touching[part]) continue;
      level = std::max(level, rock.level);
      if (std::find(met_.begin(), met_.end(), std::pair(index, part)) != met_.end()) continue;
      met_.emplace_back(index, part);
      ++counts_[part][std::clamp(rock.level, 1, 3) - 1];
    }
  }
  if (std::cos(stance.roll) * std::cos(stance.pitch) >= std::cos(rover_.max_slope)) return level;
  meet_bad_ground();
  return 3;
}

void CollisionCounter::meet_bad_ground() {
  if (!std::exchange(met_bad_ground_, true)) ++counts_[kWheels][2];
}

}  // namespace shadowline
