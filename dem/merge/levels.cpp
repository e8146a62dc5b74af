#include "dem/merge/levels.h"

namespace shadowline {
namespace {

// The level that is kept stays as uncertain as the other one had support.
void doubt_because_of(const Level& dropped, Level& kept) {
  const float doubt = dropped.weight / (dropped.weight + kept.weight);
  kept.scatter += square(doubt * (dropped.height - kept.height));
}

}  // namespace

void Level::absorb(const Level& other) {
  weight += other.weight;
  const float share = other.weight / weight;
  const float difference = other.height - height;
  height += share * difference;
  local_precision += share * (other.local_precision - local_precision);
  scatter += share * (other.scatter - scatter) + share * (1 - share) * square(difference);
  placing_variance += share * (other.placing_variance - placing_variance);
  if (other.colour_weight == 0) return;
  colour_weight += other.colour_weight;
  for (std::size_t channel = 0; channel < colour.size(); ++channel) {
    colour[channel] += other.colour_weight / colour_weight * (other.colour[channel] - colour[channel]);
  }
}

std::vector<ResolvedLevel> resolve_levels(const std::vector<Level>& levels, const Column& column) {
  // In metres. A surface may have been measured this much too high or low, so open space within this says nothing.
  constexpr float kSurfaceSlack = 0.03F;
  // Of two heights that cannot both be true the upper is the safer guess, and wins with this share of the other's weight.
  constexpr float kSimilarSupport = 0.7F;
  std::vector<ResolvedLevel> kept;
  for (const Level& level : levels) {
    ResolvedLevel upper{level};
    bool is_kept = true;
    while (is_kept && !kept.empty()) {
      ResolvedLevel& lower = kept.back();
      const std::optional<float> underside = column.highest_open(lower.height + kSurfaceSlack, upper.height - kSurfaceSlack);
      const bool is_seen_through = underside && upper.height - *underside <= kSurfaceSlack + column.spacing();
      const bool is_weaker = upper.weight < kSimilarSupport * lower.weight;
      if (is_weaker && (!underside || is_seen_through)) {
        doubt_because_of(upper, lower);
        is_kept = false;
      } else if (underside) {
        upper.thickness = upper.height - *underside;
        break;
      } else {
        doubt_because_of(lower, upper);
        kept.pop_back();
      }
    }
    if (is_kept) kept.push_back(upper);
  }
  return kept;
}

}  // namespace shadowline
