#include "pipeline/workspace/input_files.h"

#include "core/error.h"
#include "core/parallel.h"
#include "io/maps/dem_file.h"

namespace shadowline {
namespace {

// An empty file is what a copy leaves when it is broken off, so it counts as one that has gone.
bool can_be_read(const std::string& file) {
  try {
    require_file(file);
    return !fs::is_empty(file);
  } catch (const InputError&) {
    return false;
  }
}

std::set<std::string> image_files_of(const View& view) {
  std::set<std::string> files;
  for (const FrameFile& frame : view.frames) {
    for (const std::string& file : frame.image_files()) files.insert(file);
  }
  return files;
}

std::set<std::string> image_files_of(const std::vector<Survey>& stops) {
  std::set<std::string> files;
  for (const View* view : views_of(stops)) files.merge(image_files_of(*view));
  return files;
}

bool has_any_file(const View* view) {
  return std::ranges::any_of(image_files_of(*view), [](const std::string& file) { return fs::exists(file); });
}

// Removing all of a pair's files is the way to take it out of a folder.
bool has_lost_some_files(const View* view) {
  return has_any_file(view) && !std::ranges::all_of(image_files_of(*view), can_be_read);
}

// The hash of each frame, mask and flat field, by its path. It is empty if one of its files cannot be read.
std::map<std::string, std::string> hash_frame_files(const std::vector<Survey>& stops) {
  std::map<std::string, std::vector<std::string>> parts;
  for (const View* view : views_of(stops)) {
    for (const FrameFile& frame : view->frames) {
      parts[frame.mask] = {frame.mask};
      parts[frame.flat] = {frame.flat};
      parts[frame.path] = frame.image_files();
      for (const FrameTile& tile : frame.tiles) {
        if (!tile.mask.empty()) parts[frame.path].push_back(tile.mask);
      }
    }
  }
  const std::vector<std::pair<std::string, std::vector<std::string>>> jobs(parts.begin(), parts.end());
  std::vector<std::pair<std::string, std::string>> hashes(jobs.size());
  parallel_for(static_cast<int>(jobs.size()), [&](int index) {
    const auto& [path, files] = jobs[index];
    hashes[index].first = path;
    // Reading the frame will say why it cannot be read.
    if (!std::ranges::all_of(files, can_be_read)) return;
    for (const std::string& file : files) hashes[index].second += hash_file(file);
  });
  return {hashes.begin(), hashes.end()};
}

}  // namespace

void InputFiles::load(const Json& project) {
  for (const Json& file : project.at("files")) contents_[file.at(0)] = file.at(1);
  dem_files_ = project.value("dem_files", dem_files_);
}

void InputFiles::store(Json& project) const {
  project["files"] = Json::array();
  for (const auto& [path, hash] : contents_) project["files"].push_back(Json::array({path, hash}));
  if (!dem_files_.empty()) project["dem_files"] = dem_files_;
}

std::string InputFiles::content(const std::string& path) const {
  const auto found = contents_.find(path);
  return found != contents_.end() ? found->second : "";
}

std::vector<std::string> InputFiles::absent_from(const View& view) const {
  std::vector<std::string> files;
  for (const FrameFile& frame : view.frames) {
    if (!content(frame.path).empty()) std::ranges::copy(frame.image_files(), std::back_inserter(files));
    if (!content(frame.mask).empty()) files.push_back(frame.mask);
    if (!content(frame.flat).empty()) files.push_back(frame.flat);
  }
  std::erase_if(files, can_be_read);
  return files;
}

void InputFiles::note_file(const std::string& path) {
  if (fs::exists(path) || !contents_.contains(path)) contents_[path] = hash_file(path);
}

void InputFiles::note_dem(const std::string& path) {
  const std::string before = content(path);
  note_file(path);
  // A DEM that has been written anew may well have other files beside it.
  const bool is_another = dem_files_.empty() || dem_files_[0] != path || content(path) != before;
  if (is_another) dem_files_ = {path};
  for (const std::string& file : dem_files_) {
    if (!fs::exists(file)) absent_.insert(file);
  }
  try {
    if (absent_.empty()) dem_files_ = files_of_dem(path);
  } catch (const InputError&) {
    // It is damaged, which reading it will say. What was made from it can still be used.
  }
  for (std::size_t index = 1; index < dem_files_.size(); ++index) note_file(dem_files_[index]);
}

void InputFiles::note_frames(const std::vector<Survey>& stops, const std::function<bool(const View&)>& has_products) {
  std::set<std::string> still_needed;
  for (const View* view : views_of(stops)) {
    if (!has_products(*view)) continue;
    for (const FrameFile& frame : view->frames) still_needed.insert({frame.path, frame.mask, frame.flat});
  }
  for (const auto& [path, hash] : hash_frame_files(stops)) {
    if (!hash.empty() || !still_needed.contains(path)) contents_[path] = hash;
  }
  for (const Survey& stop : stops) {
    if (!stop.cloud.empty()) note_file(stop.cloud);
  }
}

void InputFiles::find_absent_frames(const std::vector<Survey>& stops) {
  for (const View* view : views_of(stops)) std::ranges::copy(absent_from(*view), std::inserter(absent_, absent_.end()));
  for (const Survey& stop : stops) {
    if (!stop.cloud.empty() && !fs::exists(stop.cloud)) absent_.insert(stop.cloud);
  }
}

bool has_any_frame(const std::vector<Survey>& stops) {
  const auto has_cloud = [](const Survey& stop) { return !stop.cloud.empty() && fs::exists(stop.cloud); };
  return std::ranges::any_of(views_of(stops), has_any_file) || std::ranges::any_of(stops, has_cloud);
}

SurveyInput read_survey_again(const std::vector<fs::path>& inputs, const SurveyInput& earlier) {
  if (earlier.stops.empty() || !is_of_mission_images(earlier.stops[0]) ||
      std::ranges::none_of(views_of(earlier.stops), has_lost_some_files)) {
    return read_survey(inputs);
  }
  try {
    SurveyInput input = read_survey(inputs);
    if (!std::ranges::includes(image_files_of(earlier.stops), image_files_of(input.stops))) return input;
  } catch (const InputError&) {
    // Most likely the pair that has lost its files was the only one. Any other fault shows once they are back.
  }
  return earlier;
}

}  // namespace shadowline
