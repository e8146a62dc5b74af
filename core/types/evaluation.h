#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "core/types/rules.h"

namespace shadowline {

// What stops a drive. A stall does not: the wheels go on turning.
enum class Mishap { kNone, kTipped, kSlid, kUnknownGround };
constexpr std::array<const char*, 4> kMishapNames = {"none", "tips over", "slides", "reaches unknown ground"};

// All that would lose or strand the rover. One run can have several.
enum Failure : std::size_t { kTips, kSlides, kLeavesKnownGround, kCriticalCollision, kStalls, kFailures };
constexpr std::array<const char*, kFailures> kFailureNames = {"tipping", "sliding", "unknown_ground",
                                                              "critical_collision", "stall"};

enum RoverPart : std::size_t { kWheels, kChassis, kSolarPanels, kRoverParts };
constexpr std::array<const char*, kRoverParts> kRoverPartNames = {"wheels", "chassis", "solar_panels"};

// How many obstacles each part met, at impact levels 1 to 3.
using Collisions = std::array<std::array<std::int32_t, 3>, kRoverParts>;

// A run at one moment.
struct TrackPoint {
  // From the scenario's start.
  float x = 0;
  float y = 0;
  // The largest weighted index since the point before.
  float risk = 0;
  // The distance from the commanded path as driven from this run's own start.
  float local_error = 0;
  // The distance from the reference run.
  float global_error = 0;
};

// Plain numbers only, so that workers can hand runs over as bytes.
struct Run {
  static constexpr std::size_t kTrackPoints = 33;

  std::array<double, kRiskIndices> indices{};
  // Where each cause was at its worst: x and y from the scenario's start, and the command's number from 1.
  std::array<std::array<float, 3>, kRiskCauses> worst_at{};
  double risk = 0;
  double final_heading = 0;
  double final_height = 0;
  // From its end to where the commands lead from the scenario's start.
  double miss = 0;
  // The metres with a wheel on ground that is taken as safe unseen.
  double unseen_length = 0;
  double time = 0;
  double energy = 0;
  Collisions collisions{};
  // A `Mishap`.
  std::int32_t mishap = 0;
  // 1 if it stalled, else 0.
  std::int32_t stalled = 0;
  // At equal shares of the chain's steps, from the start to the end.
  std::array<TrackPoint, kTrackPoints> track{};
};

struct ChainRuns {
  std::string name;
  Run reference;
  // Empty for a chain that its reference run rules out.
  std::vector<Run> drawn;

  std::span<const Run> runs() const { return drawn.empty() ? std::span(&reference, 1) : std::span(drawn); }
};

// A mean with its 95% confidence interval.
struct Estimate {
  double mean = 0;
  double low = 0;
  double high = 0;
};

// The smallest value, the quartiles and the largest.
using BoxPlot = std::array<double, 5>;

struct ChainSummary {
  std::string name;
  // Why its reference run rules it out; empty if it does not.
  std::string ruled_out;
  Estimate risk;
  Estimate time;
  Estimate energy;
  std::array<double, kRiskIndices> indices{};
  // The share of runs with a collision at each level, in any part and for each part.
  std::array<Estimate, 3> collisions;
  std::array<std::array<double, 3>, kRoverParts> collisions_by_part{};
  double stall_probability = 0;
  // The share of runs with any `Failure`, and with each.
  double mishap_probability = 0;
  std::array<double, kFailures> failures{};
  // The mean of the runs' misses.
  double expected_miss = 0;
  // Of the reference run.
  double unseen_length = 0;
  BoxPlot local_error{};
  BoxPlot global_error{};
  // The cause that most often sets a run's risk, and where it typically does so.
  std::size_t main_risk = kPositionIndex;
  Vec2 main_risk_place = Vec2::Zero();
  int main_risk_command = 0;
  // The chains whose risk cannot be told from this one's with so many runs.
  std::vector<std::string> tied_with;
};

// The outcome of a Monte Carlo evaluation of several chains.
struct Evaluation {
  // The names of the rover and the soil.
  std::string rover;
  std::string soil;
  int runs_per_chain = 0;
  std::uint64_t seed = 1;
  // The slip that the steering allows for when it drives straight.
  double assumed_slip = 0;
  // Tracks are measured from here, in metres.
  Vec2 start = Vec2::Zero();
  // In the order given.
  std::vector<ChainRuns> chains;
  // Best first.
  std::vector<ChainSummary> ranking;
};

}  // namespace shadowline
