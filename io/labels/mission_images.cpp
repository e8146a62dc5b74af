#include "io/labels/mission_images.h"

#include <set>

#include "core/error.h"
#include "core/limits.h"
#include "io/cameras/site_file.h"
#include "io/images/image_file.h"
#include "io/labels/label.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

struct Shot {
  Label label;
  // In the rover's frame.
  Camera camera;
  Vec3 direction;
  double reach = 0;
};
using ShotPair = std::array<const Shot*, 2>;

std::vector<fs::path> list_files(const std::vector<fs::path>& inputs) {
  std::set<fs::path> files;
  for (const fs::path& input : inputs) {
    if (!fs::is_directory(input)) {
      require_file(input);
      files.insert(fs::canonical(input));
      // A picture named alone brings its label.
      for (const char* ending : {".json", "-metadata.json", ".lbl", ".xml"}) {
        const fs::path label = resolve_path(input, input.stem().string() + ending);
        if (fs::is_regular_file(label)) files.insert(label);
      }
      continue;
    }
    for (const fs::directory_entry& entry : fs::directory_iterator(input)) {
      if (fs::is_regular_file(entry) && !entry.path().filename().string().starts_with('.')) {
        files.insert(fs::canonical(entry));
      }
    }
  }
  return {files.begin(), files.end()};
}

// One label for each image: of several, the first that has a camera model.
std::map<fs::path, Label> read_labels(const std::vector<fs::path>& files, std::vector<std::string>& left_over) {
  std::map<fs::path, Label> labels;
  std::vector<fs::path> unlabelled;
  for (const fs::path& file : files) {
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

Shot shot_from_label(Label label) {
  const std::string name = label.image.string();
  if (!fs::exists(label.data)) throw InputError("{}: it has a label, but the image is missing", label.data.string());
  if (!label.model) throw InputError("{}: its label has no camera model", name);
  if (!label.eye) throw InputError("{}: {} is not one eye of a stereo camera", name, label.instrument);
  if (label.size.empty()) label.size = read_image(label.image).size();
  Camera camera = *camera_from_cahv(*label.model, label.size);
  if (label.model_frame.starts_with("SITE") && label.attitude && label.position) {
    camera.map_from_camera = Pose{*label.attitude, *label.position}.inverse() * camera.map_from_camera;
  } else if (!label.model_frame.empty() && !label.model_frame.starts_with("ROVER") &&
             !label.model_frame.starts_with("LANDER")) {
    throw InputError("{}: its camera model is in {}, which the label does not tie to the vehicle", name,
                     label.model_frame);
  }
  const Field field(camera.lens);
  return {label, camera, camera.map_from_camera.rotation * field.middle(), field.reach()};
}

bool same_position(const Label& a, const Label& b) {
  return a.spacecraft == b.spacecraft && a.site == b.site && a.drive == b.drive &&
         (!a.position || !b.position || (*a.position - *b.position).norm() < 0.05);
}

std::string instrument_family(const Label& label) {
  std::string name = upper(label.instrument);
  for (const std::string_view side : {"LEFT", "RIGHT"}) {
    if (const std::size_t at = name.find(side); at != std::string::npos) name.erase(at, side.size());
  }
  return name;
}

// Lower is better; empty if they are no pair. The clock only breaks ties: eyes can be exposed minutes apart.
std::optional<double> pairing_cost(const Shot& left, const Shot& right) {
  if (left.label.eye != kLeft || right.label.eye != kRight || !same_position(left.label, right.label) ||
      instrument_family(left.label) != instrument_family(right.label)) {
    return {};
  }
  const Pose rig = left.camera.map_from_camera.inverse() * right.camera.map_from_camera;
  const double zoom = std::abs(std::log(left.camera.lens.focal_length() / right.camera.lens.focal_length()));
  const double apart = angle_between(left.direction, right.direction);
  if (zoom > 0.1 || rig.translation.norm() < 0.005 || apart > std::max(left.reach / 2, radians(4))) return {};
  const double delay = std::abs(left.label.clock.value_or(0) - right.label.clock.value_or(0));
  return degrees(apart) + 10 * zoom + (left.label.filter == right.label.filter ? 0 : 0.05) + 0.01 * std::log1p(delay);
}

std::vector<ShotPair> find_pairs(const std::vector<Shot>& shots, std::vector<std::string>& left_over) {
  std::multimap<double, ShotPair> candidates;
  for (const Shot& left : shots) {
    for (const Shot& right : shots) {
      if (const auto cost = pairing_cost(left, right)) candidates.emplace(*cost, ShotPair{&left, &right});
    }
  }
  std::set<const Shot*> used;
  std::vector<ShotPair> pairs;
  for (const auto& [cost, pair] : candidates) {
    if (used.contains(pair[kLeft]) || used.contains(pair[kRight])) continue;
    used.insert(pair.begin(), pair.end());
    pairs.push_back(pair);
  }
  std::sort(pairs.begin(), pairs.end());
  for (const Shot& shot : shots) {
    if (used.contains(&shot)) continue;
    left_over.push_back(fmt::format("{}: no {} image has the same rover position, pointing and zoom",
                                    shot.label.image.string(), kEyeNames[1 - *shot.label.eye]));
  }
  return pairs;
}

std::string position_text(const Label& label) {
  return fmt::format("{} site {} drive {}", label.spacecraft, label.site.value_or(0), label.drive.value_or(0));
}

// Sizes are from published dimensions and from the frames in which the hardware shows, with room to spare.
void describe_vehicle(const Label& label, Survey& survey) {
  const std::string craft = upper(label.spacecraft);
  survey.safe_radius = 5;
  if (craft == "M20" || contains(craft, "2020")) {
    survey.vehicle_boxes = {Box3(Vec3(-2.1, -1.0, 0.45), Vec3(2.0, 1.0, 1.55)),  // body, power source, stowed arm
                            Box3(Vec3(-1.5, 0.8, 0.1), Vec3(1.55, 1.4, 1.1)),    // left wheels and suspension
                            Box3(Vec3(-1.5, -1.4, 0.1), Vec3(1.55, -0.8, 1.1))};
  }
  if (craft.starts_with("MER") || contains(craft, "EXPLORATION ROVER")) survey.ground_height = -0.3;
  if (craft.starts_with("NSYT") || contains(craft, "INSIGHT")) survey.ground_height = -1;
  survey.metadata = {{"SPACECRAFT", label.spacecraft}, {"ROVER_POSITION", position_text(label)}};
  if (const auto& at = label.position) {
    survey.metadata["SITE_OFFSET_EAST_NORTH_UP"] = fmt::format("{} {} {}", at->y(), at->x(), -at->z());
  }
}

SurveyInput survey_from_pairs(const std::vector<ShotPair>& pairs, std::vector<std::string> warnings) {
  const auto with_attitude =
      std::find_if(pairs.begin(), pairs.end(), [](const ShotPair& pair) { return pair[kLeft]->label.attitude; });
  const Label& reference = (with_attitude != pairs.end() ? *with_attitude : pairs[0])[kLeft]->label;
  if (!reference.attitude) {
    warnings.emplace_back(
        "no label gives the attitude: the rover is taken as level and facing north, so slopes are relative to its "
        "deck");
  }
  Mat3 map_from_site;
  map_from_site << 0, 1, 0, 1, 0, 0, 0, 0, -1;
  const Mat3 attitude = reference.attitude.value_or(Mat3::Identity());

  Survey survey;
  survey.name = position_text(reference);
  survey.map_from_vehicle.rotation = map_from_site * attitude * rotation_x(kPi);
  describe_vehicle(reference, survey);
  std::set<std::string> names;
  for (const ShotPair& pair : pairs) {
    const Label& left = pair[kLeft]->label;
    if (!same_position(left, reference)) {
      throw InputError(
          "{} is from {}, and {} from another place ({}): a map is of one rover position, so run each on its own",
          reference.image.string(), position_text(reference), left.image.string(), position_text(left));
    }
    View view;
    view.name = left.image.stem().string();
    if (!is_safe_name(view.name) || !names.insert(view.name).second) {
      view.name = fmt::format("view{:03}", survey.views.size());
    }
    const Pose map_from_rover{map_from_site * left.attitude.value_or(attitude), Vec3::Zero()};
    for (const int eye : {kLeft, kRight}) {
      const Label& label = pair[eye]->label;
      const fs::path mask = resolve_path(label.image, label.image.stem().string() + ".mask.png");
      view.frames[eye] = {label.image.string(), fs::exists(mask) ? mask.string() : "", label.bayer};
      view.cameras[eye] = {pair[eye]->camera.lens, map_from_rover * pair[eye]->camera.map_from_camera};
    }
    const Vec3 ahead = rotation_x(kPi) * pair[kLeft]->direction;
    view.pan = std::atan2(ahead.y(), ahead.x());
    view.tilt = std::asin(ahead.z());
    survey.views.push_back(view);
  }
  return {survey, std::move(warnings)};
}

std::optional<fs::path> site_file_of(const fs::path& input) {
  const std::string extension = lower(input.extension().string());
  if (!fs::is_directory(input)) {
    return extension == ".yaml" || extension == ".yml" ? std::optional(input) : std::nullopt;
  }
  for (const char* name : {"site.yaml", "site.yml"}) {
    if (const fs::path file = resolve_path(input / name, name); fs::exists(file)) return file;
  }
  return {};
}

}  // namespace

SurveyInput read_survey(const std::vector<fs::path>& inputs) {
  for (const fs::path& input : inputs) {
    const auto site = site_file_of(input);
    if (site && inputs.size() > 1) {
      throw InputError("{}: a site file lists its own frames; give it as the only input", site->string());
    }
    if (site) return {read_site_file(*site), {}};
  }
  std::vector<fs::path> files = list_files(inputs);
  std::erase_if(files, [](const fs::path& file) { return lower(file.string()).ends_with(".mask.png"); });
  if (files.size() > std::size_t{4} * limits::kViews) {
    throw InputError("{}: {} files, and the limit is {} pairs; name fewer", inputs[0].string(), files.size(),
                     limits::kViews);
  }
  std::vector<std::string> left_over;
  std::vector<Shot> shots;
  for (const auto& [data, label] : read_labels(files, left_over)) {
    try {
      shots.push_back(shot_from_label(label));
    } catch (const InputError& error) {
      left_over.emplace_back(error.what());
    }
  }
  const std::vector<ShotPair> pairs = find_pairs(shots, left_over);
  if (pairs.empty()) {
    throw InputError(
        "{}: no site.yaml and no stereo pair of labelled images; give a site file, or both eyes' images with their "
        "labels{}{}",
        inputs[0].string(), left_over.empty() ? "" : "\n  ", fmt::join(left_over, "\n  "));
  }
  for (std::string& line : left_over) line = fmt::format("left over: {}", line);
  return survey_from_pairs(pairs, left_over);
}

}  // namespace shadowline
