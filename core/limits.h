#pragma once

#include <cstdint>

// Sizes above these are refused before anything is allocated. docs/formats.md lists them.
namespace shadowline::limits {

constexpr int kImageSide = 32'000;
constexpr std::int64_t kImagePixels = 100'000'000;
constexpr std::int64_t kGridCells = 100'000'000;
constexpr int kViews = 2000;
// Of one stop's point cloud.
constexpr std::int64_t kCloudPoints = 50'000'000;
constexpr int kStops = 2000;
constexpr int kObjects = 50;
constexpr int kArmJoints = 20;
// Of one of an arm's meshes.
constexpr int kCollisionTriangles = 200'000;
constexpr int kChains = 100;
// In one chain, or the steps of a mission.
constexpr int kCommands = 2000;
// Monte Carlo runs: of one chain, and of all together.
constexpr int kRuns = 100'000;
constexpr int kAllRuns = 300'000;
// Of a text file: the depth of its lists and maps, its values, and its size.
constexpr int kNesting = 32;
constexpr int kDocumentNodes = 1'000'000;
constexpr std::int64_t kTextBytes = 64 << 20;

// In metres, from the lowest height of a DEM to its highest: three times the relief of Mars.
constexpr double kRelief = 1e5;
// Of a place that is given, in the map's units.
constexpr double kCoordinate = 1e12;
// Of one drive command: its metres and degrees, and its wheel's degrees a second.
constexpr double kCommandLength = 1000;
constexpr double kCommandDegrees = 3600;
constexpr double kSlowestWheel = 0.001;
constexpr double kFastestWheel = 3600;

}  // namespace shadowline::limits
