#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "core/grid.h"

namespace shadowline {

// The numbers are stored in zones.tif.
enum Zone : std::uint8_t { kZoneUnknown = 0, kZoneGreen = 1, kZoneOrange = 2, kZoneRed = 3 };

// Why a cell is forbidden; the bits are stored in reasons.tif.
enum Hazard : std::uint8_t {
  kTooSteep = 1,
  kTooHighStep = 2,
  kTooRough = 4,
  kHitsBelly = 8,
  kNearUnknown = 16,
  kKeptOut = 32,
  kTooUncertain = 64
};
constexpr std::array<std::string_view, 7> kHazardNames = {
    "slope", "step", "roughness", "belly clearance", "unknown ground", "operator's zone", "uncertain ground"};

struct Rock {
  Vec2 centre;
  double height = 0;
  double radius = 0;
  // As from `Rover::impact_level`.
  int level = 0;
};

// Every layer is for the rover's centre, except `step`, which is for the cell itself.
struct CostMap {
  Grid grid;
  // For each metre, 1 or more; infinite where forbidden, NaN where unknown.
  cv::Mat1f cost;
  // A `Zone`.
  cv::Mat1b zones;
  // `Hazard` bits.
  cv::Mat1b hazards;
  // In degrees.
  cv::Mat1f slope;
  // In metres.
  cv::Mat1f step;
  cv::Mat1f roughness;
  // From 0 for firm ground to 1 for the loosest, as the operator classed it.
  cv::Mat1f looseness;
  // The heights that the map assumes: measured, bridged or declared safe. NaN elsewhere.
  cv::Mat1f surface;
  std::vector<Rock> rocks;
  // 1 where ground that was seen is orange or red as uncertain: its heights are noisy, or cells nearby were not seen.
  cv::Mat1b uncertain;
};

// What the operator knows better than the DEM. Either layer may be empty.
struct Overlay {
  // A `Zone`, or 0 for no opinion. It can only make a cell worse.
  cv::Mat1b zones;
  cv::Mat1f looseness;
};

}  // namespace shadowline
