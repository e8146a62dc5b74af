#pragma once

#include <optional>

#include "stereo/matcher.h"

namespace shadowline {

// What a search of nearly all disparities finds of a scene that reaches outside the range that was searched.
struct MissedRange {
  // In pixels: a range that holds the whole scene.
  int min_disparity = 0;
  int max_disparity = 0;
  // Of the left image's usable pixels.
  double share_outside = 0;
  // Whether so little lies inside that what was matched there is mostly chance.
  bool only_chance_inside = false;
};

// Empty if the scene lies within `range`, or matches nowhere. It takes about a third of the time of matching.
std::optional<MissedRange> find_missed_range(const MatchPair& pair, const SearchRange& range);

}  // namespace shadowline
