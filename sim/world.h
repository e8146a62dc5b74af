#pragma once

#include "core/height_index.h"
#include "core/types/cost_map.h"
#include "core/types/ground.h"
#include "core/types/rehearsal.h"
#include "sim/landscape.h"

namespace shadowline {

// The ground that a rehearsal takes for true, to drive on and to look at.
class World : public Ground {
 public:
  // `heights` may have NaN, which is filled smoothly. `vehicle` is not zero where the lander is in the rover's way, and
  // may be empty. The cameras are on the lander, so it is felt and not seen. `look` gives the sun and the texture.
  World(const Grid& grid, const cv::Mat1f& heights, const std::vector<Faults::Obstacle>& obstacles,
        cv::Mat1b vehicle = {}, const LandscapeOptions& look = {});

  double height(const Vec2& place) const override;
  double resolution() const override { return grid_.finest(); }
  double highest(const Box2& area) const override { return heights_.highest(area); }
  const Landscape& landscape() const { return *landscape_; }

 private:
  Grid grid_;
  cv::Mat1b vehicle_;
  // Never empty.
  std::optional<Landscape> landscape_;
  HeightIndex heights_;
};

// One terrain that the measurements allow: the map's surface with errors drawn from the `mapped` ground's sigma, as the
// evaluator draws them.
cv::Mat1f drawn_surface(const CostMap& map, const Ground& mapped, const RoverShape& rover, const Rules& rules,
                        std::uint64_t seed);

}  // namespace shadowline
