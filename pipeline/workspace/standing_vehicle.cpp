#include "pipeline/workspace/standing_vehicle.h"

#include "io/driving/rover_file.h"
#include "io/labels/spacecraft.h"

namespace shadowline {
namespace {

// In metres from the vehicle. A mast's lowest view begins within this; ground that begins further out was not looked
// for nearer, and the way there says nothing of what the rover faces.
constexpr double kApproachRange = 5;
// The standing circle is wider by so many cells, so that the cell under the rover's centre is free wherever in it that
// is.
constexpr double kStandingSlackCells = 3;
// A rover under this share of a spacecraft's length is not a description of it, but one that it has set down.
constexpr double kLeastLengthShare = 0.5;

Spacecraft spacecraft_of(const Survey& survey) {
  const auto name = survey.metadata.find("SPACECRAFT");
  return survey.head || name == survey.metadata.end() ? Spacecraft() : spacecraft_named(name->second);
}

bool is_a_rover(const Survey& survey) {
  const bool has_driven = survey.odometry.has_value();
  return has_driven || (survey.head ? survey.is_rover : !spacecraft_of(survey).is_lander);
}

bool is_this_rover(const Survey& survey, const Rover& rover) {
  const std::string preset = fitting_preset(survey);
  return is_a_rover(survey) && (preset.empty() || rover.length >= kLeastLengthShare * read_rover(preset).length);
}

}  // namespace

std::optional<Pose2> labelled_pose(const std::optional<Survey>& survey) {
  if (!survey || !is_a_rover(*survey)) return {};
  const Pose& pose = survey->map_from_vehicle;
  return Pose2{pose.translation.head<2>(), heading_of(pose.rotation.col(0).head<2>())};
}

std::string fitting_preset(const Survey& survey) { return spacecraft_of(survey).preset; }

double declared_safe_radius(const Survey& survey) { return is_of_mission_images(survey) ? 0 : survey.safe_radius; }

BlindPatch blind_patch_of(const Survey& survey, const Rover& rover, std::optional<double> safe_radius, double cell) {
  BlindPatch patch{.radius = safe_radius.value_or(declared_safe_radius(survey)),
                   .ground = survey.ground_in_map(),
                   .centre = survey.map_from_vehicle.translation.head<2>()};
  const bool is_fixed_head = survey.head && !is_a_rover(survey);
  if (is_fixed_head || safe_radius == 0) return patch;

  const std::string preset = fitting_preset(survey);
  const double of_spacecraft = preset.empty() ? 0 : read_rover(preset).keep_out_radius();
  patch.standing_radius = std::max(rover.keep_out_radius(), of_spacecraft) + kStandingSlackCells * cell;
  // A scan's first returns say nothing of the ground between them.
  if (survey.views.empty()) return patch;
  patch.approach_range = kApproachRange;
  patch.eye = survey.views.at(0).cameras[kLeft].map_from_camera.translation.head<2>();
  return patch;
}

std::vector<std::vector<Vec2>> boxes_in_the_way(const Survey& survey, const Rover& rover) {
  constexpr int kBoxCorners = 8;
  std::vector<std::vector<Vec2>> outlines;
  if (is_this_rover(survey, rover)) return outlines;
  for (const Box3& box : survey.vehicle_boxes) {
    if (box.min().z() - survey.ground_height >= rover.height() + rover.safety_margin) continue;
    std::vector<Vec2>& corners = outlines.emplace_back();
    for (int corner = 0; corner < kBoxCorners; ++corner) {
      corners.emplace_back((survey.map_from_vehicle * box.corner(static_cast<Box3::CornerType>(corner))).head<2>());
    }
  }
  return outlines;
}

}  // namespace shadowline
