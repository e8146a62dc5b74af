#pragma once

#include <array>
#include <bitset>

#include "planner/cost_field.h"

// The histograms of VFH+ (Ulrich and Borenstein 1998). Sector k is around the direction k × 5°.
namespace shadowline {

constexpr int kPolarSectors = 72;
constexpr double kPolarSectorAngle = 2 * kPi / kPolarSectors;

using PolarDensity = std::array<double, kPolarSectors>;
// Set for a sector that is blocked.
using BinaryHistogram = std::bitset<kPolarSectors>;

// The primary histogram. Each cell within `range` that is not usable adds to the sectors that it covers, the more the
// nearer it is. The field is grown by the rover already, so a cell covers only its own width. A sector that is blocked
// all the way has a density of about 1.
PolarDensity polar_density(const CostField& field, const Vec2& place, double range);

// A sector is blocked above one density and open below a lower one. Between the two it stays as it was `before`, so
// that a narrow opening does not flicker from one step to the next.
BinaryHistogram binary_histogram(const PolarDensity& density, const BinaryHistogram& before);

}  // namespace shadowline
