#include "pipeline/workspace/work_directory.h"

#include "core/call.h"
#include "core/error.h"
#include "io/cameras/survey_json.h"
#include "io/driving/rover_file.h"
#include "io/labels/mission_images.h"
#include "io/presets.h"

namespace shadowline {
namespace {

// Paths inside the directory are stored with this in place of its own, so that it can move.
constexpr const char* kInside = "<work directory>/";

// Replaces the start of every text in `json` that names the folder `from`, or something in it. Both end in a slash.
Json with_folder_replaced(Json json, const std::string& from, const std::string& to) {
  if (json.is_string()) {
    auto& text = json.get_ref<std::string&>();
    if (text.starts_with(from) || text + "/" == from) text.replace(0, from.size(), to);
  } else if (json.is_structured()) {
    for (Json& child : json) child = with_folder_replaced(std::move(child), from, to);
  }
  return json;
}

// A flag that is off is stored like one that was never given.
Json settings_json(api::Settings settings) {
  Json json = Json::object();
  for (const Option& option : setting_options(settings)) {
    if (option.given() && option.get() != false) json[option.key()] = option.get();
  }
  return json;
}

api::Settings settings_from_json(const Json& json) {
  api::Settings settings;
  for (const Option& option : setting_options(settings)) {
    if (json.contains(option.key())) option.set(json[option.key()]);
  }
  return settings;
}

// Starting afresh forgets them, and a map without its keep-out zones looks like any other.
void warn_of_dropped_settings(api::Settings earlier, const api::Settings& now) {
  const Json had = settings_json(earlier);
  const Json has = settings_json(now);
  std::vector<std::string> dropped;
  for (const Option& option : setting_options(earlier)) {
    if (!had.contains(option.key()) || had[option.key()].empty() || has.contains(option.key())) continue;
    const bool is_flag = option.kind == Option::Kind::kFlag;
    dropped.push_back(is_flag ? option.flag : fmt::format("{} {}", option.flag, fmt::join(option.words(), " ")));
  }
  if (dropped.empty()) return;
  warn("this command does not keep the directory's earlier {}; give again what should stay", fmt::join(dropped, ", "));
}

bool names_files(const Option& option) {
  return option.kind == Option::Kind::kPath || option.kind == Option::Kind::kPaths;
}

std::vector<std::string> files_of(const Option& option) {
  if (!names_files(option) || !option.given()) return {};
  const Json value = option.get();
  return value.is_array() ? value.get<std::vector<std::string>>() : std::vector{value.get<std::string>()};
}

// A folder that is not ours may be used, unless something in it has the name of a product.
void require_free(const fs::path& root, const std::vector<std::string>& product_names) {
  if (fs::exists(root) && !fs::is_directory(root)) {
    throw InputError("{}: this is a file; name a folder for the products", root.string());
  }
  for (const std::string& name : product_names) {
    // Asked in this order, a run that another process starts here meanwhile is not taken for a stranger's files.
    if (fs::exists(root / name) && !WorkDirectory::exists(root)) {
      throw InputError("{}: it already holds {}, which Shadowline did not make; name another folder", root.string(),
                       name);
    }
  }
}

const char* way_out_of_absence(const std::vector<Survey>& stops) {
  if (stops.empty()) return "restore it, or name another folder for the DEM without it";
  if (views_of(stops).empty()) return "restore the cloud, or take its stop out of the traverse";
  return is_of_mission_images(stops[0]) ? "restore the frames, or remove the rest of the pair"
                                        : "restore the frames, or take the view out of the site file";
}

void require_flat_fields(const std::vector<Survey>& stops) {
  for (const View* view : views_of(stops)) {
    for (const FrameFile& frame : view->frames) {
      if (frame.flat.empty() || fs::exists(frame.flat)) continue;
      throw InputError("{}: no such file; restore the flat field, or take `flat` out of the site file", frame.flat);
    }
  }
}

// Whether the pairs have been matched, and this one gave nothing. It then has nothing to lose.
bool was_skipped(const fs::path& root, const View& view) {
  return fs::exists(root / "stereo") && !fs::exists(root / "stereo" / view.name / "disparity.tif");
}

// A single site is stored as "survey", and a traverse as "stops".
std::vector<Survey> stops_of_project(const Json& project) {
  if (project.contains("survey")) return {survey_from_json(project["survey"])};
  std::vector<Survey> stops;
  for (const Json& stop : project.value("stops", Json::array())) stops.push_back(survey_from_json(stop));
  return stops;
}

std::vector<std::string> stops_missing_from(const std::vector<Survey>& now, const std::vector<Survey>& earlier) {
  std::vector<std::string> names;
  for (const Survey& stop : earlier) {
    if (std::ranges::count(now, stop.name, &Survey::name) == 0) names.push_back(stop.name);
  }
  return names;
}

Json read_project(const fs::path& root) {
  Json project = read_json(root / "project.json");
  if (!project.contains("shadowline")) {
    throw InputError("{}: Shadowline did not write it; name another folder", (root / "project.json").string());
  }
  return project;
}

}  // namespace

WorkDirectory::WorkDirectory(const fs::path& root, Access access) : root_(fs::weakly_canonical(fs::absolute(root))) {
  if (root.empty()) throw InputError("no work directory is named; name one");
  if (!exists(root_)) {
    throw InputError("{}: not a work directory; make one with `shadowline run INPUT -o {}`", root.string(),
                     root.string());
  }
  // Someone else's project is refused before a lock file is left in it. One that has such a file is ours.
  if (!fs::exists(root_ / DirectoryLock::kFile)) read_project(root_);
  lock_.emplace(root_, access);
  const Json project = with_folder_replaced(read_project(root_), kInside, root_.string() + "/");
  reading_json(root_ / "project.json", [&] {
    project.at("inputs").get_to(inputs_);
    project.at("warnings").get_to(input_warnings_);
    project.at("rover").get_to(rover_text_);
    files_.load(project);
    settings_ = settings_from_json(project.at("settings"));
    ready_dem_ = project.at("settings").value("dem", "");
    stops_ = stops_of_project(project);
  });
  const auto is_there = [](const std::string& input) { return fs::exists(input); };
  if (has_any_frame(stops_) && std::all_of(inputs_.begin(), inputs_.end(), is_there)) read_input(/*is_afresh=*/false);
  files_.find_absent_frames(stops_);
  find_unusable_views();
  read_settings_files();
}

WorkDirectory::WorkDirectory(const fs::path& root, const Source& source, api::Settings settings,
                             const std::vector<std::string>& product_names)
    : root_(fs::weakly_canonical(fs::absolute(root))), ready_dem_(source.dem), settings_(std::move(settings)) {
  ensure(source.inputs.empty() != source.dem.empty(), "a work directory is made from either images or a DEM");
  require_free(root_, product_names);
  for (const fs::path& input : source.inputs) inputs_.push_back(fs::weakly_canonical(input).string());
  api::Settings earlier_settings;
  if (exists(root_)) {
    // What was known of the input says which of its files have gone.
    const Json earlier = with_folder_replaced(read_project(root_), kInside, root_.string() + "/");
    reading_json(root_ / "project.json", [&] {
      earlier_settings = settings_from_json(earlier.at("settings"));
      if (earlier.contains("files")) files_.load(earlier);
      if (earlier.at("inputs") != inputs_) return;
      stops_ = stops_of_project(earlier);
      earlier.at("warnings").get_to(input_warnings_);
    });
  }
  read_input(/*is_afresh=*/true);
  files_.find_absent_frames(stops_);
  find_unusable_views();
  read_settings_files();
  // A rover file that is wrong is refused before any work is done.
  rover();
  boost::system::error_code error;
  fs::create_directories(root_, error);
  if (error) throw InputError("{}: the folder cannot be made ({}); name another", root_.string(), error.message());
  lock_.emplace(root_, Access::kWrite);
  save();
  warn_of_dropped_settings(earlier_settings, settings_);
}

bool WorkDirectory::is_from_images(const fs::path& root) {
  if (!exists(root)) return false;
  const Json project = read_json(root / "project.json");
  return project.contains("survey") || project.contains("stops");
}

void WorkDirectory::read_input(bool is_afresh) {
  if (inputs_.empty()) return;
  SurveyInput input = read_survey_again({inputs_.begin(), inputs_.end()}, {stops_, input_warnings_});
  const std::vector<std::string> gone =
      is_traverse() ? stops_missing_from(input.stops, stops_) : std::vector<std::string>();
  if (gone.empty() || is_afresh) {
    if (!gone.empty()) warn("the input no longer has {}, so the map goes without", fmt::join(gone, ", "));
    stops_ = std::move(input.stops);
    input_warnings_ = std::move(input.warnings);
  } else {
    vanished_stops_ = gone;
  }
  const bool is_archive = !has_any_frame(stops_);
  if (!is_archive) require_flat_fields(stops_);
  files_.note_frames(stops_, [&](const View& view) { return is_archive || !was_skipped(root_, view); });
}

std::vector<std::string> WorkDirectory::absence_warnings() const {
  const bool is_archive = is_from_dem() ? !fs::exists(ready_dem_) : !has_any_frame(stops_);
  if (is_archive) return {};
  std::vector<std::string> warnings;
  if (!vanished_stops_.empty()) {
    warnings.push_back(
        fmt::format("the input no longer has {}, and what was made from it is kept; restore it, or use `run` "
                    "to go without",
                    fmt::join(vanished_stops_, ", ")));
  } else if (const std::set<std::string>& absent = files_.absent(); !absent.empty()) {
    const std::string others = absent.size() > 1 ? fmt::format(", nor are {} more", absent.size() - 1) : "";
    warnings.push_back(fmt::format("{} is {}{}, and what was made from it is kept; {}", *absent.begin(),
                                   fs::exists(*absent.begin()) ? "not readable" : "not there", others,
                                   way_out_of_absence(stops_)));
  }
  api::Settings settings = settings_;
  for (const Option& option : setting_options(settings)) {
    for (const std::string& file : files_of(option)) {
      if (fs::exists(file)) continue;
      warnings.push_back(
          fmt::format("{} is not there, and what was made from it is kept; restore it, or name another", file));
    }
  }
  return warnings;
}

void WorkDirectory::require_known_files(const View& view) const {
  const std::vector<std::string> absent = files_.absent_from(view);
  if (absent.empty()) return;
  throw InputError("{}: {}, and this change needs view {} again, so its matches are kept as they are; {}", absent[0],
                   fs::exists(absent[0]) ? "empty or unreadable" : "no such file", view.name,
                   way_out_of_absence(stops_));
}

void WorkDirectory::require_ready_dem() const {
  if (files_.absent().empty()) return;
  throw InputError("{}: no such file, and this change needs the DEM again, so nothing is changed; {}",
                   *files_.absent().begin(), way_out_of_absence(stops_));
}

Json WorkDirectory::ready_dem_content() const {
  Json hashes = Json::array();
  for (const std::string& file : files_.dem_files()) hashes.push_back(content(file));
  return hashes;
}

void WorkDirectory::find_unusable_views() {
  // The file that each content was first seen in, among the usable views.
  std::map<std::string, std::string> first_use;
  for (const View* view : views()) {
    std::map<std::string, std::string> own_use;
    for (const FrameFile& frame : view->frames) {
      const std::string hash = content(frame.path);
      if (hash.empty()) continue;
      const auto& uses = first_use.contains(hash) ? first_use : own_use;
      if (uses.contains(hash)) {
        unusable_views_[view->name] =
            fmt::format("{}: a duplicate of {}; list the right frame", frame.path, uses.at(hash));
      }
      own_use.emplace(hash, frame.path);
    }
    if (!unusable_views_.contains(view->name)) first_use.merge(own_use);
  }
}

// A file that has gone since it was first read counts as unchanged.
void WorkDirectory::read_settings_files() {
  if (!ready_dem_.empty()) files_.note_dem(ready_dem_.string());
  for (const Option& option : setting_options(settings_)) {
    for (const std::string& file : files_of(option)) files_.note_file(file);
  }
  const std::string rover_name = or_default(settings_.rover, kDefaultRover);
  if (!rover_text_.empty() && rover_name.starts_with('/') && !fs::exists(rover_name)) return;
  rover_text_ = read_text(preset_or_file("rovers", rover_name));
}

void WorkDirectory::change_settings(api::Settings changes, const std::vector<std::string>& dropped) {
  if (!changes.rover.empty()) rover_text_.clear();
  Json merged = settings_json(settings_);
  for (const std::string& key : dropped) merged.erase(key);
  merged.update(given_options(setting_options(changes)));
  settings_ = settings_from_json(merged);
  read_settings_files();
  // Only now, so that the faults of a file that is being replaced do not matter.
  rover();
  save();
}

Rover WorkDirectory::rover() const {
  return rover_from_node(parse_yaml(rover_text_, or_default(settings_.rover, kDefaultRover)));
}

Json WorkDirectory::setting_content(const std::string& key) const {
  // The rover may be a preset or the default, and is a file all the same.
  if (key == "rover") return hash_bytes(rover_text_);
  api::Settings settings = settings_;
  for (const Option& option : setting_options(settings)) {
    if (option.key() != key || option.get() == false || !option.given()) continue;
    if (!names_files(option)) return option.get();
    Json hashes = Json::array();
    for (const std::string& file : files_of(option)) hashes.push_back(content(file));
    return hashes;
  }
  return nullptr;
}

void WorkDirectory::undo_changes() const {
  if (!earlier_project_.empty()) write_bytes(root_ / "project.json", earlier_project_);
}

void WorkDirectory::save() {
  if (earlier_project_.empty() && exists(root_)) earlier_project_ = read_bytes(root_ / "project.json");
  Json project = {{"shadowline", SHADOWLINE_VERSION},
                  {"inputs", inputs_},
                  {"settings", settings_json(settings_)},
                  {"warnings", input_warnings_},
                  {"rover", rover_text_}};
  if (!ready_dem_.empty()) project["settings"]["dem"] = ready_dem_.string();
  files_.store(project);
  for (const Survey& stop : stops_) {
    if (is_traverse()) {
      project["stops"].push_back(to_json(stop));
    } else {
      project["survey"] = to_json(stop);
    }
  }
  write_json(root_ / "project.json", with_folder_replaced(project, root_.string() + "/", kInside));
}

}  // namespace shadowline
