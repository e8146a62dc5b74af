// Labels use JPL's frames: the rover's is x forward, y right, z down, and the site's is north, east, down. Our vehicle
// frame is x forward, y left, z up.
#include "io/labels/mission_survey.h"

#include <set>

#include "core/error.h"
#include "io/cameras/site_file.h"
#include "io/labels/spacecraft.h"

namespace shadowline {
namespace {

Mat3 map_from_site() {
  Mat3 rotation;
  rotation.row(0) << 0, 1, 0;   // east
  rotation.row(1) << 1, 0, 0;   // north
  rotation.row(2) << 0, 0, -1;  // up
  return rotation;
}

// Half a turn about the forward axis, which is its own inverse.
Mat3 between_rover_and_vehicle() { return rotation_x(kPi); }

std::string position_text(const Label& label) {
  return fmt::format("{} site {} drive {}", label.spacecraft, label.site.value_or(0), label.drive.value_or(0));
}

void describe_vehicle(const Label& label, Survey& survey) {
  const Spacecraft craft = spacecraft_named(label.spacecraft);
  survey.vehicle_boxes = craft.boxes;
  survey.ground_height = craft.ground_height;
  survey.metadata = {{"SPACECRAFT", label.spacecraft}, {"ROVER_POSITION", position_text(label)}};
  if (const auto& at = label.position) {
    survey.metadata["SITE_OFFSET_EAST_NORTH_UP"] = fmt::format("{} {} {}", at->y(), at->x(), -at->z());
  }
}

// The label that speaks for the whole survey: the first left one that gives the attitude, or else the first.
const Label& reference_label(const std::vector<EyePair>& pairs) {
  for (const EyePair& pair : pairs) {
    if (pair[kLeft]->label.attitude) return pair[kLeft]->label;
  }
  return pairs[0][kLeft]->label;
}

// A picture that was made smaller and kept its model has the principal point at or beyond its far corner.
void question_principal_point(const EyeImage& image, std::vector<std::string>& warnings) {
  // As a share of the frame's sides.
  constexpr double kFarCorner = 0.9;
  const Lens& lens = image.camera.lens;
  if (lens.cx < kFarCorner * lens.size.width || lens.cy < kFarCorner * lens.size.height) return;
  warnings.push_back(
      fmt::format("{}: its camera model is centred at {:.0f}, {:.0f} in {} × {} pixels; unless it is the top left part "
                  "of a frame, the model is for a larger picture, and the map is wrong",
                  image.label.image.string(), lens.cx, lens.cy, lens.size.width, lens.size.height));
}

View view_from_pair(const EyePair& pair, const Pose& map_from_rover) {
  View view;
  view.name = pair[kLeft]->label.image.stem().string();
  for (const int eye : {kLeft, kRight}) {
    view.frames[eye] = pair[eye]->frame;
    view.cameras[eye] = {pair[eye]->camera.lens, map_from_rover * pair[eye]->camera.map_from_camera};
  }
  const Vec3 direction_in_vehicle = between_rover_and_vehicle() * pair[kLeft]->direction;
  view.pan = std::atan2(direction_in_vehicle.y(), direction_in_vehicle.x());
  view.tilt = std::asin(direction_in_vehicle.z());
  return view;
}

// The survey of one rover position, with the rover at the map's origin. `names` has the views' names that are taken.
Survey survey_from_pairs(const std::vector<EyePair>& pairs, std::set<std::string>& names,
                         std::vector<std::string>& warnings) {
  const Label& reference = reference_label(pairs);
  if (!reference.attitude) {
    warnings.emplace_back(
        "no label gives the attitude: the rover is taken as level and facing north, so slopes are relative to its "
        "deck");
  }
  const Mat3 site_from_rover = reference.attitude.value_or(Mat3::Identity());

  Survey survey;
  survey.name = position_text(reference);
  survey.map_from_vehicle.rotation = map_from_site() * site_from_rover * between_rover_and_vehicle();
  describe_vehicle(reference, survey);
  for (const EyePair& pair : pairs) {
    const Pose map_from_rover{map_from_site() * pair[kLeft]->label.attitude.value_or(site_from_rover), Vec3::Zero()};
    question_principal_point(*pair[kLeft], warnings);
    View view = view_from_pair(pair, map_from_rover);
    if (!is_safe_name(view.name) || names.contains(view.name)) view.name = fmt::format("view{:03}", names.size());
    names.insert(view.name);
    survey.views.push_back(view);
  }
  return survey;
}

// The index of the first input that is the label's image, or its label, or their folder.
std::size_t input_of(const Label& label, const std::vector<fs::path>& inputs) {
  const auto holds_it = [&](const fs::path& input) {
    const fs::path path = fs::weakly_canonical(input);
    return path == label.image || path == label.data || path == label.record || path == label.image.parent_path();
  };
  return std::ranges::find_if(inputs, holds_it) - inputs.begin();
}

std::vector<std::vector<EyePair>> by_rover_position(const std::vector<EyePair>& pairs,
                                                    const std::vector<fs::path>& inputs) {
  std::vector<std::vector<EyePair>> positions;
  for (const EyePair& pair : pairs) {
    const auto known = std::ranges::find_if(positions, [&](const std::vector<EyePair>& taken) {
      return same_rover_position(pair[kLeft]->label, reference_label(taken));
    });
    if (known == positions.end()) {
      positions.push_back({pair});
    } else {
      known->push_back(pair);
    }
  }
  std::ranges::stable_sort(positions, {}, [&](const std::vector<EyePair>& taken) {
    const Label& label = reference_label(taken);
    return std::tuple(input_of(label, inputs), label.site, label.drive, label.clock);
  });
  return positions;
}

// The origin of the label's site in the site of `first`: north, east, down. A label may say where its own site lies in
// the one before, so the sites in between need labels too.
Vec3 site_offset(const Label& label, const Label& first, const std::vector<EyePair>& pairs) {
  const auto refuse = [&](const char* reason) {
    return InputError("{} is from {}, and {} from {}: {}, so run each on its own", first.image.string(),
                      position_text(first), label.image.string(), position_text(label), reason);
  };
  if (label.spacecraft != first.spacecraft) throw refuse("these are different spacecraft");
  const int from = first.site.value_or(0);
  const int to = label.site.value_or(0);
  Vec3 offset = Vec3::Zero();
  for (int site = std::max(from, to); site > std::min(from, to); --site) {
    const auto defining = std::ranges::find_if(
        pairs, [&](const EyePair& pair) { return pair[kLeft]->label.site == site && pair[kLeft]->label.site_origin; });
    if (defining == pairs.end()) throw refuse("these are different sites, and no label gives the offset between them");
    offset += (*defining)[kLeft]->label.site_origin.value();
  }
  return to > from ? offset : Vec3(-offset);
}

}  // namespace

std::vector<Survey> stops_from_pairs(const std::vector<EyePair>& pairs, const std::vector<fs::path>& inputs,
                                     std::vector<std::string>& warnings) {
  ensure(!pairs.empty(), "a survey has a stereo pair");
  const std::vector<std::vector<EyePair>> positions = by_rover_position(pairs, inputs);
  std::set<std::string> view_names;
  if (positions.size() == 1) return {survey_from_pairs(positions[0], view_names, warnings)};

  const Label& first = reference_label(positions[0]);
  std::map<std::string, int> name_counts;
  std::vector<Survey> stops;
  for (const std::vector<EyePair>& taken : positions) {
    const Label& label = reference_label(taken);
    const Vec3 offset = site_offset(label, first, pairs);
    Survey stop = survey_from_pairs(taken, view_names, warnings);
    stop.odometry = {.has_position = label.position && first.position, .has_attitude = label.attitude.has_value()};
    stop.name = fmt::format("site{}_drive{}", label.site.value_or(0), label.drive.value_or(0));
    // A rover that slipped has two positions under one drive's number.
    if (const int count = ++name_counts[stop.name]; count > 1) stop.name += fmt::format("_{}", count);
    Pose pose = stop.map_from_vehicle;
    if (label.position && first.position) {
      pose.translation = map_from_site() * (offset + *label.position - *first.position);
    }
    stops.push_back(standing_at(stop, pose));
  }
  return stops;
}

}  // namespace shadowline
