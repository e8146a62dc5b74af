#pragma once

#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "core/types/cost_map.h"
#include "core/types/evaluation.h"
#include "evaluator/stance.h"

namespace shadowline {

// The highest of `Rover::impact_level`. Counts of collisions are indexed by the level less one.
constexpr int kCriticalImpactLevel = 3;

// Counts each rock once for each part that meets it. All ground that is too steep, unseen or kept out counts as one
// critical obstacle for the wheels.
class CollisionCounter {
 public:
  // Keeps references to both.
  CollisionCounter(const Rover& rover, const std::vector<Rock>& rocks);

  // Returns the highest level that is being touched at this pose; 0 for none.
  int check(const Pose2& pose, const Stance& stance);
  void meet_bad_ground();
  const Collisions& counts() const { return counts_; }

 private:
  void update_nearby_rocks(const Vec2& position);

  const Rover& rover_;
  const std::vector<Rock>& rocks_;
  // No part is further from the rover's centre, in metres.
  double reach_;
  // The rocks that the rover can touch while it is within `reach_` of `listed_at_`.
  std::vector<std::size_t> nearby_;
  std::optional<Vec2> listed_at_;
  std::set<std::pair<std::size_t, RoverPart>> counted_;
  bool met_bad_ground_ = false;
  Collisions counts_{};
};

}  // namespace shadowline
