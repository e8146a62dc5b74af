#include "io/labels/mission_images.h"

#include <map>
#include <set>

#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "io/labels/exposures.h"
#include "io/labels/mission_survey.h"
#include "io/labels/stereo_pairs.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

void add_visible_files(const fs::path& folder, std::set<fs::path>& files) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const bool hidden = entry.path().filename().string().starts_with('.');
    if (fs::is_regular_file(entry) && !hidden) files.insert(fs::canonical(entry));
  }
}

void add_file_and_its_labels(const fs::path& file, std::set<fs::path>& files) {
  require_file(file);
  files.insert(fs::canonical(file));
  for (const fs::path& label : label_files_beside(file)) files.insert(label);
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

// Why files are not in the survey.
struct UnusedFiles {
  // A line for each that looks as if it should have been.
  std::vector<std::string> left_over;
  SetAside set_aside;
};

// Archives give a browse picture its image's name, perhaps with a size added, as in NAME_800.jpg. A raw image's name is
// its record's id and a version.
bool is_copy_of(const fs::path& picture, const Label& label) {
  const std::string name = lower(picture.stem().string());
  const auto is_followed_by_size = [&](std::size_t at) { return name.size() == at || name[at] == '_'; };
  const std::string product = lower(label.data.stem().string());
  if (name.starts_with(product) && is_followed_by_size(product.size())) return true;
  const std::string id = lower(label.record_id);
  return !id.empty() && name.starts_with(id) && name.size() >= id.size() + kVersionDigits &&
         parse_number(name.substr(id.size(), kVersionDigits)) && is_followed_by_size(id.size() + kVersionDigits);
}

// One label for each file of pixels: of several, the first that says the most.
std::map<fs::path, Label> best_labels(const std::set<fs::path>& files, UnusedFiles& unused) {
  const auto completeness = [](const Label& label) {
    return std::pair(label.model.has_value(), label.attitude.has_value());
  };
  std::map<fs::path, Label> labels;
  std::vector<fs::path> unlabelled;
  for (const fs::path& file : files) {
    stop_if_cancelled();
    try {
      const std::vector<Label> found = read_labels(file);
      for (const Label& label : found) {
        const auto [entry, added] = labels.emplace(label.data, label);
        if (!added && completeness(label) > completeness(entry->second)) entry->second = label;
      }
      if (found.empty() && file_kind(file) == FileKind::kPlainImage) unlabelled.push_back(file);
    } catch (const InputError& error) {
      unused.left_over.emplace_back(error.what());
    }
  }
  for (const fs::path& file : unlabelled) {
    if (labels.contains(file)) continue;
    if (std::ranges::any_of(labels, [&](const auto& entry) { return is_copy_of(file, entry.second); })) {
      unused.set_aside["copies of a labelled image"].push_back(file);
    } else {
      unused.left_over.push_back(file.string() + ": it has no label; put its .json, .LBL or .xml beside it");
    }
  }
  return labels;
}

// The images that can be one eye of a pair.
std::vector<EyeImage> read_eye_images(const std::set<fs::path>& files, UnusedFiles& unused) {
  std::vector<EyeImage> images;
  for (const auto& [data, label] : best_labels(files, unused)) {
    stop_if_cancelled();
    try {
      if (!label.derived_product.empty()) {
        unused.set_aside[fmt::format("derived products ({})", label.derived_product)].push_back(data);
      } else if (label.in_feed && !fs::exists(data)) {
        unused.set_aside["records of a feed whose pictures are not there"].push_back(data);
      } else {
        images.push_back(eye_image_from_label(label));
      }
    } catch (const InputError& error) {
      unused.left_over.emplace_back(error.what());
    }
  }
  // A frame that is joined from tiles may also be there as one smaller image.
  return best_of_each_exposure(with_tiles_joined(best_of_each_exposure(images, unused.set_aside)), unused.set_aside);
}

// A line for each reason.
std::vector<std::string> set_aside_lines(const SetAside& set_aside) {
  // An archive's folder can hold hundreds of each kind.
  constexpr std::size_t kMostNames = 6;
  std::vector<std::string> lines;
  for (const auto& [reason, files] : set_aside) {
    std::vector<std::string> names;
    for (std::size_t index = 0; index < std::min(files.size(), kMostNames); ++index) {
      names.push_back(files[index].filename().string());
    }
    const std::string more = files.size() > kMostNames ? fmt::format(" and {} more", files.size() - kMostNames) : "";
    lines.push_back(fmt::format("set aside, as {}: {}{}", reason, fmt::join(names, ", "), more));
  }
  return lines;
}

}  // namespace

bool holds_labels(const fs::path& folder) {
  std::set<fs::path> files;
  add_visible_files(folder, files);
  return std::ranges::any_of(files, [](const fs::path& file) {
    try {
      return !read_labels(file).empty();
    } catch (const InputError&) {
      return false;
    }
  });
}

SurveyInput read_mission_images(const std::vector<fs::path>& inputs) {
  UnusedFiles unused;
  std::vector<std::string>& left_over = unused.left_over;
  const std::vector<EyeImage> images = read_eye_images(list_mission_files(inputs), unused);
  SurveyInput result{.warnings = set_aside_lines(unused.set_aside)};
  const std::vector<EyePair> pairs = find_stereo_pairs(images, left_over);
  if (pairs.empty()) {
    left_over.insert(left_over.end(), result.warnings.begin(), result.warnings.end());
    throw InputError(
        "{}: no site.yaml and no stereo pair of labelled images; give a site file, or both eyes' images with their "
        "labels. Subfolders are searched only for site.yaml{}{}",
        inputs[0].string(), left_over.empty() ? "" : "\n  ", fmt::join(left_over, "\n  "));
  }
  for (const std::string& line : left_over) result.warnings.push_back(kLeftOverWarning + line);
  result.stops = stops_from_pairs(pairs, inputs, result.warnings);
  return result;
}

}  // namespace shadowline
