#include <fmt/format.h>

#include "apps/cli/command.h"
#include "pipeline/api/tools.h"

namespace shadowline {
namespace {

constexpr int kDefaultPort = 8642;

void print_address(int port) {
  fmt::print("Open http://127.0.0.1:{}/ in a browser. Ctrl-C stops the server.\n", port);
  std::fflush(stdout);
}

void print_changes(const std::vector<ProductChange>& changes, bool as_json) {
  nlohmann::json json = {{"format", file_format()}};
  for (const ProductChange& change : changes) {
    nlohmann::json& figures = json[change.name];
    for (const auto& [key, figure] : change.figures) {
      figures[key] = std::visit([](auto value) { return nlohmann::json(value); }, figure);
    }
    if (as_json) continue;
    fmt::print("{} ({})\n", change.name, change.units);
    for (const auto& [key, figure] : figures.items()) fmt::print("  {:<25}{:.5g}\n", key, figure.get<double>());
  }
  if (as_json) fmt::print("{}\n", json.dump(1));
}

void print_jobs(const api::EvaluateRequest& request, const api::Context& context) {
  if (request.commands.empty() != request.output.empty()) {
    bad_usage("for an evaluation's jobs give both --commands and -o, as `evaluate` takes them");
  }
  const std::vector<std::string> lines = request.commands.empty() ? view_jobs(std::get<api::Path>(request.map), context)
                                                                  : evaluation_jobs(request, context);
  for (const std::string& line : lines) fmt::print("{}\n", line);
}

}  // namespace

Command serve_command() {
  struct Arguments {
    api::Path directory;
    std::optional<int> port;
  };
  const auto arguments = std::make_shared<Arguments>();
  const auto run = [arguments](const api::Context& context) {
    serve_report(arguments->directory, arguments->port.value_or(kDefaultPort), print_address, context);
  };
  return {.name = "serve",
          .summary = "Serve the report on this machine, to plan and evaluate drives in a browser",
          .example = "shadowline serve out --port 8642",
          .options = {work_directory_option(arguments->directory),
                      number_option("--port", "The port on 127.0.0.1 (default 8642; 0 for any free one)",
                                    arguments->port, 0, 65535)},
          .run = run};
}

Command simulate_command() {
  const auto request = std::make_shared<SimulateRequest>();
  const auto run = [request](const api::Context& context) {
    simulate_site(*request, context);
    fmt::print("The site is in {}, and the true terrain and cameras are in its folder truth/\n",
               request->output.string());
  };
  return {.name = "simulate",
          .summary = "Render stereo images of random terrain, with the true heights and cameras",
          .example = "shadowline simulate -o site --seed 7",
          .options = simulate_options(*request),
          .run = run};
}

Command diff_command() {
  struct Arguments {
    api::Path before;
    api::Path after;
    api::Path output;
    bool json = false;
  };
  const auto arguments = std::make_shared<Arguments>();
  const auto run = [arguments](const api::Context& context) {
    print_changes(compare_directories(arguments->before, arguments->after, arguments->output, context),
                  arguments->json);
  };
  return {.name = "diff",
          .summary = "Compare two work directories' heights, zones and calibration",
          .example = "shadowline diff yesterday today -o changes",
          .options = {required(path_option("A", "The earlier work directory", arguments->before)),
                      required(path_option("B", "The later one", arguments->after)),
                      path_option("-o,--output", "Also write the changes as rasters on A's grid into this folder",
                                  arguments->output),
                      json_option(arguments->json)},
          .run = run,
          .takes_threads = false};
}

Command jobs_command() {
  const auto request = std::make_shared<api::EvaluateRequest>();
  const Options own = {
      required(source_option("DIR", "A work directory", request->map)),
      paths_option("--commands",
                   "Print the jobs that evaluate this file of drive commands, instead of the matching jobs",
                   request->commands),
      path_option("-o,--output", "With --commands, the evaluation's folder", request->output)};
  return {.name = "jobs",
          .summary = "Print the pending work as one shell command a line, for a Slurm array",
          .example = "shadowline jobs out > jobs.txt",
          .options = joined({own, monte_carlo_options(*request)}),
          .run = [request](const api::Context& context) { print_jobs(*request, context); },
          .takes_threads = false};
}

}  // namespace shadowline
