// `run`, `status` and a command for each stage.
#include "core/error.h"
#include "core/grid.h"
#include "io/cameras/calibration_file.h"
#include "io/maps/geotiff.h"
#include "pipeline/results.h"
#include "pipeline/stereo_stage.h"

namespace shadowline {
namespace {

Option strict_option() { return {"--strict", Kind::kFlag, "Make a skipped view or a left-over file an error"}; }

// The arguments that are settings of the work directory. What can be refused without doing any work is refused here.
Json settings_from(const Json& arguments) {
  Json settings = Json::object();
  for (const Stage& stage : all_stages()) {
    for (const Option& option : stage.options) {
      if (arguments.contains(option.key())) settings[option.key()] = arguments[option.key()];
    }
  }
  if (settings.count("calibration") + settings.count("no-calibrate") + settings.count("refine-lenses") > 1) {
    throw InputError("--calibration, --no-calibrate and --refine-lenses exclude each other; give one");
  }
  if (settings.contains("calibration")) read_calibration(path_argument(settings, "calibration"));
  if (arguments.contains("nodes")) require_file(path_argument(arguments, "nodes"));
  if (settings.contains("cell")) square_grid(settings["cell"], settings.value("radius", 1.0));
  if (const std::string rover = settings.value("rover", ""); fs::is_regular_file(rover)) {
    settings["rover"] = fs::canonical(rover).string();
  }
  return settings;
}

void run_everything(const Json& arguments) {
  const std::vector<std::string> inputs = arguments.at("input");
  const WorkDirectory work(path_argument(arguments, "output"), {inputs.begin(), inputs.end()},
                           settings_from(arguments));
  run_stages(work, {arguments.value("until", ""), arguments.contains("strict"), arguments.value("nodes", "")});
  fmt::print("The products are in {}\n", work.root().string());
}

void run_on_dem(const Json& arguments) {
  if (arguments.contains("dir") || !arguments.contains("dem") || !arguments.contains("output")) {
    throw InputError("give either a work directory, or --dem FILE with -o DIR");
  }
  Json settings = settings_from(arguments);
  settings["dem"] = arguments["dem"];
  read_grid(path_argument(arguments, "dem"));
  if (const fs::path root = path_argument(arguments, "output");
      WorkDirectory::exists(root) && read_json(root / "project.json").contains("survey")) {
    throw InputError("{}: it holds a map made from images, which the DEM would replace; name another folder",
                     root.string());
  }
  const WorkDirectory work(path_argument(arguments, "output"), {}, settings);
  run_stages(work, {.until = "costmap"});
  fmt::print("The products are in {}\n", work.root().string());
}

void run_one_stage(const std::string& stage, const Json& arguments) {
  if (!arguments.contains("dir") || arguments.contains("dem") || arguments.contains("output")) {
    return run_on_dem(arguments);
  }
  if (arguments.contains("view")) {
    const WorkDirectory work(path_argument(arguments, "dir"), WorkDirectory::Access::kRead);
    if (!work.survey()) throw InputError("{}: it was made from a DEM, and has no views", work.root().string());
    return match_one_view(work, arguments["view"]);
  }
  Json changes = settings_from(arguments);
  if (stage == "calib" && !changes.empty()) {
    for (const Option& option : calib_stage().options) changes.emplace(option.key(), nullptr);
  }
  WorkDirectory work(path_argument(arguments, "dir"), WorkDirectory::Access::kWrite);
  if (!work.survey() && (changes.contains("cell") || changes.contains("radius"))) {
    throw InputError("{}: it was made from a DEM, whose grid it keeps; resample that with gdalwarp",
                     work.root().string());
  }
  work.change_settings(changes);
  run_stages(work, {stage, arguments.contains("strict"), arguments.value("nodes", "")});
}

void show_status(const Json& arguments) {
  const WorkDirectory work(path_argument(arguments, "dir"), WorkDirectory::Access::kRead);
  Json json = {{"format", kFileFormat}};
  std::string text;
  const auto add = [&](const std::string& group, const std::string& name, const std::vector<std::string>& reasons) {
    const char* status = reasons.empty() ? "current" : "stale";
    if (group == "stages" && !fs::exists(work / name)) status = "missing";
    json[group][name] = {{"status", status}, {"reasons", reasons}};
    const auto shown = std::min<std::ptrdiff_t>(std::ssize(reasons), 4);
    text += fmt::format("{:<9} {}{}{}{}\n", name, status, reasons.empty() ? "" : ": ",
                        fmt::join(reasons.begin(), reasons.begin() + shown, "; "),
                        shown < std::ssize(reasons) ? fmt::format("; and {} more", std::ssize(reasons) - shown) : "");
  };
  bool map_stale = false;
  for (const auto& [stage, reasons] : stage_staleness(work)) {
    add("stages", stage, reasons);
    if (stage == "costmap") map_stale = !reasons.empty();
  }
  for (StoredResult& result : stored_results(work)) {
    if (map_stale && result.staleness.empty()) result.staleness = {"costmap is stale"};
    add("results", result.kind + " " + result.name, result.staleness);
  }
  fmt::print("{}", arguments.contains("json") ? json.dump(1) + "\n" : text);
}

}  // namespace

void add_stage_commands(std::vector<Command>& commands) {
  Command run{"run",
              "From images to every product, redoing only what is stale",
              "shadowline run site -o out --cell 0.02 --radius 10 --rover idefix",
              {{.flag = "INPUT",
                .kind = Kind::kPaths,
                .help = "A site file, a folder that holds site.yaml, or labelled mission images",
                .required = true},
               output_option("The work directory")},
              run_everything};
  Option until{"--until", Kind::kText, "Run this stage and what it needs, and nothing else"};
  std::vector<Command> stages;
  for (const Stage& stage : all_stages()) {
    until.choices.push_back(stage.name);
    run.options.insert(run.options.end(), stage.options.begin(), stage.options.end());
    Options options = {work_directory_option()};
    if (stage.name == "costmap") {
      options[0].required = false;
      options.insert(options.end(), {{"--dem", Kind::kPath, "A DEM that GDAL reads, instead of DIR"},
                                     {"-o,--output", Kind::kPath, "With --dem, the work directory to make"}});
    }
    options.insert(options.end(), stage.options.begin(), stage.options.end());
    if (stage.name == "stereo") {
      options.insert(options.end(),
                     {nodes_option(), {"--view", Kind::kText, "Match only this view, as one of several workers"}});
    }
    options.insert(options.end(), {strict_option(), threads_option()});
    stages.push_back({stage.name, stage.summary, stage.example, options,
                      [name = stage.name](const Json& arguments) { run_one_stage(name, arguments); }});
  }
  run.options.insert(run.options.end(), {until, nodes_option(), strict_option(), threads_option()});
  commands.push_back(run);
  commands.insert(commands.end(), stages.begin(), stages.end());
  commands.push_back({"status",
                      "Say what is current, what is stale, and why",
                      "shadowline status out",
                      {work_directory_option(), {"--json", Kind::kFlag, "Print JSON"}},
                      show_status});
}

}  // namespace shadowline
