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

}  // namespace

Survey survey_from_pairs(const std::vector<EyePair>& pairs, std::vector<std::string>& warnings) {
  ensure(!pairs.empty(), "a survey has a stereo pair");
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
  std::set<std::string> names;
  for (const EyePair& pair : pairs) {
    const Label& left = pair[kLeft]->label;
    if (!same_rover_position(left, reference)) {
      throw InputError(
          "{} is from {}, and {} from another place ({}): a map is of one rover position, so run each on its own",
          reference.image.string(), position_text(reference), left.image.string(), position_text(left));
    }
    const Pose map_from_rover{map_from_site() * left.attitude.value_or(site_from_rover),
                              survey.map_from_vehicle.translation};
    question_principal_point(*pair[kLeft], warnings);
    View view = view_from_pair(pair, map_from_rover);
    if (!is_safe_name(view.name) || !names.insert(view.name).second) {
      view.name = fmt::format("view{:03}", survey.views.size());
    }
    survey.views.push_back(view);
  }
  return survey;
}

}  // namespace shadowline
