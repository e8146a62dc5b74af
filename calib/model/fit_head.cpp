#include "calib/model/fit_head.h"

#include "calib/model/head_model.h"
#include "core/error.h"
#include "core/least_squares.h"

namespace shadowline {
namespace {

// From where a head puts a view's left camera to where it was calibrated, along the map's axes.
struct PoseMisfit {
  // A rotation vector.
  Vec3 turn;
  Vec3 shift;
};

PoseMisfit pose_misfit(const Head& head, const View& view, const CalibratedView& calibrated) {
  const Pose& given = calibrated.cameras[kLeft].map_from_camera;
  const Pose modelled = head.map_from_cameras(view.pan, view.tilt)[kLeft];
  return {.turn = vector_from_rotation(given.rotation * modelled.rotation.transpose()),
          .shift = given.translation - modelled.translation};
}

// Least squares on the left cameras' poses, in which a radian counts as a metre.
Head fit_mechanics(const Head& drawn, const std::vector<const View*>& listed,
                   const std::map<std::string, CalibratedView>& views) {
  constexpr int kResidualsOfView = 6;
  // Against a view's weight of 1. It keeps what the views leave open as drawn, and hardly moves the rest.
  constexpr double kDrawingWeight = 0.005;
  const auto fill_residuals = [&](const double* change, double* residuals) {
    const Head head = changed_head(drawn, change);
    for (const View* view : listed) {
      const PoseMisfit misfit = pose_misfit(head, *view, views.at(view->name));
      Vec3::Map(residuals) = misfit.turn;
      Vec3::Map(residuals + 3) = misfit.shift;
      residuals += kResidualsOfView;
    }
    for (int i = 0; i < kHeadSize; ++i) residuals[i] = kDrawingWeight * change[i];
  };
  const int residual_count = kResidualsOfView * static_cast<int>(listed.size()) + kHeadSize;
  const Minimum minimum = minimise(kHeadSize, residual_count, fill_residuals);
  // The views keep their own poses either way, and their encoder errors then take up the whole misfit.
  if (!minimum.found) return drawn;
  return changed_head(drawn, minimum.parameters.data());
}

}  // namespace

Head fit_head(const Survey& survey, std::map<std::string, CalibratedView>& views) {
  ensure(survey.head && !views.empty(), "there are a drawn head and calibrated views to fit it to");
  std::vector<const View*> listed;
  for (const View& view : survey.views) {
    if (views.contains(view.name)) listed.push_back(&view);
  }
  Head head = fit_mechanics(*survey.head, listed, views);
  head.left_from_right = views.begin()->second.cameras.left_from_right();
  for (const View* view : listed) {
    CalibratedView& calibrated = views.at(view->name);
    const Vec3 turn_in_lander = head.map_from_lander.rotation.transpose() * pose_misfit(head, *view, calibrated).turn;
    calibrated.pan_error = turn_in_lander.z();
    calibrated.tilt_error = -turn_in_lander.dot(rotation_z(view->pan) * head.tilt_axis());
  }
  return head;
}

}  // namespace shadowline
