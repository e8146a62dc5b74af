#pragma once

#include <cstdint>

// Sizes above these are refused before anything is allocated. docs/formats.md lists them.
namespace shadowline::limits {

constexpr int kImageSide = 32'000;
constexpr std::int64_t kImagePixels = 100'000'000;
constexpr std::int64_t kGridCells = 100'000'000;
constexpr int kViews = 2000;
constexpr int kChains = 100;
constexpr int kCommands = 2000;
constexpr int kRuns = 100'000;
constexpr int kAllRuns = 300'000;
constexpr int kNesting = 32;
constexpr int kDocumentNodes = 1'000'000;
constexpr std::int64_t kTextBytes = 64 << 20;

}  // namespace shadowline::limits
