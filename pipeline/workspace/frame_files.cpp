#include "pipeline/workspace/frame_files.h"

#include <set>

#include "core/error.h"
#include "core/parallel.h"

namespace shadowline {
namespace {

bool can_be_read(const std::string& file) {
  try {
    require_file(file);
    return true;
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

std::set<std::string> image_files_of(const Survey& survey) {
  std::set<std::string> files;
  for (const View& view : survey.views) files.merge(image_files_of(view));
  return files;
}

// Removing all of a pair's files is the way to take it out of a folder.
bool has_lost_some_files(const View& view) {
  const std::set<std::string> files = image_files_of(view);
  return std::ranges::any_of(files, can_be_read) && !std::ranges::all_of(files, can_be_read);
}

}  // namespace

std::map<std::string, std::string> hash_frame_files(const Survey& survey) {
  std::map<std::string, std::vector<std::string>> parts;
  for (const View& view : survey.views) {
    for (const FrameFile& frame : view.frames) {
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

std::vector<std::string> absent_files_of(const View& view, const std::map<std::string, std::string>& contents) {
  const auto is_known = [&](const std::string& path) { return contents.contains(path) && !contents.at(path).empty(); };
  std::vector<std::string> files;
  for (const FrameFile& frame : view.frames) {
    if (is_known(frame.path)) std::ranges::copy(frame.image_files(), std::back_inserter(files));
    if (is_known(frame.mask)) files.push_back(frame.mask);
    if (is_known(frame.flat)) files.push_back(frame.flat);
  }
  std::erase_if(files, can_be_read);
  return files;
}

SurveyInput read_survey_again(const std::vector<fs::path>& inputs, const std::optional<Survey>& earlier) {
  if (!earlier || earlier->head || std::ranges::none_of(earlier->views, has_lost_some_files))
    return read_survey(inputs);
  try {
    SurveyInput input = read_survey(inputs);
    if (!std::ranges::includes(image_files_of(*earlier), image_files_of(input.survey))) return input;
  } catch (const InputError&) {
    // The pair that has lost its files was the only one.
  }
  return {.survey = *earlier};
}

}  // namespace shadowline
