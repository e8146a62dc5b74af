#include "calib/model/labelled_model.h"

#include "core/error.h"

namespace shadowline {

RigModel labelled_model(const Survey& survey) {
  ensure(!survey.views.empty(), "the survey has views");
  // The eyes can be exposed minutes apart, so the turn between them is looser than the pointing.
  constexpr double kLabelRigSigma = 3 * kLabelPointingSigma;
  RigModel model;
  for (const char* name : {"pointing_east", "pointing_north", "pointing_up"}) {
    model.own.push_back({.name = name, .prior_sigma = kLabelPointingSigma});
  }
  for (const char* name : {"stereo_pitch", "stereo_vergence", "stereo_roll"}) {
    model.own.push_back({.name = name, .prior_sigma = kLabelRigSigma});
  }

  // Each image has a lens of its own. Links show only how the views differ in parallax and in scale.
  const auto parts = lens_parameters(survey.views[0].cameras[kRight].lens, kRight, {}, /*loose=*/false);
  model.own.push_back(parts[kPrincipalX].value());
  model.lens_indices[kRight][kPrincipalX] = kLabelledPrincipalX;
  Parameter focal_length_of_both = parts[kFocalLength].value();
  focal_length_of_both.name = "focal_length";
  model.own.push_back(focal_length_of_both);
  for (LensIndices& lens : model.lens_indices) lens[kFocalLength] = kLabelledFocalLength;

  model.map_from_cameras = [&survey](int view, const Eigen::VectorXd& values) -> std::array<Pose, 2> {
    const StereoCameras& stated = survey.views[view].cameras;
    // The pointing turns the pair about the left camera's centre.
    const Pose map_from_left{
        rotation_from_vector(values.segment<3>(kLabelledPointing)) * stated[kLeft].map_from_camera.rotation,
        stated[kLeft].map_from_camera.translation};
    const Pose right_turn{rotation_from_vector(values.segment<3>(kLabelledRig)), Vec3::Zero()};
    return {map_from_left, map_from_left * stated.left_from_right() * right_turn};
  };
  return model;
}

}  // namespace shadowline
