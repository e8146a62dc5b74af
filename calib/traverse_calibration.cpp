#include "calib/traverse_calibration.h"

#include "calib/given_calibration.h"
#include "core/error.h"

namespace shadowline {
namespace {

using StopGroup = std::vector<const Survey*>;

// The stops that have cameras, with those of one head together.
std::vector<StopGroup> group_by_head(const std::vector<Survey>& stops) {
  std::vector<StopGroup> groups;
  for (const Survey& stop : stops) {
    if (stop.views.empty()) continue;
    const auto same =
        std::ranges::find_if(groups, [&](const StopGroup& group) { return have_same_head(*group[0], stop); });
    if (same == groups.end()) {
      groups.push_back({&stop});
    } else {
      same->push_back(&stop);
    }
  }
  return groups;
}

// All the views of the stops, as if the vehicle had stood level at the map's origin for each.
Survey joint_survey(const StopGroup& group) {
  Survey joint = standing_at(*group[0], Pose());
  if (group.size() > 1) joint.name += " to " + group.back()->name;
  for (int index = 1; index < std::ssize(group); ++index) {
    Survey stop = standing_at(*group[index], Pose());
    for (View& view : stop.views) view.stop = index;
    joint.views.insert(joint.views.end(), stop.views.begin(), stop.views.end());
  }
  return joint;
}

// A calibrated view goes with its `listed_pose`, from which a later run learns where its stop stood.
void move_views_of_stop(const Survey& stop, const Pose& motion, Calibration& calibration) {
  for (const View& view : stop.views) {
    if (!calibration.views.contains(view.name)) continue;
    CalibratedView& calibrated = calibration.views.at(view.name);
    for (Camera& camera : calibrated.cameras) camera.map_from_camera = motion * camera.map_from_camera;
    if (calibrated.listed_pose) calibrated.listed_pose = motion * *calibrated.listed_pose;
  }
}

void note_listed_poses(const std::vector<Survey>& stops, Calibration& calibration) {
  for (const View* view : views_of(stops)) {
    if (!calibration.views.contains(view->name)) continue;
    CalibratedView& calibrated = calibration.views.at(view->name);
    calibrated.listed_pose = view->cameras[kLeft].map_from_camera;
    calibrated.listed_angles = Vec2(view->pan, view->tilt);
  }
}

// From a calibration of their `joint_survey` to one of the stops as they are stated.
Calibration at_stated_poses(Calibration calibration, const StopGroup& group) {
  for (const Survey* stop : group) move_views_of_stop(*stop, stop->map_from_vehicle, calibration);
  if (calibration.head) calibration.head->map_from_lander = group.back()->map_from_vehicle;
  return calibration;
}

// Adds the calibration of other cameras. The residuals become the worse of the two, and the fit is no longer of all.
void add_other_cameras(Calibration other, const std::string& first_stop, Calibration& all) {
  all.views.merge(other.views);
  all.rejected.merge(other.rejected);
  for (CalibratedParameter& parameter : other.parameters) {
    parameter.name = first_stop + "/" + parameter.name;
    all.parameters.push_back(parameter);
  }
  for (const std::string& warning : other.warnings) {
    if (std::ranges::count(all.warnings, warning) == 0) all.warnings.push_back(warning);
  }
  for (const auto residual : {&Calibration::epipolar_before, &Calibration::epipolar_after,
                              &Calibration::reprojection_before, &Calibration::reprojection_after}) {
    all.*residual = std::max(all.*residual, other.*residual);
  }
  all.head.reset();
  all.fit.reset();
}

bool has_view_of(const Calibration& calibration, const StopGroup& group) {
  return std::ranges::any_of(group, [&](const Survey* stop) {
    return std::ranges::any_of(stop->views, [&](const View& view) { return calibration.views.contains(view.name); });
  });
}

// Under another name a view is no longer applied, but still lends its lenses to those that the calibration has not
// seen.
void retire_view(const std::string& name, Calibration& given) {
  if (auto known = given.views.extract(name)) {
    known.key() += "/earlier";
    given.views.insert(std::move(known));
  }
}

// Retires the calibration's views that have the name of one of the stop's, but other angles.
void retire_other_views(const Survey& stop, Calibration& given) {
  // In radians. It allows for rounding in a file.
  constexpr double kSameAngles = 1e-4;
  for (const View& view : stop.views) {
    const auto known = given.views.find(view.name);
    if (known == given.views.end() || !known->second.listed_angles) continue;
    if ((*known->second.listed_angles - Vec2(view.pan, view.tilt)).norm() >= kSameAngles) retire_view(view.name, given);
  }
}

// Moves the stop's views, and the head, from where the calibration has the stop to where it is now stated. The two
// differ if its odometry was edited, or if the calibration has the solved poses. If the views do not all turn alike, it
// is the head that was edited, and they are retired.
void move_to_stated_pose(const Survey& stop, Calibration& given) {
  // Of the rotations' difference. It allows for rounding in a file.
  constexpr double kSameTurn = 1e-4;
  if (given.head) given.head->map_from_lander = stop.map_from_vehicle;
  std::vector<Pose> motions;
  for (const View& view : stop.views) {
    const auto known = given.views.find(view.name);
    if (known == given.views.end() || !known->second.listed_pose || !known->second.listed_angles) continue;
    motions.push_back(view.cameras[kLeft].map_from_camera * known->second.listed_pose->inverse());
  }
  if (motions.empty()) return;
  const bool turn_alike = std::ranges::all_of(
      motions, [&](const Pose& motion) { return (motion.rotation - motions[0].rotation).norm() < kSameTurn; });
  if (turn_alike) {
    move_views_of_stop(stop, motions[0], given);
    return;
  }
  for (const View& view : stop.views) retire_view(view.name, given);
}

}  // namespace

Calibration calibrate_traverse(const std::vector<Survey>& stops,
                               const std::function<Calibration(const Survey&)>& calibrate_survey) {
  std::optional<Calibration> all;
  for (const StopGroup& group : group_by_head(stops)) {
    const Calibration own =
        group[0]->head ? at_stated_poses(calibrate_survey(joint_survey(group)), group) : calibrate_survey(*group[0]);
    if (all) {
      add_other_cameras(own, group[0]->name, *all);
    } else {
      all = own;
    }
  }
  if (all) note_listed_poses(stops, *all);
  return all.value_or(Calibration());
}

Calibration apply_to_traverse(const std::vector<Survey>& stops, const Calibration& given) {
  const std::vector<StopGroup> groups = group_by_head(stops);
  Calibration all = given;
  all.source = "file";
  all.views.clear();
  all.rejected.clear();
  for (const StopGroup& group : groups) {
    Calibration for_group = given;
    if (groups.size() > 1 && !has_view_of(given, group)) for_group.head.reset();
    for (const Survey* stop : group) {
      retire_other_views(*stop, for_group);
      move_to_stated_pose(*stop, for_group);
      Calibration own = apply_calibration(*stop, for_group);
      all.views.merge(own.views);
      all.rejected.merge(own.rejected);
      all.head = own.head;
    }
  }
  if (groups.size() != 1) all.head.reset();
  note_listed_poses(stops, all);
  return all;
}

std::optional<std::string> question_cameras(const std::vector<Survey>& stops, const Calibration& calibration) {
  // More than any calibration moves or turns a camera on its vehicle. The first is in metres.
  constexpr double kFarOff = 0.1;
  constexpr double kFarTurned = radians(10);
  for (const View* view : views_of(stops)) {
    if (!calibration.views.contains(view->name)) continue;
    const Pose& calibrated = calibration.views.at(view->name).cameras[kLeft].map_from_camera;
    const Pose& stated = view->cameras[kLeft].map_from_camera;
    const double distance = (calibrated.translation - stated.translation).norm();
    const double turn = Eigen::AngleAxisd(calibrated.rotation * stated.rotation.transpose()).angle();
    if (distance < kFarOff && turn < kFarTurned) continue;
    return fmt::format(
        "the calibration has view {} {:.2f} m and {:.1f}° from where its stop puts it, so the stops' poses will be as "
        "far off: state the positions and attitudes that the calibration was made with",
        view->name, distance, degrees(turn));
  }
  return {};
}

Calibration corrected_calibration(Calibration calibration, const std::vector<Survey>& stops,
                                  const std::vector<Pose>& corrections) {
  ensure(corrections.size() == stops.size(), "each stop has a correction");
  for (std::size_t index = 0; index < stops.size(); ++index) {
    const Survey& stop = stops[index];
    move_views_of_stop(stop, corrections[index], calibration);
    if (calibration.head && stop.head) calibration.head->map_from_lander = corrections[index] * stop.map_from_vehicle;
  }
  return calibration;
}

}  // namespace shadowline
