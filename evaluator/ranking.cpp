#include "evaluator/ranking.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <opencv2/imgproc.hpp>
#include <tuple>
#include <utility>

#include "core/call.h"
#include "core/error.h"
#include "core/statistics.h"
#include "evaluator/confidence.h"

namespace shadowline {
namespace {

// A difference in risk as small as this is rounding.
constexpr double kRiskRounding = 1e-9;
// The impact levels whose collisions order tied chains, the graver first. A rock of level 1 is only felt.
constexpr std::array kDecidingLevels = {kCriticalImpactLevel, kCriticalImpactLevel - 1};

std::vector<double> sample_of(std::span<const Run> runs, const std::function<double(const Run&)>& value) {
  std::vector<double> values(runs.size());
  std::transform(runs.begin(), runs.end(), values.begin(), value);
  return values;
}

BoxPlot box_plot(const std::vector<double>& values) {
  return {quantile(values, 0), quantile(values, 0.25), quantile(values, 0.5), quantile(values, 0.75),
          quantile(values, 1)};
}

bool has_failure(const Run& run, std::size_t failure) {
  const auto mishap = static_cast<Mishap>(run.mishap);
  const auto is_critical = [](const auto& by_level) { return by_level[kCriticalImpactLevel - 1] > 0; };
  const std::array<bool, kFailures> failures = {mishap == Mishap::kTipped, mishap == Mishap::kSlid,
                                                mishap == Mishap::kUnknownGround,
                                                std::ranges::any_of(run.collisions, is_critical), run.stalled != 0};
  return failures[failure];
}

// What sets a run's risk. Of equal indices the later wins, so that an obstacle is named before the drift that it
// causes.
std::size_t main_cause(const Run& run, const Rules& rules) {
  if (has_failure(run, kLeavesKnownGround)) return kUnknownGroundCause;
  std::size_t largest = 0;
  for (std::size_t i = 0; i < kRiskIndices; ++i) {
    if (run.indices[i] * rules.scales[i].weight >= run.indices[largest] * rules.scales[largest].weight) largest = i;
  }
  return largest;
}

// The cause that sets the risk of most runs, and the median along the chain of the places where it does.
void summarise_main_risk(const Scenario& scenario, std::span<const Run> runs, ChainSummary& summary) {
  // The command's number, x and y: they sort in that order.
  using Place = std::tuple<float, float, float>;
  std::array<std::vector<Place>, kRiskCauses> places;
  for (const Run& run : runs) {
    const std::size_t cause = main_cause(run, scenario.rules);
    const auto [x, y, command] = run.worst_at[cause];
    places[cause].emplace_back(command, x, y);
  }
  auto* commonest =
      std::max_element(places.begin(), places.end(), [](const auto& a, const auto& b) { return a.size() < b.size(); });
  std::sort(commonest->begin(), commonest->end());
  const auto [command, x, y] = (*commonest)[commonest->size() / 2];
  summary.main_risk = static_cast<std::size_t>(commonest - places.begin());
  summary.main_risk_place = scenario.start.position + Vec2(x, y);
  summary.main_risk_command = cvRound(command);
}

void summarise_collisions(std::span<const Run> runs, ChainSummary& summary) {
  for (std::size_t level = 0; level < summary.collisions.size(); ++level) {
    const auto any_part_collides = [&](const Run& run) {
      return std::any_of(run.collisions.begin(), run.collisions.end(),
                         [&](const auto& by_level) { return by_level[level] > 0; });
    };
    summary.collisions[level] = estimate_probability(sample_of(runs, any_part_collides));
    for (std::size_t part = 0; part < kRoverParts; ++part) {
      const auto part_collides = [&](const Run& run) { return run.collisions[part][level] > 0; };
      summary.collisions_by_part[part][level] = sample_mean(sample_of(runs, part_collides));
    }
  }
}

ChainSummary summarise(const Scenario& scenario, const ChainRuns& chain) {
  const std::span<const Run> runs = chain.runs();
  ChainSummary summary;
  summary.name = chain.name;
  if (chain.drawn.empty()) summary.ruled_out = reason_to_rule_out(chain.reference);
  summary.risk = estimate_mean(sample_of(runs, &Run::risk));
  summary.risk.low = std::max(summary.risk.low, 0.0);
  summary.risk.high = std::min(summary.risk.high, 1.0);
  summary.time = estimate_mean(sample_of(runs, &Run::time));
  summary.energy = estimate_mean(sample_of(runs, &Run::energy));
  for (std::size_t i = 0; i < kRiskIndices; ++i) {
    summary.indices[i] = sample_mean(sample_of(runs, [&](const Run& run) { return run.indices[i]; }));
  }
  summary.stall_probability = sample_mean(sample_of(runs, &Run::stalled));
  summary.mishap_probability =
      sample_mean(sample_of(runs, [](const Run& run) { return !reason_to_rule_out(run).empty(); }));
  for (std::size_t i = 0; i < kFailures; ++i) {
    summary.failures[i] = sample_mean(sample_of(runs, [&](const Run& run) { return has_failure(run, i); }));
  }
  summary.expected_miss = sample_mean(sample_of(runs, &Run::miss));
  summary.unseen_length = chain.reference.unseen_length;
  summary.local_error = box_plot(sample_of(runs, [](const Run& run) { return run.track.back().local_error; }));
  summary.global_error = box_plot(sample_of(runs, [](const Run& run) { return run.track.back().global_error; }));
  summarise_collisions(runs, summary);
  summarise_main_risk(scenario, runs, summary);
  return summary;
}

// A paired t-test. The chains met the same draws, so their differences run by run say much more than their two
// intervals do.
bool cannot_tell_apart(const ChainRuns& a, const ChainRuns& b) {
  if (a.drawn.empty() || b.drawn.empty()) return false;
  ensure(a.drawn.size() == b.drawn.size(), "all chains that are not ruled out have the same number of runs");
  if (a.drawn.size() == 1) return true;
  std::vector<double> differences(a.drawn.size());
  for (std::size_t i = 0; i < differences.size(); ++i) differences[i] = a.drawn[i].risk - b.drawn[i].risk;
  const Estimate difference = estimate_mean(differences);
  return difference.low <= kRiskRounding && difference.high >= -kRiskRounding;
}

// Chains that are ruled out come last.
bool is_less_risky(const ChainSummary& a, const ChainSummary& b) {
  return std::pair(!a.ruled_out.empty(), a.risk.mean) < std::pair(!b.ruled_out.empty(), b.risk.mean);
}

// Whether the two are tied in risk, and `a` is the better in other ways.
bool wins_tie(const ChainSummary& a, const ChainSummary& b) {
  if (std::find(a.tied_with.begin(), a.tied_with.end(), b.name) == a.tied_with.end()) return false;
  for (const int level : kDecidingLevels) {
    if (a.collisions[level - 1].high < b.collisions[level - 1].low) return true;
    if (a.collisions[level - 1].low > b.collisions[level - 1].high) return false;
  }
  return std::pair(a.energy.mean, a.time.mean) < std::pair(b.energy.mean, b.time.mean);
}

// Being tied is not transitive, so it cannot be part of a sort's order. Each chain moves up past those that it beats.
void break_ties(std::vector<ChainSummary>& ranking) {
  for (std::size_t i = 1; i < ranking.size(); ++i) {
    for (std::size_t j = i; j > 0 && wins_tie(ranking[j], ranking[j - 1]); --j) std::swap(ranking[j], ranking[j - 1]);
  }
}

// Below every risk.
constexpr float kNotCrossed = -1;

// Raises `highest` to a run's risk along its track. Returns the cells that were `kNotCrossed` before.
std::vector<cv::Point> draw_track(const Grid& grid, const Vec2& start, const Run& run, cv::Mat1f& highest) {
  const auto cell_of = [&](const TrackPoint& point) { return grid.cell_at(start + Vec2(point.x, point.y)); };
  std::vector<cv::Point> crossed;
  for (std::size_t i = 1; i < run.track.size(); ++i) {
    cv::LineIterator line(grid.size, cell_of(run.track[i - 1]), cell_of(run.track[i]));
    for (int step = 0; step < line.count; ++step, ++line) {
      float& risk = highest(line.pos());
      if (risk == kNotCrossed) crossed.push_back(line.pos());
      risk = std::max(risk, run.track[i].risk);
    }
  }
  return crossed;
}

}  // namespace

std::string reason_to_rule_out(const Run& reference) {
  std::vector<std::string> reasons;
  for (std::size_t part = 0; part < kRoverParts && reasons.empty(); ++part) {
    if (reference.collisions[part][kCriticalImpactLevel - 1] == 0) continue;
    const char* obstacle = part == kWheels ? "a critical step, slope or red zone" : "the ground";
    reasons.push_back(fmt::format("{} is in the way of its {}", obstacle, kRoverPartNames[part]));
  }
  // A mishap ends the run, so it comes after any collision, and often from it.
  if (reference.mishap != 0) reasons.push_back(fmt::format("the rover {}", kMishapNames.at(reference.mishap)));
  if (reasons.empty() && reference.stalled != 0) return "the rover stalls";
  return fmt::format("{}", fmt::join(reasons, ", and "));
}

std::vector<ChainSummary> rank_chains(const Scenario& scenario, const std::vector<ChainRuns>& chains) {
  std::vector<ChainSummary> ranking;
  for (const ChainRuns& chain : chains) {
    stop_if_cancelled();
    ChainSummary summary = summarise(scenario, chain);
    for (const ChainRuns& other : chains) {
      if (&other != &chain && cannot_tell_apart(chain, other)) summary.tied_with.push_back(other.name);
    }
    ranking.push_back(std::move(summary));
  }
  std::stable_sort(ranking.begin(), ranking.end(), is_less_risky);
  break_ties(ranking);
  return ranking;
}

cv::Mat1f risk_raster(const Grid& grid, const Vec2& start, const std::vector<ChainRuns>& chains) {
  cv::Mat1f sums = cv::Mat1f::zeros(grid.size);
  cv::Mat1f counts = cv::Mat1f::zeros(grid.size);
  // Of one run. Only the cells that it crossed are reset for the next, so a run's time does not grow with the map.
  cv::Mat1f highest(grid.size, kNotCrossed);
  for (const ChainRuns& chain : chains) {
    stop_if_cancelled();
    for (const Run& run : chain.runs()) {
      for (const cv::Point cell : draw_track(grid, start, run, highest)) {
        sums(cell) += highest(cell);
        ++counts(cell);
        highest(cell) = kNotCrossed;
      }
    }
  }
  return sums / counts;  // 0 / 0 is the NaN of a cell that no run crossed
}

}  // namespace shadowline
