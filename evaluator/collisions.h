#pragma once

#include <optional>
#include <vector>

#include "core/types/evaluation.h"
#include "evaluator/stance.h"

namespace shadowline {

// The highest of `Rover::impact_level`. Counts of collisions are indexed by the level less one.
constexpr int kCriticalImpactLevel = 3;

// Counts what a rover meets of the terrain. A step under a wheel has the impact level of its height, and counts once
// for all wheels. Ground that reaches the belly, the body or a panel is critical, and counts once for each. So does all
// ground that is too steep or kept out, for the wheels.
class CollisionCounter {
 public:
  // Keeps references to both.
  CollisionCounter(const Ground& ground, const Rover& rover);

  // Returns whether anything is being touched at this pose, which is a small step from the last.
  bool check(const Pose2& pose, const Stance& stance);
  Collisions counts() const;
  // Where the rover first met something critical, or a step that is higher than it may climb.
  const std::optional<Vec2>& place_past_limits() const { return place_past_limits_; }
  // As in `Trespass`.
  bool is_over_unknown_ground() const { return is_over_unknown_ground_; }

 private:
  // A step that the wheels have met, and the highest level that they met on it.
  struct Step {
    Vec2 place;
    int level = 0;
  };

  bool check_wheel(const Pose2& pose, const Vec2& contact);
  double relief_around(const Vec2& hub, const Mat2& map_from_rover) const;
  void meet_bad_ground();
  void check_body(const Pose2& pose, const Stance& stance);

  const Ground& ground_;
  const Rover& rover_;
  std::vector<BodyPart> parts_;
  double reach_;
  std::vector<Step> steps_;
  // The first and the last pose at which the body was checked.
  std::optional<Pose2> start_;
  std::optional<Pose2> body_checked_at_;
  bool body_touches_ = false;
  bool is_over_unknown_ground_ = false;
  // For each `RoverPart`: whether it met something critical that is no step.
  std::array<bool, kRoverParts> met_critical_{};
  std::optional<Vec2> place_past_limits_;
};

}  // namespace shadowline
