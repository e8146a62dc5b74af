#include "evaluator/ranking.h"

#include <fmt/format.h>

#include <functional>
#include <numeric>
#include <opencv2/imgproc.hpp>

#include "core/statistics.h"

namespace shadowline {
namespace {

constexpr double kNormal95 = 1.96;

std::vector<double> each(std::span<const Run> runs, const std::function<double(const Run&)>& value) {
  std::vector<double> values(runs.size());
  std::transform(runs.begin(), runs.end(), values.begin(), value);
  return values;
}

Estimate mean_of(const std::vector<double>& values) {
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += square(value - mean);
  // The second term is Student's correction for few runs.
  const double freedom = std::max(count - 1, 1.0),
               half = (kNormal95 + 2.4 / freedom + 8 / square(freedom)) * std::sqrt(squares / freedom / count);
  return {mean, mean - half, mean + half};
}

// Wilson's interval, which does not claim certainty when nothing happened.
Estimate share_of(const std::vector<double>& happened) {
  const double share = mean_of(happened).mean, weight = square(kNormal95) / static_cast<double>(happened.size());
  const double centre = (share + weight / 2) / (1 + weight),
               half = std::sqrt(weight * share * (1 - share) + square(weight) / 4) / (1 + weight);
  return {share, std::max(centre - half, 0.0), std::min(centre + half, 1.0)};
}

BoxPlot box_of(const std::vector<double>& values) {
  return {quantile(values, 0), quantile(values, 0.25), quantile(values, 0.5), quantile(values, 0.75),
          quantile(values, 1)};
}

void find_main_risk(const Scenario& scenario, std::span<const Run> runs, ChainSummary& summary) {
  std::array<std::vector<std::array<float, 3>>, kRiskIndices> places;
  // Of equal indices the later wins, so that an obstacle is named before the drift that it causes.
  for (const Run& run : runs) {
    std::size_t worst = 0;
    for (std::size_t i = 0; i < kRiskIndices; ++i) {
      if (run.indices[i] * scenario.rules.scales[i].weight >=
          run.indices[worst] * scenario.rules.scales[worst].weight) {
        worst = i;
      }
    }
    places[worst].push_back(run.worst_at[worst]);
  }
  auto* main =
      std::max_element(places.begin(), places.end(), [](const auto& a, const auto& b) { return a.size() < b.size(); });
  summary.main_risk = static_cast<RiskIndex>(main - places.begin());
  std::sort(main->begin(), main->end(),
            [](const auto& a, const auto& b) { return std::tie(a[2], a[0], a[1]) < std::tie(b[2], b[0], b[1]); });
  const auto [x, y, command] = (*main)[main->size() / 2];
  summary.main_risk_place = scenario.start.position + Vec2(x, y);
  summary.main_risk_command = cvRound(command);
}

ChainSummary summarise(const Scenario& scenario, const ChainRuns& chain) {
  const std::span<const Run> runs = chain.runs();
  ChainSummary summary{chain.name, chain.drawn.empty() ? reason_to_rule_out(chain.reference) : "",
                       mean_of(each(runs, &Run::risk)), mean_of(each(runs, &Run::time)),
                       mean_of(each(runs, &Run::energy))};
  summary.risk = {summary.risk.mean, std::max(summary.risk.low, 0.0), std::min(summary.risk.high, 1.0)};
  for (std::size_t i = 0; i < kRiskIndices; ++i) {
    summary.indices[i] = mean_of(each(runs, [&](const Run& run) { return run.indices[i]; })).mean;
  }
  for (std::size_t level = 0; level < summary.collisions.size(); ++level) {
    summary.collisions[level] = share_of(each(runs, [&](const Run& run) {
      return std::any_of(run.collisions.begin(), run.collisions.end(),
                         [&](const auto& part) { return part[level] > 0; });
    }));
    for (std::size_t part = 0; part < kRoverParts; ++part) {
      summary.collisions_by_part[part][level] =
          mean_of(each(runs, [&](const Run& run) { return run.collisions[part][level] > 0; })).mean;
    }
  }
  summary.stall_probability = mean_of(each(runs, &Run::stalled)).mean;
  summary.mishap_probability = mean_of(each(runs, [](const Run& run) { return run.mishap != 0; })).mean;
  summary.local_error = box_of(each(runs, [](const Run& run) { return run.track.back().local_error; }));
  summary.global_error = box_of(each(runs, [](const Run& run) { return run.track.back().global_error; }));
  find_main_risk(scenario, runs, summary);
  return summary;
}

// The chains met the same draws, so their differences run by run say much more than their two intervals do.
bool cannot_tell_apart(const ChainRuns& a, const ChainRuns& b) {
  if (a.drawn.empty() || b.drawn.empty()) return false;
  std::vector<double> differences(a.drawn.size());
  for (std::size_t i = 0; i < differences.size(); ++i) differences[i] = a.drawn[i].risk - b.drawn[i].risk;
  const Estimate difference = mean_of(differences);
  return differences.size() < 2 || (difference.low <= 1e-9 && difference.high >= -1e-9);
}

}  // namespace

std::string reason_to_rule_out(const Run& reference) {
  if (reference.mishap != 0) return fmt::format("the rover {}", kMishapNames.at(reference.mishap));
  for (std::size_t part = 0; part < kRoverParts; ++part) {
    if (reference.collisions[part][2] > 0) {
      return fmt::format("a critical rock, slope or red zone is in the way of its {}", kRoverPartNames[part]);
    }
  }
  return reference.stalled != 0 ? "the rover stalls" : "";
}

std::vector<ChainSummary> rank_chains(const Scenario& scenario, const std::vector<ChainRuns>& chains) {
  std::vector<ChainSummary> ranking;
  for (const ChainRuns& chain : chains) {
    ranking.push_back(summarise(scenario, chain));
    for (const ChainRuns& other : chains) {
      if (&other != &chain && cannot_tell_apart(chain, other)) ranking.back().tied_with.push_back(other.name);
    }
  }
  std::stable_sort(ranking.begin(), ranking.end(), [](const ChainSummary& a, const ChainSummary& b) {
    return std::pair(!a.ruled_out.empty(), a.risk.mean) < std::pair(!b.ruled_out.empty(), b.risk.mean);
  });
  const auto overtakes = [](const ChainSummary& later, const ChainSummary& earlier) {
    if (std::count(later.tied_with.begin(), later.tied_with.end(), earlier.name) == 0) return false;
    for (const std::size_t level : {2, 1}) {
      if (later.collisions[level].high < earlier.collisions[level].low) return true;
      if (later.collisions[level].low > earlier.collisions[level].high) return false;
    }
    return std::pair(later.energy.mean, later.time.mean) < std::pair(earlier.energy.mean, earlier.time.mean);
  };
  for (std::size_t i = 1; i < ranking.size(); ++i) {
    for (std::size_t j = i; j > 0 && overtakes(ranking[j], ranking[j - 1]); --j) std::swap(ranking[j], ranking[j - 1]);
  }
  return ranking;
}

cv::Mat1f risk_raster(const Grid& grid, const Vec2& start, const std::vector<ChainRuns>& chains) {
  cv::Mat1f sums = cv::Mat1f::zeros(grid.size), counts = cv::Mat1f::zeros(grid.size), worst(grid.size, -1);
  for (const ChainRuns& chain : chains) {
    for (const Run& run : chain.runs()) {
      std::vector<cv::Point> crossed;
      for (std::size_t i = 1; i < run.track.size(); ++i) {
        const auto cell = [&](std::size_t point) {
          return grid.cell_at(start + Vec2(run.track[point].x, run.track[point].y));
        };
        cv::LineIterator line(grid.size, cell(i - 1), cell(i));
        for (int step = 0; step < line.count; ++step, ++line) {
          if (worst(line.pos()) < 0) crossed.push_back(line.pos());
          worst(line.pos()) = std::max(worst(line.pos()), run.track[i].risk);
        }
      }
      for (const cv::Point cell : crossed) {
        sums(cell) += std::exchange(worst(cell), -1);
        ++counts(cell);
      }
    }
  }
  return sums / counts;
}

}  // namespace shadowline
