#include "pipeline/work_directory.h"

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sys/file.h>
#include <unistd.h>

#include "core/error.h"
#include "core/parallel.h"
#include "io/labels/mission_images.h"
#include "io/presets.h"
#include "io/driving/rover_file.h"
#include "io/cameras/survey_json.h"

namespace shadowline {
namespace {

constexpr const char* kDefaultRover = "idefix";
constexpr std::string_view kInside = "<work directory>/";
constexpr std::array kFileSettings = {"calibration", "dem", "zones", "soil"};

std::vector<std::string> files_of(const Json& settings, const std::string& key) {
  if (!settings.contains(key)) return {};
  return settings[key].is_array() ? settings[key].get<std::vector<std::string>>()
                                  : std::vector{settings[key].get<std::string>()};
}

// A folder that is not ours may be used, unless something in it has the name of a product.
void require_free(const fs::path& root) {
  if (fs::exists(root) && !fs::is_directory(root)) {
    throw InputError("{}: this is a file; name a folder for the products", root.string());
  }
  if (WorkDirectory::exists(root)) return;
  for (const char* name :
       {"summary.json", "calib", "stereo", "dem", "mesh", "panorama", "costmap", "planner", "report"}) {
    if (fs::exists(root / name) && !WorkDirectory::exists(root)) {
      throw InputError("{}: it already holds {}, which Shadowline did not make; name another folder", root.string(),
                       name);
    }
  }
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
  if (!exists(root_)) {
    throw InputError("{}: not a work directory; make one with `shadowline run INPUT -o {}`", root.string(),
                     root.string());
  }
  read_project(root_);
  lock(access);
  const Json project = moved(read_project(root_), false);
  reading_json(root_ / "project.json", [&] {
    project.at("inputs").get_to(inputs_);
    project.at("warnings").get_to(input_warnings_);
    project.at("rover").get_to(rover_text_);
    for (const Json& file : project.at("files")) contents_[file.at(0)] = file.at(1);
    settings_ = project.at("settings");
    if (project.contains("survey")) survey_ = survey_from_json(project["survey"]);
  });
  if (has_frames() &&
      std::all_of(inputs_.begin(), inputs_.end(), [](const std::string& input) { return fs::exists(input); })) {
    read_input();
  }
  find_unusable_views();
  read_settings_files();
}

WorkDirectory::WorkDirectory(const fs::path& root, const std::vector<fs::path>& inputs, Json settings)
    : root_(fs::weakly_canonical(fs::absolute(root))), settings_(std::move(settings)) {
  require_free(root_);
  if (exists(root_)) read_project(root_);
  for (const fs::path& input : inputs) inputs_.push_back(fs::weakly_canonical(input).string());
  read_input();
  find_unusable_views();
  read_settings_files();
  boost::system::error_code error;
  fs::create_directories(root_, error);
  if (error) throw InputError("{}: the folder cannot be made ({}); name another", root_.string(), error.message());
  lock(Access::kWrite);
  save();
}

WorkDirectory::~WorkDirectory() {
  if (lock_ >= 0) close(lock_);
}

// The system drops the lock when its process dies, so a killed run leaves none behind.
void WorkDirectory::lock(Access access) {
  const bool writing = access == Access::kWrite;
  const fs::path file = root_ / ".lock";
  lock_ = open(file.c_str(), (writing ? O_RDWR | O_CREAT : O_RDONLY) | O_CLOEXEC, 0666);
  if (lock_ < 0 && writing) throw std::system_error(errno, std::generic_category(), file.string());
  const int kind = writing ? LOCK_EX : LOCK_SH;
  if (lock_ >= 0 && flock(lock_, kind | LOCK_NB) != 0) {
    spdlog::info("waiting for another run on {} to finish", root_.string());
    flock(lock_, kind);
  }
  if (!writing) return;
  std::vector<fs::path> unfinished;
  boost::system::error_code error;
  for (fs::recursive_directory_iterator entry(root_, error), end; entry != end; entry.increment(error)) {
    if (entry.depth() >= 2) entry.disable_recursion_pending();
    if (is_unfinished(entry->path())) unfinished.push_back(entry->path());
  }
  for (const fs::path& path : unfinished) fs::remove(path, error);
}

void WorkDirectory::while_shared(const std::function<void()>& wait) const {
  flock(lock_, LOCK_SH);
  wait();
  flock(lock_, LOCK_EX);
}

void WorkDirectory::read_input() {
  if (inputs_.empty()) return;
  SurveyInput input = read_survey({inputs_.begin(), inputs_.end()});
  survey_ = std::move(input.survey);
  input_warnings_ = std::move(input.warnings);
  std::vector<std::pair<std::string, std::string>> files;
  for (const View& view : survey_->views) {
    for (const FrameFile& frame : view.frames) files.insert(files.end(), {{frame.path, ""}, {frame.mask, ""}});
  }
  parallel_for(static_cast<int>(files.size()), [&](int index) {
    auto& [path, hash] = files[index];
    try {
      if (!path.empty()) hash = hash_file(path);
    } catch (const InputError&) {
      hash = "";  // reading the frame will say why
    }
  });
  for (const auto& [path, hash] : files) contents_[path] = hash;
}

void WorkDirectory::find_unusable_views() {
  if (!survey_) return;
  std::map<std::string, std::string> first_use;
  for (const View& view : survey_->views) {
    std::map<std::string, std::string> own;
    for (const FrameFile& frame : view.frames) {
      const std::string hash = content(frame.path);
      const auto earlier = first_use.find(hash);
      if (!hash.empty() && (earlier != first_use.end() || !own.emplace(hash, frame.path).second)) {
        unusable_views_[view.name] = fmt::format("{}: a duplicate of {}; list the right frame", frame.path,
                                                 earlier != first_use.end() ? earlier->second : own[hash]);
      }
    }
    if (!unusable_views_.contains(view.name)) first_use.merge(own);
  }
}

// A file that has gone since it was first read counts as unchanged.
void WorkDirectory::read_settings_files() {
  for (const char* key : kFileSettings) {
    for (const std::string& file : files_of(settings_, key)) {
      if (fs::exists(file) || !contents_.contains(file)) contents_[file] = hash_file(file);
    }
  }
  const std::string rover_name = settings_.value("rover", kDefaultRover);
  if (!rover_text_.empty() && rover_name.starts_with('/') && !fs::exists(rover_name)) return;
  rover_text_ = read_text(preset_or_file("rovers", rover_name));
  rover();
}

void WorkDirectory::change_settings(const Json& changes) {
  for (const auto& [key, value] : changes.items()) {
    settings_.erase(key);
    if (!value.is_null()) settings_[key] = value;
  }
  if (changes.contains("rover")) rover_text_.clear();
  read_settings_files();
  save();
}

bool WorkDirectory::has_frames() const {
  return survey_ && std::any_of(survey_->views.begin(), survey_->views.end(),
                                [](const View& view) { return fs::exists(view.frames[kLeft].path); });
}

Rover WorkDirectory::rover() const {
  return rover_from_node(parse_yaml(rover_text_, settings_.value("rover", kDefaultRover)));
}

std::string WorkDirectory::content(const std::string& path) const {
  const auto found = contents_.find(path);
  return found != contents_.end() ? found->second : "";
}

Json WorkDirectory::setting_content(const std::string& key) const {
  if (key == "rover") return hash_bytes(rover_text_);
  if (!settings_.contains(key)) return nullptr;
  if (std::find(kFileSettings.begin(), kFileSettings.end(), key) == kFileSettings.end()) return settings_[key];
  Json hashes = Json::array();
  for (const std::string& file : files_of(settings_, key)) hashes.push_back(content(file));
  return hashes;
}

Json WorkDirectory::moved(const Json& json, bool to_relative) const {
  if (json.is_string()) {
    const std::string text = json, absolute = root_.string() + "/", relative(kInside);
    const std::string &from = to_relative ? absolute : relative, &to = to_relative ? relative : absolute;
    if (text + "/" == from) return to;
    return text.starts_with(from) ? to + text.substr(from.size()) : text;
  }
  Json result = json;
  if (result.is_structured()) {
    for (Json& child : result) child = moved(child, to_relative);
  }
  return result;
}

void WorkDirectory::save() const {
  Json project = {{"shadowline", SHADOWLINE_VERSION}, {"inputs", inputs_},    {"settings", settings_},
                  {"warnings", input_warnings_},      {"rover", rover_text_}, {"files", Json::array()}};
  for (const auto& [path, hash] : contents_) project["files"].push_back(Json::array({path, hash}));
  if (survey_) project["survey"] = to_json(*survey_);
  write_json(root_ / "project.json", moved(project, true));
}

}  // namespace shadowline
