#pragma once

#include <bitset>
#include <span>

#include "core/view_source.h"

namespace shadowline {

// The space between the lowest and the highest surface of a cell, and where lines of sight passed through it. Only
// that tells an arch from a rock of which another stop measured the foot, and a wrong match from a surface.
struct Column {
  static constexpr int kMostSamples = 64;

  Vec2 place;
  float low = 0;
  float high = 0;
  // For evenly spaced heights, from just above `low` up to `high` itself.
  std::bitset<kMostSamples> is_open;

  int samples() const;
  float spacing() const { return (high - low) / static_cast<float>(samples()); }
  float height_of(int sample) const { return low + static_cast<float>(sample + 1) * spacing(); }
  // Of the samples between two heights, the top of the unbroken run of open ones that starts near the lower; empty if
  // there is none. What breaks the run may be a bar that no level stands for, so the space above it does not count.
  std::optional<float> top_of_opening(float above, float below) const;
  // Whether any of the samples between two heights is open.
  bool has_opening(float above, float below) const;
  // Whether lines of sight passed through this height and the `depth` metres under it.
  bool is_seen_through(float height, float depth) const;
};

// These mark the samples behind which a stop saw something. `cell` is the side of the map's, in metres.
void mark_open_space(const ViewSource& source, std::span<Column* const> columns);
void mark_open_space(const std::vector<Vec3>& points, const Vec3& scanner, double cell,
                     std::span<Column* const> columns);

}  // namespace shadowline
