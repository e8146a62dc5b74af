#include "io/driving/evaluation_files.h"

#include <fmt/format.h>

#include "io/driving/hdf5_file.h"
#include "io/maps/geotiff.h"
#include "report/box_plot.h"

namespace shadowline {
namespace {

Json pair_json(const Vec2& place) { return {place.x(), place.y()}; }

Json chain_json(const ChainSummary& summary, const Run& reference, const Scenario& scenario, const Grid& grid) {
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
      {"local_error", box(summary.local_error)},
      {"global_error", box(summary.global_error)},
      {"main_risk",
       {{"index", kRiskIndexNames[summary.main_risk]},
        {"command", summary.main_risk_command},
        {"position", pair_json(grid.from_metres(summary.main_risk_place))}}}};
  for (std::size_t i = 0; i < kRiskIndices; ++i) json["indices"][kRiskIndexNames[i]] = summary.indices[i];
  for (std::size_t level = 0; level < summary.collisions.size(); ++level) {
    const std::string name = fmt::format("l{}", level + 1);
    json["collision_probability"][name] = summary.collisions[level].mean;
    json["confidence"][name] = interval(summary.collisions[level]);
    for (std::size_t part = 0; part < kRoverParts; ++part) {
      json["collisions_by_part"][kRoverPartNames[part]][name] = summary.collisions_by_part[part][level];
    }
  }
  for (const TrackPoint& point : reference.track) {
    json["reference_track"].push_back(pair_json(grid.from_metres(scenario.start.position + Vec2(point.x, point.y))));
  }
  return json;
}

struct RunField {
  const char* name;
  std::vector<std::size_t> shape;
  std::string description;
  std::function<void(const Run&, std::vector<double>&)> append;
};

std::vector<RunField> run_fields(const Scenario& scenario, const Grid& grid) {
  using Values = std::vector<double>;
  const auto single = [](auto field) {
    return [field](const Run& run, Values& values) { values.push_back(run.*field); };
  };
  return {
      {"risk", {}, "the largest weighted index", single(&Run::risk)},
      {"indices",
       {kRiskIndices},
       fmt::format("{}", fmt::join(kRiskIndexNames, ", ")),
       [](const Run& run, Values& values) { values.insert(values.end(), run.indices.begin(), run.indices.end()); }},
      {"time", {}, "seconds", single(&Run::time)},
      {"energy", {}, "joules", single(&Run::energy)},
      {"stalled", {}, "1 if the rover stalled", single(&Run::stalled)},
      {"mishap", {}, fmt::format("from 0: {}", fmt::join(kMishapNames, ", ")), single(&Run::mishap)},
      {"final_heading",
       {},
       "degrees",
       [](const Run& run, Values& values) { values.push_back(degrees(run.final_heading)); }},
      {"collisions",
       {kRoverParts, 3},
       "counts for wheels, chassis and solar panels, at levels 1 to 3",
       [](const Run& run, Values& values) {
         for (const auto& part : run.collisions) values.insert(values.end(), part.begin(), part.end());
       }},
      {"track", {Run::kTrackPoints, 5}, "x, y, risk, local error, global error", [&](const Run& run, Values& values) {
         for (const TrackPoint& point : run.track) {
           const Vec2 place = grid.from_metres(scenario.start.position + Vec2(point.x, point.y));
           values.insert(values.end(), {place.x(), place.y(), point.risk, point.local_error, point.global_error});
         }
       }}};
}

// Slashes would make groups, and a lone dot is the current one.
std::string group_name(std::string name) {
  for (std::size_t at = 0; (at = name.find_first_of("%/", at)) != std::string::npos; at += 3) {
    name.replace(at, 1, name[at] == '/' ? "%2F" : "%25");
  }
  return name.empty() || name == "." ? "%" + name : name;
}

void write_runs(const fs::path& path, const Scenario& scenario, const Grid& grid,
                const std::vector<ChainRuns>& chains) {
  const std::vector<RunField> fields = run_fields(scenario, grid);
  write_hdf5(path, 2 * fields.size() * chains.size(),
             [&](std::size_t index) {
               const bool reference = index % 2 == 1;
               const RunField& field = fields[index / 2 % fields.size()];
               const ChainRuns& chain = chains[index / 2 / fields.size()];
               const std::span<const Run> runs = reference ? std::span(&chain.reference, 1) : chain.runs();
               Hdf5Array array{
                   fmt::format("chains/{}/{}{}", group_name(chain.name), reference ? "reference/" : "", field.name),
                   {runs.size()},
                   {},
                   field.description};
               array.shape.insert(array.shape.end(), field.shape.begin(), field.shape.end());
               for (const Run& run : runs) field.append(run, array.values);
               return array;
             },
             {{"format", std::to_string(kFileFormat)}, {"seed", std::to_string(scenario.seed)}});
}

}  // namespace

std::vector<std::string> evaluation_products() {
  return {"evaluation.json", "runs.h5", "risk.tif", "local_error.svg", "global_error.svg"};
}

Json write_evaluation(const fs::path& folder, const Scenario& scenario, const Grid& grid,
                      const std::vector<ChainRuns>& chains, Json about) {
  std::array<std::vector<BoxPlotRow>, 2> rows;
  for (const ChainSummary& summary : rank_chains(scenario, chains)) {
    const auto chain =
        std::find_if(chains.begin(), chains.end(), [&](const ChainRuns& one) { return one.name == summary.name; });
    about["ranking"].push_back(summary.name);
    about["chains"][summary.name] = chain_json(summary, chain->reference, scenario, grid);
    rows[0].push_back({summary.name, summary.local_error});
    rows[1].push_back({summary.name, summary.global_error});
  }
  write_runs(folder / "runs.h5", scenario, grid, chains);
  write_geotiff(folder / "risk.tif", risk_raster(grid, scenario.start.position, chains), grid,
                {"mean risk of the runs that pass, 0 to 1"});
  write_bytes(folder / "local_error.svg", box_plot_svg("Final distance from the commanded path's end (m)", rows[0]));
  write_bytes(folder / "global_error.svg", box_plot_svg("Final distance from the reference run's end (m)", rows[1]));
  write_json(folder / "evaluation.json", about);
  return about;
}

std::string ranking_table(const Json& evaluation) {
  std::string table = fmt::format("   {:<14}{:>5} {:<14}{:>5}{:>5}{:>5}{:>8}{:>10}  main risk\n", "chain", "risk",
                                  "(95%)", "L1", "L2", "L3", "time s", "energy J"),
              notes;
  int place = 0;
  for (const std::string name : evaluation.at("ranking")) {
    const Json &chain = evaluation["chains"][name], &main = chain["main_risk"];
    const auto percent = [&](const char* level) {
      return fmt::format("{:.0f}%", 100 * chain["collision_probability"][level].get<double>());
    };
    const std::array<double, 2> interval = chain["confidence"]["risk"], at = main["position"];
    table += fmt::format(
        "{:<3}{:<14}{:>5.2f} ({:.2f} to {:.2f}){:>5}{:>5}{:>5}{:>8.0f}{:>10.0f}  {} in command {}, at {:.2f},{:.2f}\n",
        ++place, name, chain["risk"].get<double>(), interval[0], interval[1], percent("l1"), percent("l2"),
        percent("l3"), chain["time"].get<double>(), chain["energy"].get<double>(), main["index"].get<std::string>(),
        main["command"].get<int>(), at[0], at[1]);
    if (!chain["ruled_out"].is_null()) {
      notes += fmt::format("{} is ruled out by its reference run, and its figures are of that one run: {}.\n", name,
                           chain["ruled_out"].get<std::string>());
    }
    for (const std::string other : chain["tied_with"]) {
      if (name < other) {
        notes += fmt::format(
            "The risks of {} and {} cannot be told apart with these runs, so collisions, energy and time order them.\n",
            name, other);
      }
    }
  }
  return fmt::format("{}{}{} runs of {} on the soil {}.\n", table, notes, evaluation["runs"].get<int>(),
                     evaluation["rover"].get<std::string>(), evaluation["soil"].get<std::string>());
}

}  // namespace shadowline
