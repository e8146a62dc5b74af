#include "core/error.h"
#include "core/limits.h"
#include "evaluator/ranking.h"
#include "io/driving/rules_file.h"
#include "io/driving/soil_file.h"
#include "io/maps/geotiff.h"
#include "io/results/evaluation_file.h"
#include "io/results/runs_file.h"
#include "pipeline/api/tools.h"
#include "pipeline/stages/products.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/conversions.h"
#include "pipeline/support/evaluation_chains.h"
#include "pipeline/support/map_source.h"
#include "pipeline/support/monte_carlo.h"
#include "pipeline/workspace/results.h"
#include "report/box_plot.h"

namespace shadowline {
namespace {

// Enough to tell risks a few hundredths apart, in about a second.
constexpr int kDefaultRuns = 200;

int run_count(const api::EvaluateRequest& request) { return request.runs.value_or(kDefaultRuns); }

// Whether the option's value is the name of a file, as --soil's may be.
bool names_a_file(const Option& option) {
  const Json value = option.get();
  return value.is_string() && option.choices.empty() && fs::is_regular_file(value.get<std::string>());
}

// Everything that the runs depend on, with files by their content.
Json evaluation_inputs(const MapSource& source, api::EvaluateRequest request) {
  Json inputs = {{"map", source.digest()}, {"version", SHADOWLINE_VERSION}, {"mesh", nullptr}};
  if (request.surface == api::Surface::kMesh && source.work() != nullptr) {
    inputs["mesh"] = hash_file(*source.work() / kMeshFile);
  }
  for (const Option& option : monte_carlo_options(request)) {
    inputs[option.flag] = names_a_file(option) ? Json(hash_file(option.get().get<std::string>())) : option.get();
  }
  for (const api::Path& file : request.commands) inputs["--commands"].push_back(hash_file(to_path(file)));
  return inputs;
}

// A worker gets the request as a command line, so nothing of it may be in memory alone.
bool workers_can_do(const api::EvaluateRequest& request) {
  return std::holds_alternative<api::Path>(request.map) && request.chains.empty() && !request.commands.empty() &&
         !request.output.empty();
}

std::vector<Job> batch_jobs(api::EvaluateRequest request) {
  if (!workers_can_do(request)) {
    throw InputError("workers need a work directory, files of commands and an output folder");
  }
  Job common = {"evaluate", std::get<api::Path>(request.map).string(), "-o", request.output.string(), "--threads", "1"};
  for (const api::Path& file : request.commands) common.insert(common.end(), {"--commands", file.string()});
  for (const Option& option : monte_carlo_options(request)) {
    if (!option.given()) continue;
    const std::string word = option.words().at(0);
    common.insert(common.end(), {option.flag, names_a_file(option) ? fs::absolute(word).string() : word});
  }
  std::vector<Job> jobs(MonteCarlo::count_batches(run_count(request)), common);
  for (std::size_t batch = 0; batch < jobs.size(); ++batch) {
    jobs[batch].insert(jobs[batch].end(), {"--batch", std::to_string(batch + 1)});
  }
  return jobs;
}

// A request with everything read and checked. The scenario refers to the terrain, so this stays where it is.
class PreparedEvaluation {
 public:
  explicit PreparedEvaluation(const api::EvaluateRequest& request) : source(request.map) {
    const Rover rover = source.rover();
    const Soil soil = read_soil(or_default(request.soil, kDefaultSoil));
    const Rules rules = read_rules(to_path(request.rules));
    const Chains chains = gather_chains(request, rover, rules, source.digest());
    if (run_count(request) * std::ssize(chains.chains) > limits::kAllRuns) {
      throw InputError("{} chains of {} runs are over the limit of {} runs in all; lower --runs", chains.chains.size(),
                       run_count(request), limits::kAllRuns);
    }
    load_terrain(request.surface == api::Surface::kMesh);
    const Pose2 start{grid().to_metres(chains.start.position), chains.start.heading};
    if (!grid().contains(grid().cell_at(start.position))) {
      throw InputError("{}: the start is off the map; give it in the map's coordinates", first_chain_source(request));
    }
    const fs::path folder = to_path(request.output);
    require_folder(folder, "the evaluation");
    scenario.emplace(Scenario{*terrain_, rover, soil, rules, start, request.seed.value_or(kDefaultSeed)});
    inputs = evaluation_inputs(source, request);
    const std::string batch_prefix =
        workers_can_do(request) ? (folder / fmt::format(".batch-{}-", hash_bytes(inputs.dump()))).string() : "";
    monte_carlo.emplace(*scenario, chains.chains, run_count(request), batch_prefix);
  }

  const Grid& grid() const { return terrain_->map().grid; }

  const MapSource source;
  Json inputs;
  std::optional<Scenario> scenario;
  std::optional<MonteCarlo> monte_carlo;

 private:
  void load_terrain(bool on_mesh) {
    terrain_ = source.load(on_mesh).terrain();
    if (!on_mesh || terrain_->has_mesh()) return;
    if (source.work() == nullptr) throw InputError("the cost map has no mesh; evaluate on the DEM");
    throw InputError("{0}: it has no current mesh; make one with `shadowline mesh {0}`",
                     source.work()->root().string());
  }

  std::optional<Terrain> terrain_;
};

std::string error_plot(const Evaluation& evaluation, const std::string& title, BoxPlot ChainSummary::*error) {
  std::vector<BoxPlotRow> rows;
  rows.reserve(evaluation.ranking.size());
  for (const ChainSummary& summary : evaluation.ranking) rows.push_back({summary.name, summary.*error});
  return box_plot_svg(title, rows);
}

void write_evaluation(const api::EvaluateRequest& request, const PreparedEvaluation& prepared,
                      const Evaluation& evaluation) {
  const fs::path folder = to_path(request.output);
  const Grid& grid = prepared.grid();
  Json json = evaluation_json(evaluation, grid);
  json["map"] = prepared.source.digest();
  json["commands"] = prepared.inputs.value("--commands", Json::array());
  const std::vector<std::string> products = {"evaluation.json", "runs.h5",         "tracks.json",
                                             "risk.tif",        "local_error.svg", "global_error.svg"};
  Record(folder, ".evaluation-record.json").produce(prepared.inputs, products, [&] {
    write_runs(folder / "runs.h5", evaluation, grid);
    write_json(folder / "tracks.json", sample_tracks_json(evaluation, grid));
    write_geotiff(folder / "risk.tif", risk_raster(grid, evaluation.start, evaluation.chains), grid,
                  {"mean risk of the runs that pass, 0 to 1"});
    write_bytes(folder / "local_error.svg",
                error_plot(evaluation, "Final distance from the commanded path's end (m)", &ChainSummary::local_error));
    write_bytes(folder / "global_error.svg",
                error_plot(evaluation, "Final distance from the reference run's end (m)", &ChainSummary::global_error));
    write_json(folder / "evaluation.json", json);
    return Json::object();
  });
  if (const WorkDirectory* work = prepared.source.work()) {
    std::vector<fs::path> sources(request.commands.size());
    std::ranges::transform(request.commands, sources.begin(), to_path);
    store_result(*work, "evaluation", folder, json, {"risk.tif", "local_error.svg", "tracks.json"}, sources);
  }
}

api::ChainRisk chain_risk(const ChainSummary& summary, const Grid& grid) {
  const auto estimate = [](const Estimate& own) { return api::Estimate{own.mean, own.low, own.high}; };
  api::ChainRisk risk{.name = summary.name,
                      .risk = estimate(summary.risk),
                      .time = estimate(summary.time),
                      .energy = estimate(summary.energy),
                      .main_risk = name_of_cause(summary.main_risk),
                      .main_risk_command = summary.main_risk_command,
                      .main_risk_position = to_api(grid.from_metres(summary.main_risk_place)),
                      .ruled_out = summary.ruled_out,
                      .tied_with = summary.tied_with,
                      .mishap_probability = summary.mishap_probability,
                      .expected_miss = summary.expected_miss,
                      .unseen_length = summary.unseen_length};
  std::transform(summary.collisions.begin(), summary.collisions.end(), risk.collision_probability.begin(), estimate);
  for (std::size_t index = 0; index < kRiskIndices; ++index) {
    risk.indices[kRiskIndexNames[index]] = summary.indices[index];
  }
  for (std::size_t kind = 0; kind < kFailures; ++kind) risk.mishaps[kFailureNames[kind]] = summary.failures[kind];
  return risk;
}

api::EvaluateResult make_evaluation(const api::EvaluateRequest& request) {
  PreparedEvaluation prepared(request);
  if (!request.nodes.empty()) run_on_nodes(to_path(request.nodes), batch_jobs(request));
  const Scenario& scenario = *prepared.scenario;
  Evaluation evaluation{.rover = scenario.rover.name,
                        .soil = scenario.soil.name,
                        .runs_per_chain = run_count(request),
                        .seed = scenario.seed,
                        .assumed_slip = scenario.steering.straight_slip(),
                        .start = scenario.start.position,
                        .chains = prepared.monte_carlo->finish()};
  evaluation.ranking = rank_chains(scenario, evaluation.chains);
  if (!request.output.empty()) write_evaluation(request, prepared, evaluation);

  api::EvaluateResult result{.runs = evaluation.runs_per_chain, .rover = evaluation.rover, .soil = evaluation.soil};
  for (const ChainSummary& summary : evaluation.ranking) result.ranking.push_back(chain_risk(summary, prepared.grid()));
  return result;
}

}  // namespace

Options monte_carlo_options(api::EvaluateRequest& request) {
  return {number_option("--runs", "How often each chain of commands is simulated (default 200)", request.runs, 1,
                        limits::kRuns),
          seed_option(request.seed), soil_option(request.soil),
          path_option("--rules", "A YAML file that overrides the default limits on commands and the risk's weights",
                      request.rules),
          choice_option("--surface", "The terrain model that the rover drives on (default dem)", request.surface,
                        {"dem", "mesh"})};
}

Options evaluate_options(api::EvaluateRequest& request) {
  return joined(
      {{required(source_option("DIR", "A work directory, as made by `shadowline run`", request.map)),
        required(paths_option("--commands", "A drive-command file or a plan; may be repeated", request.commands)),
        output_option("The folder for the results", request.output)},
       monte_carlo_options(request),
       {nodes_option(request.nodes)}});
}

Option batch_option(std::optional<int>& field) {
  return number_option("--batch", "Do only this batch of 100 runs; for the workers of --nodes and `shadowline jobs`",
                       field, 1, limits::kRuns);
}

api::EvaluateResult api::evaluate(const EvaluateRequest& request, const Context& context) {
  return result_of_call(context, [&] { return make_evaluation(checked(request, evaluate_options)); });
}

void evaluate_batch(const api::EvaluateRequest& request, int batch, const api::Context& context) {
  run_as_call(context, [&] {
    ensure(workers_can_do(request), "a batch is of an evaluation of files");
    const int batches = MonteCarlo::count_batches(run_count(request));
    if (batch > batches) throw InputError("--batch is {}, and {} runs make {}", batch, run_count(request), batches);
    PreparedEvaluation(checked(request, evaluate_options)).monte_carlo->save_batch(batch - 1);
  });
}

std::vector<std::string> evaluation_jobs(const api::EvaluateRequest& request, const api::Context& context) {
  return result_of_call(context, [&] {
    std::vector<std::string> lines;
    for (const Job& job : batch_jobs(checked(request, evaluate_options))) lines.push_back(shell_line(job));
    return lines;
  });
}

}  // namespace shadowline
