#pragma once

#include "dem/merge/open_space.h"

namespace shadowline {

// One surface in one cell: the weighted mean of what one or more stops measured.
struct Level {
  float weight = 0;
  float height = 0;
  // Of the ground's shape, which includes how far the stops disagree, and of what lifts or tips whole stops. Stops
  // share much of both, so these are means too, and do not shrink with more stops.
  float local_variance = 0;
  float placing_variance = 0;
  // Without any, the weight is zero.
  float colour_weight = 0;
  std::array<float, 3> colour{};

  void absorb(const Level& other);
};

struct ResolvedLevel : Level {
  // As in `SurfaceLevel`.
  float thickness = kNan;
};

// Keeps those of a cell's levels that can all be true, given the open space between them. Both lists run from the
// lowest up.
std::vector<ResolvedLevel> resolve_levels(const std::vector<Level>& levels, const Column& column);

}  // namespace shadowline
