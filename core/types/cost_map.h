#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "core/grid.h"
#include "core/types/rover_shape.h"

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
  kTooUncertain = 64,
  kNearVehicle = 128
};
constexpr std::array<std::string_view, 8> kHazardNames = {"slope",
                                                          "step",
                                                          "roughness",
                                                          "belly or panel clearance",
                                                          "unknown ground",
                                                          "operator's zone",
                                                          "uncertain ground",
                                                          "the standing vehicle"};

// The low bits of obstacles.tif say which parts of the rover may not be over a cell. The others are `Hazard` bits, from
// `kNearUnknown` up, and say what the cell is if not a rock, a step or a bank.
constexpr std::uint8_t obstacle_bit(PartKind kind) { return 1U << static_cast<unsigned>(kind); }
constexpr std::uint8_t kObstacleToEveryPart = 15;
constexpr std::array<std::string_view, 4> kPartNames = {"wheels", "belly", "body", "solar panels"};

// In metres, of the block that stands for a vehicle in the rover's way: more than any rover clears.
constexpr double kVehicleHeight = 5;

// Where a height that was not measured comes from. The numbers are stored in assumed.tif.
enum Assumption : std::uint8_t { kNotAssumed = 0, kBridged = 1, kUnseen = 2 };

struct Rock {
  Vec2 centre;
  double height = 0;
  double radius = 0;
  // As from `Rover::impact_level`.
  int level = 0;
};

// The layers are for the rover's centre, except `step`, `surface`, `obstacles` and `assumed`, which are for the cell
// itself.
struct CostMap {
  Grid grid;
  // For each metre, 1 or more; infinite unless the rover fits at every heading, NaN where unknown.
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

  // A cost map that an older release wrote has none of the following.

  // The `HeadingSet` at which the rover fits, wherever in the cell its centre is.
  cv::Mat1i headings;
  // For each metre where it fits at some headings but `cost` forbids the cell. NaN elsewhere.
  cv::Mat1f tight_cost;
  // See `obstacle_bit`.
  cv::Mat1b obstacles;
  // An `Assumption`.
  cv::Mat1b assumed;
};

// What the operator knows better than the DEM. Either layer may be empty.
struct Overlay {
  // A `Zone`, or 0 for no opinion. It can only make a cell worse.
  cv::Mat1b zones;
  cv::Mat1f looseness;
};

}  // namespace shadowline
