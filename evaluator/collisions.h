#pragma once

#include <cstdint>

#include "core/types/cost_map.h"
#include "core/types/evaluation.h"
#include "evaluator/stance.h"

namespace shadowline {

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
