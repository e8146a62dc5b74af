#include "calib/given_calibration.h"

#include "calib/model/rig_model.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// It has the lenses and the rig of a view that was seen, and its pointing is off by the encoders' scatter as well.
CalibratedView unseen_view(const CalibratedView& seen, double encoder_scatter) {
  CalibratedView view{.cameras = seen.cameras,
                      .pointing_sigma = std::hypot(seen.pointing_sigma, encoder_scatter),
                      .vergence_sigma = seen.vergence_sigma,
                      .uncertainty = seen.uncertainty};
  view.uncertainty.ray = std::hypot(seen.uncertainty.ray, encoder_scatter);
  return view;
}

}  // namespace

Calibration stated_calibration(const Survey& survey) {
  // A drawing leaves out what landing did, and a label comes from a flight calibration.
  const double pointing = survey.head ? radians(1) : 1e-3;
  const double vergence = survey.head ? radians(0.5) : kBestParallaxSigma;
  Calibration result{.head = survey.head};
  for (const View& view : survey.views) {
    result.views[view.name] = {.cameras = view.cameras,
                               .pointing_sigma = pointing,
                               .vergence_sigma = vergence,
                               .uncertainty = {.ray = pointing, .parallax = vergence}};
  }
  return result;
}

Calibration apply_calibration(const Survey& survey, const Calibration& given) {
  Calibration result = given;
  result.source = "file";
  result.views.clear();
  result.rejected.clear();
  // How much encoders scatter, which is all that is known of a view that the calibration has not seen.
  std::vector<double> scatter;
  for (const auto& [name, view] : given.views) scatter.push_back(std::hypot(view.pan_error, view.tilt_error));
  std::optional<Head> head = survey.head ? given.head : std::nullopt;
  if (head) head->map_from_lander = survey.head->map_from_lander;
  for (const View& view : survey.views) {
    const auto known = given.views.find(view.name);
    // A later panorama may use the same name for a view at other angles.
    const bool same_view =
        known != given.views.end() &&
        (!known->second.listed_pose ||
         (known->second.listed_pose->rotation - view.cameras[kLeft].map_from_camera.rotation).norm() < 1e-4);
    if (!same_view && (!head || given.views.empty())) {
      result.rejected[view.name] = "the calibration has no such view, and no head model to apply to it";
      continue;
    }
    CalibratedView entry = same_view ? known->second : unseen_view(given.views.begin()->second, median(scatter));
    for (const int eye : {kLeft, kRight}) {
      if (!same_view) entry.cameras[eye].map_from_camera = head->map_from_cameras(view.pan, view.tilt)[eye];
      if (entry.cameras[eye].lens.size.empty()) entry.cameras[eye].lens = view.cameras[eye].lens;
    }
    result.views[view.name] = entry;
  }
  result.head = survey.head && !head && !result.views.empty() ? fit_head(survey, result.views) : head;
  return result;
}

}  // namespace shadowline
