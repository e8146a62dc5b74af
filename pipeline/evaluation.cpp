#include "pipeline/evaluation.h"

#include <spdlog/spdlog.h>

#include <cstring>

#include "core/error.h"
#include "core/limits.h"
#include "io/text/document.h"
#include "io/driving/soil_file.h"
#include "io/text/strings.h"
#include "pipeline/console.h"
#include "io/driving/evaluation_files.h"
#include "pipeline/planning.h"
#include "pipeline/record.h"
#include "pipeline/results.h"
#include "io/driving/rules_file.h"
#include "planner_bridge/drive_commands.h"

namespace shadowline {
namespace {

constexpr int kDefaultRuns = 200;
constexpr int kBatchRuns = 100;
constexpr double kMostSteps = 1e6;

int batch_count(const Json& arguments) { return (arguments.value("runs", kDefaultRuns) + kBatchRuns - 1) / kBatchRuns; }

// Several files may each bring chains, if they start at the same pose.
Chains read_all_commands(const Json& files, const Rover& rover, const Rules& rules) {
  Chains all;
  for (const std::string file : files) {
    const Chains some = read_commands(file, rover.wheel_rate);
    if (all.chains.empty()) all.start = some.start;
    if ((some.start.position - all.start.position).norm() > 1e-6 ||
        std::abs(wrap_angle(some.start.heading - all.start.heading)) > 1e-6) {
      throw InputError("{}: it starts at another pose than {}; chains are compared from one start", file,
                       files[0].get<std::string>());
    }
    std::vector<std::string> broken;
    for (Chain chain : some.chains) {
      const auto taken = [&](const Chain& other) { return other.name == chain.name; };
      if (std::any_of(all.chains.begin(), all.chains.end(), taken)) {
        chain.name += fmt::format(" ({})", all.chains.size() + 1);
      }
      for (const std::string& line : broken_rules(chain, rover, rules)) broken.push_back(line);
      all.chains.push_back(chain);
    }
    if (!broken.empty()) {
      throw InputError("{}: these break the movement rules; change them, or give other --rules:\n  {}", file,
                       fmt::join(broken, "\n  "));
    }
  }
  return all;
}

void warn_if_planned_elsewhere(const fs::path& file, const WorkDirectory& work) {
  const Node document = read_document(file);
  if (const Node* map = document.find("map"); map != nullptr && Json(map->scalar) != map_digest(work)) {
    spdlog::warn("{}: it was planned on another or an older map", file.string());
  }
}

// The runs of all chains for one evaluation, from workers' files where those are there.
class MonteCarlo {
 public:
  MonteCarlo(const Scenario& scenario, const Chains& chains, const Json& arguments, std::string identity)
      : scenario_(scenario),

        runs_(arguments.value("runs", kDefaultRuns)),
        batches_(batch_count(arguments)),
        folder_(path_argument(arguments, "output")),
        identity_(std::move(identity)) {
    for (const Chain& chain : chains.chains) {
      if (count_steps(scenario.rover, chain.commands) > kMostSteps) {
        throw InputError("chain {} takes over a million steps of a tenth of a wheel's radius; split it", chain.name);
      }
      results_.push_back({chain.name, run_reference(scenario, chains_.emplace_back(scenario, chain)), {}});
      if (reason_to_rule_out(results_.back().reference).empty()) open_.push_back(results_.size() - 1);
    }
  }

  void save_batch(int batch) const {
    const std::vector<Run> runs = compute(batch);
    write_bytes(batch_file(batch), {reinterpret_cast<const char*>(runs.data()), runs.size() * sizeof(Run)});
  }

  std::vector<ChainRuns> finish() {
    const Progress progress = show_progress("evaluate");
    int reused = 0;
    for (int batch = 0; batch < batches_; ++batch) {
      std::vector<Run> runs(size_of(batch) * open_.size());
      const std::string saved = fs::exists(batch_file(batch)) ? read_bytes(batch_file(batch)) : "";
      if (!runs.empty() && saved.size() == runs.size() * sizeof(Run)) {
        std::memcpy(static_cast<void*>(runs.data()), saved.data(), saved.size());
        ++reused;
      } else {
        runs = compute(batch);
      }
      for (std::size_t i = 0; i < runs.size(); ++i) results_[open_[i % open_.size()]].drawn.push_back(runs[i]);
      progress(batch + 1, batches_);
    }
    for (int batch = 0; batch < batches_; ++batch) fs::remove(batch_file(batch));
    if (reused > 0) spdlog::info("{} of {} batches came from workers", reused, batches_);
    return results_;
  }

 private:
  fs::path batch_file(int batch) const { return folder_ / fmt::format(".batch-{}-{}", identity_, batch + 1); }
  std::size_t size_of(int batch) const { return std::min(kBatchRuns, runs_ - batch * kBatchRuns); }

  std::vector<Run> compute(int batch) const {
    std::vector<Run> runs(size_of(batch) * open_.size());
    parallel_for(static_cast<int>(runs.size()), [&](int index) {
      const std::size_t chain = open_[index % open_.size()];
      runs[index] = run_drawn(scenario_, chains_[chain], results_[chain].reference,
                              std::uint64_t{kBatchRuns} * batch + index / open_.size());
    });
    return runs;
  }

  const Scenario& scenario_;
  std::vector<SteeredChain> chains_;
  int runs_, batches_;
  fs::path folder_;
  std::string identity_;
  std::vector<ChainRuns> results_;
  // The chains that their reference runs do not rule out.
  std::vector<std::size_t> open_;
};

// Everything that the runs depend on, with files by their content.
Json evaluation_inputs(const WorkDirectory& work, const Json& arguments, bool on_mesh) {
  Json inputs = {{"map", map_digest(work)},
                 {"version", SHADOWLINE_VERSION},
                 {"mesh", on_mesh ? Json(hash_file(work / "mesh/terrain.ply")) : Json()}};
  for (const Option& option : evaluation_options()) {
    const Json value = arguments.value(option.key(), Json());
    inputs[option.flag] = value.is_string() && fs::is_regular_file(value.get<std::string>())
                              ? Json(hash_file(value.get<std::string>()))
                              : value;
  }
  for (const std::string file : arguments.at("commands")) inputs["--commands"].push_back(hash_file(file));
  return inputs;
}

}  // namespace

Options evaluation_options() {
  return {{"--runs", Kind::kInteger, "Monte Carlo runs for each chain (default 200)", 1, limits::kRuns},
          seed_option(),
          soil_option(),
          {"--rules", Kind::kPath, "Movement rules and weights, laid over the defaults"},
          {"--surface", Kind::kText, "What the rover drives on (default dem)", 0, 0, {"dem", "mesh"}}};
}

std::vector<Job> evaluation_jobs(const Json& arguments) {
  Job job = {"evaluate", arguments.at("dir"), "-o", arguments.at("output"), "--threads", "1"};
  for (const std::string file : arguments.at("commands")) job.insert(job.end(), {"--commands", file});
  for (const Option& option : evaluation_options()) {
    if (!arguments.contains(option.key())) continue;
    const Json& value = arguments[option.key()];
    const std::string text = value.is_string() ? value.get<std::string>() : value.dump();
    job.insert(job.end(), {option.flag, value.is_string() && option.choices.empty() && fs::is_regular_file(text)
                                            ? fs::absolute(text).string()
                                            : text});
  }
  std::vector<Job> jobs(batch_count(arguments), job);
  for (std::size_t batch = 0; batch < jobs.size(); ++batch) {
    jobs[batch].insert(jobs[batch].end(), {"--batch", std::to_string(batch + 1)});
  }
  return jobs;
}

Json make_evaluation(const Json& arguments) {
  const WorkDirectory work(path_argument(arguments, "dir"), WorkDirectory::Access::kRead);
  const Rover rover = work.rover();
  const Soil soil = read_soil(arguments.value("soil", kDefaultSoil));
  const Rules rules = read_rules(arguments.value("rules", ""));
  const Chains chains = read_all_commands(arguments.at("commands"), rover, rules);
  for (const std::string file : arguments.at("commands")) warn_if_planned_elsewhere(file, work);
  const int runs = arguments.value("runs", kDefaultRuns);
  if (runs * std::ssize(chains.chains) > limits::kAllRuns) {
    throw InputError("{} chains of {} runs are over the limit of {} runs in all; lower --runs", chains.chains.size(),
                     runs, limits::kAllRuns);
  }

  const bool on_mesh = arguments.value("surface", "dem") == "mesh";
  const Terrain terrain = load_terrain(work, on_mesh);
  if (on_mesh && !terrain.has_mesh()) {
    throw InputError("{0}: it has no current mesh; make one with `shadowline mesh {0}`", work.root().string());
  }
  const Grid& grid = terrain.map().grid;
  const Scenario scenario{terrain,
                          terrain.map().rocks,
                          rover,
                          soil,
                          rules,
                          {grid.to_metres(chains.start.position), chains.start.heading},
                          arguments.value("seed", std::uint64_t{1})};
  if (!grid.contains(grid.cell_at(scenario.start.position))) {
    throw InputError("{}: the start is off the map; give it in the map's coordinates",
                     arguments["commands"][0].get<std::string>());
  }

  const fs::path folder = path_argument(arguments, "output");
  if (fs::exists(folder) && !fs::is_directory(folder)) {
    throw InputError("{}: this is a file; name a folder for the evaluation", folder.string());
  }
  const Json inputs = evaluation_inputs(work, arguments, on_mesh);
  MonteCarlo monte_carlo(scenario, chains, arguments, hash_bytes(inputs.dump()));
  if (arguments.contains("batch")) {
    if (arguments["batch"] > batch_count(arguments)) {
      throw InputError("--batch is {}, and {} runs make {}", arguments["batch"].dump(), runs, batch_count(arguments));
    }
    monte_carlo.save_batch(arguments["batch"].get<int>() - 1);
    return nullptr;
  }
  if (arguments.contains("nodes")) run_on_nodes(path_argument(arguments, "nodes"), evaluation_jobs(arguments));
  const std::vector<ChainRuns> results = monte_carlo.finish();
  Json evaluation = {{"map", map_digest(work)}, {"rover", rover.name},
                     {"soil", soil.name},       {"runs", runs},
                     {"seed", scenario.seed},   {"assumed_slip", scenario.steering.straight_slip()}};
  Record(folder, ".evaluation-record.json").produce(inputs, evaluation_products(), [&] {
    evaluation = write_evaluation(folder, scenario, grid, results, evaluation);
    return Json::object();
  });
  store_result(work, "evaluation", folder, evaluation, {"risk.tif", "local_error.svg"});
  return evaluation;
}

Command evaluate_command() {
  Options options = {work_directory_option(),
                     {.flag = "--commands",
                      .kind = Kind::kPaths,
                      .help = "A drive-command file or a plan; may be repeated",
                      .required = true},
                     output_option("The folder for the results")};
  for (const Option& option : evaluation_options()) options.push_back(option);
  options.insert(options.end(), {nodes_option(),
                                 {"--batch", Kind::kInteger,
                                  "Do only this batch of 100 runs, as one of several workers", 1, limits::kRuns},
                                 threads_option()});
  return {"evaluate", "Rank chains of drive commands by risk",
          "shadowline evaluate out --commands chains.yaml -o ranking --runs 1000", options, [](const Json& arguments) {
            const Json evaluation = make_evaluation(arguments);
            if (!evaluation.is_null()) fmt::print("{}", ranking_table(evaluation));
          }};
}

}  // namespace shadowline
