#include "calib/given_calibration.h"

#include "calib/model/fit_head.h"
#include "calib/model/labelled_model.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// Standard deviations of a head that is used as drawn. They are a judgement of what landing does, and set only the
// map's sigma.
constexpr double kDrawnPointingSigma = radians(1);
constexpr double kDrawnVergenceSigma = radians(0.5);

// The calibration's entry for this view, or null. A later panorama may use the same name for a view at other angles.
const CalibratedView* find_same_view(const Calibration& given, const View& view) {
  // The Frobenius norm of the rotations' difference, which is √2 times their angle: 0.004°. It allows for rounding in
  // a file, and is far below any step of a panorama.
  constexpr double kSameRotationTolerance = 1e-4;
  const auto named = given.views.find(view.name);
  if (named == given.views.end()) return nullptr;
  const CalibratedView& known = named->second;
  if (!known.listed_pose) return &known;
  const double difference = (known.listed_pose->rotation - view.cameras[kLeft].map_from_camera.rotation).norm();
  return difference < kSameRotationTolerance ? &known : nullptr;
}

// How far the vehicle stands in the map from where it stood when `known` was calibrated. Empty if the calibration does
// not record where that was, so that its poses can only be taken as they are.
std::optional<Vec3> vehicle_shift(const Survey& survey, const View& view, const Calibration& given,
                                  const CalibratedView& known) {
  if (survey.head && given.head) {
    return survey.head->map_from_lander.translation - given.head->map_from_lander.translation;
  }
  if (!survey.head && known.listed_pose) {
    return view.cameras[kLeft].map_from_camera.translation - known.listed_pose->translation;
  }
  return {};
}

CalibratedView shifted_view(CalibratedView view, const std::optional<Vec3>& shift_in_map) {
  // In metres. Less is rounding in a file.
  constexpr double kLeastShift = 1e-6;
  if (!shift_in_map || shift_in_map->norm() < kLeastShift) return view;
  for (Camera& camera : view.cameras) camera.map_from_camera.translation += *shift_in_map;
  if (view.listed_pose) view.listed_pose->translation += *shift_in_map;
  return view;
}

// In radians.
double median_encoder_error(const Calibration& given) {
  std::vector<double> errors;
  errors.reserve(given.views.size());
  for (const auto& [name, view] : given.views) errors.push_back(std::hypot(view.pan_error, view.tilt_error));
  return median(errors);
}

// A view that the calibration has not seen. It has the lenses of one that was seen, and the poses that the head gives
// for its angles. Its own encoder errors are unknown, so their usual size adds to its uncertainty.
CalibratedView unseen_view(const View& view, const Head& head, const Calibration& given) {
  const CalibratedView& seen = given.views.begin()->second;
  const double encoder_error = median_encoder_error(given);
  CalibratedView unseen{.cameras = seen.cameras,
                        .pointing_sigma = std::hypot(seen.pointing_sigma, encoder_error),
                        .vergence_sigma = seen.vergence_sigma,
                        .uncertainty = seen.uncertainty,
                        .heading_sigma = std::hypot(seen.heading_sigma, encoder_error)};
  unseen.uncertainty.ray = std::hypot(seen.uncertainty.ray, encoder_error);
  const std::array<Pose, 2> poses = head.map_from_cameras(view.pan, view.tilt);
  for (const int eye : {kLeft, kRight}) unseen.cameras[eye].map_from_camera = poses[eye];
  return unseen;
}

// A calibration file may list poses alone.
CalibratedView with_missing_lenses_from(const View& view, CalibratedView calibrated) {
  for (const int eye : {kLeft, kRight}) {
    if (calibrated.cameras[eye].lens.size.empty()) calibrated.cameras[eye].lens = view.cameras[eye].lens;
  }
  return calibrated;
}

}  // namespace

Calibration stated_calibration(const Survey& survey) {
  const double pointing = survey.head ? kDrawnPointingSigma : kLabelPointingSigma;
  const double vergence = survey.head ? kDrawnVergenceSigma : kBestParallaxSigma;
  Calibration result{.head = survey.head};
  for (const View& view : survey.views) {
    result.views[view.name] = {.cameras = view.cameras,
                               .pointing_sigma = pointing,
                               .vergence_sigma = vergence,
                               .uncertainty = {.ray = pointing, .parallax = vergence},
                               .heading_sigma = pointing};
  }
  return result;
}

Calibration apply_calibration(const Survey& survey, const Calibration& given) {
  Calibration result = given;
  result.source = "file";
  result.views.clear();
  result.rejected.clear();
  result.head.reset();
  if (survey.head && given.head) {
    result.head = given.head;
    result.head->map_from_lander = survey.head->map_from_lander;
  }
  for (const View& view : survey.views) {
    if (const CalibratedView* known = find_same_view(given, view)) {
      const CalibratedView moved = shifted_view(*known, vehicle_shift(survey, view, given, *known));
      result.views[view.name] = with_missing_lenses_from(view, moved);
    } else if (result.head && !given.views.empty()) {
      result.views[view.name] = with_missing_lenses_from(view, unseen_view(view, *result.head, given));
    } else {
      result.rejected[view.name] = "the calibration has no such view, and no head model to apply to it";
    }
  }
  if (survey.head && !result.head && !result.views.empty()) result.head = fit_head(survey, result.views);
  return result;
}

}  // namespace shadowline
