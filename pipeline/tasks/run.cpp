#include "core/error.h"
#include "io/maps/geotiff.h"
#include "pipeline/api/tools.h"
#include "pipeline/stages/anchoring.h"
#include "pipeline/stages/run_stages.h"
#include "pipeline/support/api_call.h"

namespace shadowline {
namespace {

Option until_option(std::string& field) {
  std::vector<std::string> names;
  for (const Stage* stage : all_stages()) names.push_back(stage->name());
  return text_option("--until", "Run only this stage and the stages that it depends on", field, names);
}

// Returns the keys of the stage's options if one of them is given, which then takes the place of the others.
std::vector<std::string> check_exclusive_options(const Stage& stage, api::Settings& settings) {
  const Options options = stage.about.options(settings);
  const auto is_on = [](const Option& option) { return option.given() && option.get() != false; };
  const std::ptrdiff_t given = std::count_if(options.begin(), options.end(), is_on);
  if (!stage.options_exclude_each_other || given == 0) return {};
  std::vector<std::string> flags;
  std::vector<std::string> keys;
  for (const Option& option : options) {
    flags.push_back(option.flag);
    keys.push_back(option.key());
  }
  if (given > 1) {
    throw InputError("{} and {} exclude each other; give one", fmt::join(flags.begin(), flags.end() - 1, ", "),
                     flags.back());
  }
  return keys;
}

// Refuses what can be refused without doing any work. Returns the keys of the stored settings that these displace.
std::vector<std::string> prepare_settings(api::Settings& settings) {
  std::vector<std::string> displaced;
  for (const Stage* stage : all_stages()) {
    for (const std::string& key : check_exclusive_options(*stage, settings)) displaced.push_back(key);
    if (stage->check_settings) stage->check_settings(settings);
  }
  if (!settings.origin.empty()) displaced.emplace_back("control");
  if (!settings.control.empty()) displaced.emplace_back("origin");
  // A later command may be given in another folder.
  if (fs::is_regular_file(settings.rover)) settings.rover = fs::canonical(settings.rover).string();
  return displaced;
}

void refuse_new_grid(const api::Settings& settings, const fs::path& root) {
  if (settings.cell || settings.radius) {
    throw InputError("{}: it was made from a DEM, whose grid it keeps; resample that with gdalwarp", root.string());
  }
  if (!settings.crs.empty() || !settings.origin.empty() || !settings.control.empty()) {
    throw InputError("{}: it was made from a DEM, whose place it keeps; set that with gdal_edit.py -a_srs",
                     root.string());
  }
}

template <typename Request>
StageRun stage_run(const Request& request, const api::Context& context) {
  if (!request.nodes.empty()) require_file(to_path(request.nodes));
  return {.until = request.until.empty() ? nullptr : &stage_named(request.until),
          .strict = request.strict,
          .nodes = to_path(request.nodes),
          .memory_budget = context.memory_budget};
}

api::RunResult start_and_run(api::RunRequest request, const api::Context& context) {
  check_options(joined({run_options(request), {dem_option(request.dem)}}));
  if (request.inputs.empty() == request.dem.empty() || request.output.empty()) {
    throw InputError("give either inputs or a DEM, and the output folder");
  }
  prepare_settings(request.settings);
  const StageRun run = stage_run(request, context);
  const fs::path root = to_path(request.output);
  WorkDirectory::Source source{.dem = to_path(request.dem)};
  for (const api::Path& input : request.inputs) source.inputs.push_back(to_path(input));
  if (!source.dem.empty()) {
    refuse_new_grid(request.settings, root);
    read_grid(source.dem);
    if (WorkDirectory::is_from_images(root)) {
      throw InputError("{}: it holds a map made from images or scans, which the DEM would replace; name another folder",
                       root.string());
    }
  }
  // One that cannot be used is refused before any work is done.
  anchor_of(request.settings);
  return run_stages(WorkDirectory(root, source, request.settings, product_names()), run);
}

api::RunResult change_and_run(api::UpdateRequest request, const api::Context& context) {
  const std::vector<std::string> displaced = prepare_settings(request.settings);
  const StageRun run = stage_run(request, context);
  WorkDirectory work(to_path(request.directory), WorkDirectory::Access::kWrite);
  if (work.is_from_dem()) refuse_new_grid(request.settings, work.root());
  work.change_settings(request.settings, displaced);
  return run_stages(work, run);
}

}  // namespace

Options run_options(api::RunRequest& request) {
  return joined(
      {{required(paths_option(
            "INPUT", "A site file or its folder, or mission images with their labels. Several sites make a traverse",
            request.inputs)),
        output_option("The work directory: the folder for all products", request.output)},
       setting_options(request.settings),
       {until_option(request.until), nodes_option(request.nodes), strict_option(request.strict)}});
}

Options update_options(api::UpdateRequest& request) {
  return joined({{work_directory_option(request.directory)},
                 setting_options(request.settings),
                 {until_option(request.until), nodes_option(request.nodes), strict_option(request.strict)}});
}

api::RunResult api::run(const RunRequest& request, const Context& context) {
  return result_of_call(context, [&] { return start_and_run(request, context); });
}

api::RunResult api::update(const UpdateRequest& request, const Context& context) {
  return result_of_call(context, [&] { return change_and_run(checked(request, update_options), context); });
}

void finish_quietly(const api::Path& directory, const api::Context& context) {
  run_as_call(context, [&] {
    const WorkDirectory work(to_path(directory), WorkDirectory::Access::kWrite);
    run_stages(work, {.memory_budget = context.memory_budget, .quiet_reuse = true});
  });
}

}  // namespace shadowline
