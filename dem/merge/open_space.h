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
  // For evenly spaced heights, from the lowest up.
  std::bitset<kMostSamples> is_open;

  int samples() const;
  float spacing() const { return (high - low) / static_cast<float>(samples()); }
  float height_of(int sample) const { return low + (static_cast<float>(sample) + 0.5F) * spacing(); }
  // The highest open sample between two heights; empty if there is none.
  std::optional<float> highest_open(float above, float below) const;
};

// These mark the samples behind which a stop saw something.
void mark_open_space(const ViewSource& source, std::span<Column* const> columns);
void mark_open_space(const std::vector<Vec3>& points, const Vec3& scanner, std::span<Column* const> columns);

}  // namespace shadowline
