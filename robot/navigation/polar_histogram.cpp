#include "robot/navigation/polar_histogram.h"

#include <algorithm>

namespace shadowline {
namespace {

// The active window has at most this many cells along its radius, which bounds the time on a fine map.
constexpr double kMostCellsInRange = 24;
// A wall across a sector gives the first density from three quarters of the range, and the second from five sixths.
constexpr double kBlockedDensity = 0.086;
constexpr double kOpenDensity = 0.04;

}  // namespace

PolarDensity polar_density(const CostField& field, const Vec2& place, double range) {
  const double cell = std::max(std::min(field.grid.finest(), range / 4), range / kMostCellsInRange);
  const int reach = cvFloor(range / cell);
  // The magnitude is 1 - (d / range)², whose mean along a sector is 2 / 3.
  const double weight = cell / (2 * range / 3);
  PolarDensity density{};
  for (int y = -reach; y <= reach; ++y) {
    for (int x = -reach; x <= reach; ++x) {
      const Vec2 offset = cell * Vec2(x, y);
      const double distance = offset.norm();
      if (distance == 0 || distance > range || field.usable(field.grid.cell_at(place + offset))) continue;
      const double magnitude = weight * (1 - square(distance / range));
      const double middle = heading_of(offset) / kPolarSectorAngle;
      const double half_width = std::asin(cell / 2 / distance) / kPolarSectorAngle;
      // Each sector gets the share of itself that the cell covers.
      for (int sector = cvRound(middle - half_width); sector <= cvRound(middle + half_width); ++sector) {
        const double covered =
            std::min(middle + half_width, sector + 0.5) - std::max(middle - half_width, sector - 0.5);
        density[(sector + kPolarSectors) % kPolarSectors] += covered * magnitude;
      }
    }
  }
  return density;
}

BinaryHistogram binary_histogram(const PolarDensity& density, const BinaryHistogram& before) {
  BinaryHistogram blocked;
  for (int sector = 0; sector < kPolarSectors; ++sector) {
    blocked[sector] = density[sector] > (before[sector] ? kOpenDensity : kBlockedDensity);
  }
  return blocked;
}

}  // namespace shadowline
