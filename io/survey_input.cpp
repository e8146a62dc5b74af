#include "io/survey_input.h"

#include <set>

#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "io/cameras/site_file.h"
#include "io/labels/mission_images.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The input itself if it is YAML, or the site file in it if it is a folder that has one.
std::optional<fs::path> site_file_of(const fs::path& input) {
  if (!fs::is_directory(input)) {
    const std::string extension = lower(input.extension().string());
    if (extension == ".yaml" || extension == ".yml") return input;
    return {};
  }
  for (const char* name : {"site.yaml", "site.yml"}) {
    if (const fs::path file = resolve_path(input / name, name); fs::exists(file)) return file;
  }
  return {};
}

std::vector<fs::path> subfolders_in_natural_order(const fs::path& folder) {
  std::vector<fs::path> folders;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (fs::is_directory(entry) && !entry.path().filename().string().starts_with('.')) folders.push_back(entry.path());
  }
  std::ranges::sort(folders, [](const fs::path& first, const fs::path& second) {
    return precedes_naturally(first.filename().string(), second.filename().string());
  });
  return folders;
}

// Whether a folder without a site file has what a site's folder has beside one.
bool looks_like_a_stop(const fs::path& folder) {
  const std::set<std::string> extensions = {".csv", ".yaml", ".yml", ".ply", ".pcd", ".las"};
  boost::system::error_code unreadable;
  return std::any_of(fs::directory_iterator(folder, unreadable), {}, [&](const fs::directory_entry& entry) {
    return extensions.contains(lower(entry.path().extension().string()));
  });
}

// The site files in a folder's subfolders. None for a folder of mission images, whatever else lies in it.
std::vector<fs::path> site_files_under(const fs::path& input) {
  if (!fs::is_directory(input)) return {};
  std::vector<fs::path> files;
  std::vector<fs::path> others;
  for (const fs::path& folder : subfolders_in_natural_order(input)) {
    if (const auto file = site_file_of(folder)) {
      files.push_back(*file);
    } else if (looks_like_a_stop(folder) && !fs::exists(folder / "project.json")) {
      others.push_back(folder);
    }
  }
  if (files.empty() || holds_labels(input)) return {};
  // A folder that is its own work directory has the products' folders too.
  if (fs::exists(input / "project.json")) {
    std::erase_if(others, [](const fs::path& folder) {
      return fs::exists(folder / "record.json") || folder.filename() == "planner";
    });
  }
  for (const fs::path& folder : others) {
    warn("{}{}: it has no site.yaml, so it is no stop", kLeftOverWarning, folder.string());
  }
  return files;
}

// The name of the file's folder, or of the file itself if it is not the folder's site.yaml.
std::string stop_name_of(const fs::path& file) {
  if (lower(file.stem().string()) != "site") return file.stem().string();
  return fs::canonical(fs::absolute(file).parent_path()).filename().string();
}

// The site's stops, with their views renamed STOP_VIEW. Its position and attitude are those of the first.
std::vector<Survey> stops_of_site(const SiteFile& site, const fs::path& file) {
  const Survey placed =
      standing_at(site.survey, {site.survey.map_from_vehicle.rotation, site.position.value_or(Vec3::Zero())});
  const std::vector<std::string> names = site.stop_names.empty() ? std::vector{stop_name_of(file)} : site.stop_names;
  Survey without_views = placed;
  without_views.views.clear();
  without_views.odometry = Odometry();
  std::vector<Survey> stops(names.size(), without_views);
  for (std::size_t index = 0; index < stops.size(); ++index) stops[index].name = names[index];
  stops[0].odometry = {.has_position = site.position.has_value(), .has_attitude = site.has_attitude};
  for (View view : placed.views) {
    Survey& stop = stops[std::exchange(view.stop, 0)];
    view.name = stop.name + "_" + view.name;
    if (!is_safe_name(view.name)) {
      throw InputError("{}: \"{}\" cannot be a folder's name; rename the stop or the view", file.string(), view.name);
    }
    stop.views.push_back(view);
  }
  return stops;
}

std::vector<Survey> stops_of_sites(const std::vector<fs::path>& files, bool is_given_alone) {
  std::vector<Survey> stops;
  // In lower case, because some file systems would give "A" and "a" one folder.
  std::map<std::string, fs::path> file_of_stop;
  std::set<std::string> view_names;
  for (const fs::path& file : files) {
    const SiteFile site = read_site(file);
    if (is_given_alone && site.stop_names.empty() && site.survey.cloud.empty()) return {site.survey};
    for (const Survey& stop : stops_of_site(site, file)) {
      const auto [known, is_new] = file_of_stop.emplace(lower(stop.name), file);
      if (!is_new) {
        throw InputError("{}: it has a stop named \"{}\", and so has {}; rename one, or give each only once",
                         file.string(), stop.name, known->second.string());
      }
      for (const View& view : stop.views) {
        if (view_names.insert(lower(view.name)).second) continue;
        throw InputError("{}: its stop and a view make the name \"{}\", which another view has; rename one",
                         file.string(), view.name);
      }
      stops.push_back(stop);
    }
    if (view_names.size() > limits::kViews || stops.size() > limits::kStops) {
      throw InputError("{}: with it the traverse passes the limit of {} stops or {} views; split the traverse",
                       file.string(), limits::kStops, limits::kViews);
    }
  }
  return stops;
}

// Empty if no input is or holds a site.
std::vector<Survey> read_sites(const std::vector<fs::path>& inputs) {
  std::vector<fs::path> files;
  std::optional<fs::path> other_input;
  for (const fs::path& input : inputs) {
    const std::optional<fs::path> own = site_file_of(input);
    const std::vector<fs::path> found = own ? std::vector{*own} : site_files_under(input);
    files.insert(files.end(), found.begin(), found.end());
    if (found.empty()) other_input = input;
  }
  if (!files.empty() && other_input) {
    throw InputError("{}: this is no site, and {} is one; a site file lists its own frames, so give only sites",
                     other_input->string(), files[0].string());
  }
  return stops_of_sites(files, inputs.size() == 1 && site_file_of(inputs[0]));
}

}  // namespace

SurveyInput read_survey(const std::vector<fs::path>& inputs) {
  ensure(!inputs.empty(), "a survey has an input");
  SurveyInput result;
  result.warnings = collect_warnings([&] { result.stops = read_sites(inputs); });
  return result.stops.empty() ? read_mission_images(inputs) : result;
}

}  // namespace shadowline
