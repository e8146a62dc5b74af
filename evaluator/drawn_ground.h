#pragma once

#include <cstdint>

#include "core/statistics.h"
#include "core/types/ground.h"
#include "core/types/rover_shape.h"
#include "core/types/rules.h"

namespace shadowline {

// One terrain that the measurements allow: the ground, plus its sigma times a smooth random field of unit variance.
// The field is value noise, computed from a hash of the place, so it needs no memory and has no edge.
class DrawnGround : public Ground {
 public:
  // Keeps a reference to `ground`, and takes one number from `random`.
  DrawnGround(const Ground& ground, const RoverShape& rover, const Rules& rules, Random& random);

  // What is added to the measured height.
  double error(const Vec2& place) const;
  double height(const Vec2& place) const override { return ground_.height(place) + error(place); }
  double highest(const Box2& area) const override;
  // These are of the ground as it was measured.
  double sigma(const Vec2& place) const override { return ground_.sigma(place); }
  double resolution() const override { return ground_.resolution(); }
  double step(const Vec2& place, double reach) const override { return ground_.step(place, reach); }
  bool bridged(const Vec2& place) const override { return ground_.bridged(place); }
  bool unseen(const Vec2& place) const override { return ground_.unseen(place); }
  Trespass trespass(const RoverShape& rover, const Pose2& pose, const Pose2& start) const override {
    return ground_.trespass(rover, pose, start);
  }

 private:
  double noise_at_node(std::int64_t column, std::int64_t row) const;
  double noise(const Vec2& place_in_nodes) const;

  const Ground& ground_;
  double sigma_factor_;
  double nodes_per_metre_;
  double nodes_per_unseen_metre_;
  std::uint64_t seed_;
};

}  // namespace shadowline
