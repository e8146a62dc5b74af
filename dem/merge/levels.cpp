#include "dem/merge/levels.h"

#include "dem/merge/stop_surfaces.h"

namespace shadowline {
namespace {

// The level that is kept stays as uncertain as the other one had support.
void doubt_because_of(const Level& dropped, Level& kept) {
  const float doubt = dropped.weight / (dropped.weight + kept.weight);
  kept.scatter += square(doubt * (dropped.height - kept.height));
}

// In metres. A surface may have been measured this much too high or low.
constexpr float kSurfaceSlack = 0.03F;

// Empty if no opening was seen over the lower one. Just above the ground, noise decides what counts as open.
std::optional<float> underside_of(const Level& upper, const Level& lower, const Column& column) {
  return column.top_of_opening(lower.height + kLevelGap, upper.height - kSurfaceSlack);
}

// Only a stereo match can be wrong. It is if better ones looked right through it, or if far better ones saw the ground
// where it would have to stand. A thin rail is neither.
bool is_wrong_match(const Level& upper, const Level& lower, const Column& column) {
  // Of the lower's weight: that of a stop that is at least a third further away.
  constexpr float kFarWorse = 0.25F;
  if (upper.is_scanned || upper.weight >= lower.weight) return false;
  if (column.is_seen_through(upper.height, kSurfaceSlack)) return true;
  const bool may_overhang = column.has_opening(lower.height + kLevelGap, upper.height - kSurfaceSlack);
  return upper.weight < kFarWorse * lower.weight && !may_overhang;
}

// In a stop's DEM the edge of an overhang is a cliff, which makes all heights near it uncertain. The ground that passes
// under it has no cliff, so its matches and the stops' scatter say how good it is.
void forget_cliff(Level& covered) {
  // On open ground a height's variance is about so many times that of its matches.
  constexpr float kVariancePerMatching = 4;
  covered.local_precision = std::max(covered.local_precision, covered.weight / kVariancePerMatching);
}

}  // namespace

void Level::absorb(const Level& other) {
  weight += other.weight;
  const float share = other.weight / weight;
  const float difference = other.height - height;
  height += share * difference;
  local_precision += share * (other.local_precision - local_precision);
  // If the weaker of the two is wrong, the mean is off by its share of the difference.
  scatter =
      square(1 - share) * scatter + square(share) * other.scatter + square(std::min(share, 1 - share) * difference);
  placing_variance += share * (other.placing_variance - placing_variance);
  is_scanned |= other.is_scanned;
  if (other.colour_weight == 0) return;
  colour_weight += other.colour_weight;
  for (std::size_t channel = 0; channel < colour.size(); ++channel) {
    colour[channel] += other.colour_weight / colour_weight * (other.colour[channel] - colour[channel]);
  }
}

std::vector<ResolvedLevel> resolve_levels(const std::vector<Level>& levels, const Column& column) {
  std::vector<ResolvedLevel> kept;
  for (const Level& level : levels) {
    if (!kept.empty() && is_wrong_match(level, kept.back(), column)) {
      doubt_because_of(level, kept.back());
      continue;
    }
    ResolvedLevel upper{level};
    while (!kept.empty()) {
      const auto underside = underside_of(upper, kept.back(), column);
      if (underside) {
        upper.thickness = upper.height - *underside;
        forget_cliff(kept.back());
        break;
      }
      // With no opening between the two they are one solid, whose top is the safer height.
      doubt_because_of(kept.back(), upper);
      kept.pop_back();
    }
    kept.push_back(upper);
  }
  return kept;
}

}  // namespace shadowline
