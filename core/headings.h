#pragma once

#include <bit>
#include <cstdint>

#include "core/geometry.h"

// Sets of headings, as the bits of one number. Bit k stands for the sector around k × 11.25°.
namespace shadowline {

using HeadingSet = std::uint32_t;

constexpr int kSectors = 32;
constexpr double kSectorWidth = 2 * kPi / kSectors;
constexpr HeadingSet kEveryHeading = ~HeadingSet{0};

// The sectors that a rover passes through when it turns from `heading` by `turn`.
inline HeadingSet headings_swept(double heading, double turn = 0) {
  const auto first = static_cast<int>(std::lround(std::min(heading, heading + turn) / kSectorWidth));
  const auto last = static_cast<int>(std::lround(std::max(heading, heading + turn) / kSectorWidth));
  const int count = last - first + 1;
  return count >= kSectors ? kEveryHeading : std::rotl((HeadingSet{1} << count) - 1, first);
}

// The same for a point turn the shorter way round. For a half turn either way may be taken, so both count.
inline HeadingSet headings_between(double from, double to) {
  constexpr double kNearlyHalfTurn = radians(179);
  const double turn = wrap_angle(to - from);
  return std::abs(turn) > kNearlyHalfTurn ? kEveryHeading : headings_swept(from, turn);
}

inline bool holds_all(HeadingSet set, HeadingSet wanted) { return (set & wanted) == wanted; }

}  // namespace shadowline
