#include "io/labels/mission_images.h"

#include <map>
#include <set>

#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "io/cameras/site_file.h"
#include "io/labels/mission_survey.h"
#include "io/labels/stereo_pairs.h"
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

void add_visible_files(const fs::path& folder, std::set<fs::path>& files) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const bool hidden = entry.path().filename().string().starts_with('.');
    if (fs::is_regular_file(entry) && !hidden) files.insert(fs::canonical(entry));
  }
}

void add_file_and_its_labels(const fs::path& file, std::set<fs::path>& files) {
  require_file(file);
  files.insert(fs::canonical(file));
  for (const char* ending : {".json", "-metadata.json", ".lbl", ".xml"}) {
    const fs::path label = resolve_path(file, file.stem().string() + ending);
    if (fs::is_regular_file(label)) files.insert(label);
  }
}

// Every file that may be an image or a label. Vehicle masks are neither.
std::set<fs::path> list_mission_files(const std::vector<fs::path>& inputs) {
  // Two images, each with a label.
  constexpr std::size_t kFilesPerPair = 4;
  std::set<fs::path> files;
  for (const fs::path& input : inputs) {
    if (fs::is_directory(input)) {
      add_visible_files(input, files);
    } else {
      add_file_and_its_labels(input, files);
    }
  }
  std::erase_if(files, [](const fs::path& file) { return lower(file.string()).ends_with(".mask.png"); });
  if (files.size() > kFilesPerPair * limits::kViews) {
    throw InputError("{}: {} files, and the limit is {} pairs; name fewer", inputs[0].string(), files.size(),
                     limits::kViews);
  }
  return files;
}

// One label for each file of pixels: of several, the first that has a camera model.
std::map<fs::path, Label> read_labels(const std::set<fs::path>& files, std::vector<std::string>& left_over) {
  std::map<fs::path, Label> labels;
  std::vector<fs::path> unlabelled;
  for (const fs::path& file : files) {
    stop_if_cancelled();
    try {
      if (const auto label = read_label(file)) {
        const auto [entry, added] = labels.emplace(label->data, *label);
        if (!added && !entry->second.model) entry->second = *label;
      } else if (file_kind(file) == FileKind::kPlainImage) {
        unlabelled.push_back(file);
      }
    } catch (const InputError& error) {
      left_over.emplace_back(error.what());
    }
  }
  for (const fs::path& file : unlabelled) {
    if (!labels.contains(file)) {
      left_over.push_back(file.string() + ": it has no label; put its .json, .LBL or .xml beside it");
    }
  }
  return labels;
}

// The images that can be one eye of a pair. Adds a line to `left_over` for each of the others.
std::vector<EyeImage> read_eye_images(const std::set<fs::path>& files, std::vector<std::string>& left_over) {
  std::vector<EyeImage> images;
  for (const auto& [data, label] : read_labels(files, left_over)) {
    stop_if_cancelled();
    try {
      images.push_back(eye_image_from_label(label));
    } catch (const InputError& error) {
      left_over.emplace_back(error.what());
    }
  }
  return images;
}

SurveyInput read_mission_images(const std::vector<fs::path>& inputs) {
  std::vector<std::string> left_over;
  const std::vector<EyeImage> images = read_eye_images(list_mission_files(inputs), left_over);
  const std::vector<EyePair> pairs = find_stereo_pairs(images, left_over);
  if (pairs.empty()) {
    throw InputError(
        "{}: no site.yaml and no stereo pair of labelled images; give a site file, or both eyes' images with their "
        "labels{}{}",
        inputs[0].string(), left_over.empty() ? "" : "\n  ", fmt::join(left_over, "\n  "));
  }
  SurveyInput result;
  result.warnings.reserve(left_over.size());
  for (const std::string& line : left_over) result.warnings.push_back(kLeftOverWarning + line);
  result.survey = survey_from_pairs(pairs, result.warnings);
  return result;
}

}  // namespace

SurveyInput read_survey(const std::vector<fs::path>& inputs) {
  ensure(!inputs.empty(), "a survey has an input");
  for (const fs::path& input : inputs) {
    const auto site = site_file_of(input);
    if (!site) continue;
    if (inputs.size() > 1) {
      throw InputError("{}: a site file lists its own frames; give it as the only input", site->string());
    }
    return {.survey = read_site_file(*site)};
  }
  return read_mission_images(inputs);
}

}  // namespace shadowline
