#pragma once

#include "dem/merge/open_space.h"

namespace shadowline {

// One surface in one cell: the weighted mean of what one or more stops measured.
struct Level {
  float weight = 0;
  float height = 0;
  // Stops share much of their errors, so these are means too, and do not shrink with more stops. The first is of the
  // inverse of `Dem::local_sigma` squared: one stop that sees a cell plainly settles another's doubt about it.
  float local_precision = 0;
  float placing_variance = 0;
  // The variance that the stops' disagreement adds.
  float scatter = 0;
  // Without any, the weight is zero.
  float colour_weight = 0;
  std::array<float, 3> colour{};
  // Whether a scanner had a return from it.
  bool is_scanned = false;

  float local_variance() const { return 1 / local_precision + scatter; }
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
