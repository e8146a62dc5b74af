#include "io/results/evaluation_file.h"

#include <fmt/format.h>

namespace shadowline {
namespace {

Json pair_json(const Vec2& place) { return {place.x(), place.y()}; }

Json run_track_json(const Run& run, const Vec2& start, const Grid& grid) {
  Json track = Json::array();
  for (const TrackPoint& point : run.track) {
    track.push_back(pair_json(grid.from_metres(start + Vec2(point.x, point.y))));
  }
  return track;
}

Json chain_json(const ChainSummary& summary, const Run& reference, const Vec2& start, const Grid& grid) {
  const auto interval = [](const Estimate& estimate) { return Json{estimate.low, estimate.high}; };
  const auto box = [](const BoxPlot& values) {
    return Json{{"min", values[0]}, {"q1", values[1]}, {"median", values[2]}, {"q3", values[3]}, {"max", values[4]}};
  };
  Json json = {
      {"risk", summary.risk.mean},
      {"time", summary.time.mean},
      {"energy", summary.energy.mean},
      {"confidence",
       {{"risk", interval(summary.risk)}, {"time", interval(summary.time)}, {"energy", interval(summary.energy)}}},
      {"ruled_out", summary.ruled_out.empty() ? Json() : Json(summary.ruled_out)},
      {"tied_with", summary.tied_with},
      {"stall_probability", summary.stall_probability},
      {"mishap_probability", summary.mishap_probability},
      {"expected_miss", summary.expected_miss},
      {"unseen_length", summary.unseen_length},
      {"local_error", box(summary.local_error)},
      {"global_error", box(summary.global_error)},
      {"main_risk",
       {{"index", name_of_cause(summary.main_risk)},
        {"command", summary.main_risk_command},
        {"position", pair_json(grid.from_metres(summary.main_risk_place))}}}};
  for (std::size_t i = 0; i < kRiskIndices; ++i) json["indices"][kRiskIndexNames[i]] = summary.indices[i];
  for (std::size_t i = 0; i < kFailures; ++i) json["mishaps"][kFailureNames[i]] = summary.failures[i];
  for (std::size_t level = 0; level < summary.collisions.size(); ++level) {
    const std::string name = fmt::format("l{}", level + 1);
    json["collision_probability"][name] = summary.collisions[level].mean;
    json["confidence"][name] = interval(summary.collisions[level]);
    for (std::size_t part = 0; part < kRoverParts; ++part) {
      json["collisions_by_part"][kRoverPartNames[part]][name] = summary.collisions_by_part[part][level];
    }
  }
  json["reference_track"] = run_track_json(reference, start, grid);
  return json;
}

}  // namespace

Json evaluation_json(const Evaluation& evaluation, const Grid& grid) {
  Json json = {{"rover", evaluation.rover},
               {"soil", evaluation.soil},
               {"runs", evaluation.runs_per_chain},
               {"seed", evaluation.seed},
               {"assumed_slip", evaluation.assumed_slip}};
  for (const ChainSummary& summary : evaluation.ranking) {
    const auto runs = std::find_if(evaluation.chains.begin(), evaluation.chains.end(),
                                   [&](const ChainRuns& chain) { return chain.name == summary.name; });
    json["ranking"].push_back(summary.name);
    json["chains"][summary.name] = chain_json(summary, runs->reference, evaluation.start, grid);
  }
  return json;
}

Json sample_tracks_json(const Evaluation& evaluation, const Grid& grid) {
  // For one chain, and for all together. More would only fill in the bundle, and slow the page.
  constexpr std::size_t kMostTracks = 50;
  constexpr std::size_t kMostTracksInAll = 400;
  const std::size_t each = std::clamp<std::size_t>(kMostTracksInAll / evaluation.chains.size(), 1, kMostTracks);
  Json json;
  for (const ChainRuns& chain : evaluation.chains) {
    for (const Run& run : chain.runs().first(std::min(each, chain.runs().size()))) {
      json["chains"][chain.name].push_back(run_track_json(run, evaluation.start, grid));
    }
  }
  return json;
}

}  // namespace shadowline
