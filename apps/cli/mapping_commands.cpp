#include <fmt/format.h>

#include "apps/cli/command.h"
#include "apps/cli/console.h"
#include "pipeline/api/tools.h"

namespace shadowline {
namespace {

void run_and_print(const api::RunRequest& request, const api::Context& context) {
  fmt::print("The products are in {}\n", api::run(request, context).directory.string());
}

// What may follow a stage's name.
struct StageArguments {
  api::UpdateRequest update;
  // To start a work directory from a DEM instead.
  api::Path dem;
  api::Path output;
  // To do one view as a worker instead.
  std::string view;
};

void run_stage(const StageArguments& arguments, const api::Context& context) {
  const api::UpdateRequest& update = arguments.update;
  const bool on_directory = !update.directory.empty();
  if (on_directory != arguments.dem.empty() || on_directory != arguments.output.empty()) {
    bad_usage("give either a work directory, or --dem FILE with -o DIR");
  }
  if (!on_directory) {
    run_and_print({.dem = arguments.dem,
                   .output = arguments.output,
                   .settings = update.settings,
                   .until = update.until,
                   .strict = update.strict},
                  context);
  } else if (!arguments.view.empty()) {
    run_view(update.directory, update.until, arguments.view, context);
  } else {
    api::update(update, context);
  }
}

const char* status_word(const Freshness& freshness) {
  if (freshness.missing) return "missing";
  return freshness.reasons.empty() ? "current" : "stale";
}

void print_freshness(const Freshness& freshness) {
  // A panorama can have a reason for each of its views.
  constexpr std::ptrdiff_t kShownReasons = 4;
  const std::vector<std::string>& reasons = freshness.reasons;
  const std::ptrdiff_t shown = std::min(std::ssize(reasons), kShownReasons);
  std::string line = fmt::format("{:<9} {}", freshness.name, status_word(freshness));
  if (shown > 0) line += fmt::format(": {}", fmt::join(reasons.begin(), reasons.begin() + shown, "; "));
  if (shown < std::ssize(reasons)) line += fmt::format("; and {} more", std::ssize(reasons) - shown);
  fmt::print("{}\n", line);
}

void print_status(const DirectoryStatus& status, bool as_json) {
  nlohmann::json json = {{"format", file_format()}};
  for (const auto& [group, entries] : {std::pair("stages", &status.stages), std::pair("results", &status.results)}) {
    for (const Freshness& freshness : *entries) {
      json[group][freshness.name] = {{"status", status_word(freshness)}, {"reasons", freshness.reasons}};
      if (!as_json) print_freshness(freshness);
    }
  }
  if (as_json) fmt::print("{}\n", json.dump(1));
}

void print_match_shares(const api::MatchResult& result) {
  const api::Layer<std::uint8_t>& reasons = result.reason;
  print_message("The left image's pixels, by whether they are matched or why not:");
  for (std::size_t reason = 0; reason < result.reason_names.size(); ++reason) {
    const auto count = static_cast<double>(std::count(reasons.data(), reasons.data() + reasons.size(), reason));
    if (count > 0) {
      fmt::print("{:<14}{:5.1f}%\n", result.reason_names[reason], 100 * count / static_cast<double>(reasons.size()));
    }
  }
}

}  // namespace

Command run_command() {
  const auto request = std::make_shared<api::RunRequest>();
  return {.name = "run",
          .summary = "Make every map from stereo images, redoing only what is out of date",
          .example = "shadowline run site -o out --cell 0.02 --radius 10 --rover idefix",
          .options = run_options(*request),
          .run = [request](const api::Context& context) { run_and_print(*request, context); }};
}

Command stage_command(const StageDescription& stage) {
  const auto arguments = std::make_shared<StageArguments>();
  api::UpdateRequest& update = arguments->update;
  update.until = stage.name;
  Options source = {work_directory_option(update.directory)};
  if (stage.starts_from_dem) {
    source[0].required = false;
    source.push_back(dem_option(arguments->dem));
    source.push_back(path_option("-o,--output", "With --dem, the work directory to make", arguments->output));
  }
  Options sharing;
  if (stage.works_by_view) {
    sharing = {nodes_option(update.nodes),
               text_option("--view", "Match only this stereo pair; for the workers of --nodes and `shadowline jobs`",
                           arguments->view)};
  }
  return {.name = stage.name,
          .summary = stage.summary,
          .example = stage.example,
          .options = joined({source, stage.options(update.settings), sharing, {strict_option(update.strict)}}),
          .run = [arguments](const api::Context& context) { run_stage(*arguments, context); }};
}

Command status_command() {
  struct Arguments {
    api::Path directory;
    bool json = false;
  };
  const auto arguments = std::make_shared<Arguments>();
  return {.name = "status",
          .summary = "Say which products of a work directory are out of date, and why",
          .example = "shadowline status out",
          .options = {work_directory_option(arguments->directory), json_option(arguments->json)},
          .run =
              [arguments](const api::Context& context) {
                print_status(directory_status(arguments->directory, context), arguments->json);
              },
          .takes_threads = false};
}

Command match_command() {
  const auto request = std::make_shared<api::MatchRequest>();
  return {.name = "match",
          .summary = "Compute the disparity map of one rectified stereo pair",
          .example = "shadowline match left.png right.png -o disparity.tif --max-disparity 128",
          .options = match_options(*request),
          .run = [request](const api::Context& context) { print_match_shares(api::match(*request, context)); }};
}

}  // namespace shadowline
