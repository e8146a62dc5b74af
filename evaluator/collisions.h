#pragma once

#include <cstdint>

#include "core/cost_map.h"
#include "evaluator/stance.h"

namespace shadowline {

enum RoverPart : std::size_t { kWheels, kChassis, kSolarPanels, kRoverParts };
constexpr std::array<const char*, kRoverParts> kRoverPartNames = {"wheels", "chassis", "solar_panels"};

// How many obstacles each part met, at impact levels 1 to 3.
using Collisions = std::array<std::array<std::int32_t, 3>, kRoverParts>;

// Counts each rock once for each part that meets it. Ground that is too steep, unseen or kept out is one critical
// obstacle.
class CollisionCounter {
 public:
  CollisionCounter(const Rover& rover, const std::vector<Rock>& rocks);

  // Returns the highest level that is being touched at this pose; 0 for none.
  int check(const Pose2& pose, const Stance& stance);
  void meet_bad_ground();
  const Collisions& counts() const { return counts_; }

 private:
  const Rover& rover_;
  const std::vector<Rock>& rocks_;
  double reach_;
  // The rocks within reach until the rover is `reach_` from where they were picked.
  std::vector<std::size_t> nearby_;
  Vec2 picked_at_ = Vec2::Constant(kDoubleInfinity);
  std::vector<std::pair<std::size_t, RoverPart>> met_;
  bool met_bad_ground_ = false;
  Collisions counts_{};
};

}  // namespace shadowline
