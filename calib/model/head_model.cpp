#include "calib/model/head_model.h"

#include "core/error.h"

namespace shadowline {
namespace {

// In the order of `HeadIndex`.
std::vector<Parameter> head_mechanics() {
  // Standard deviations of how landing turns a part, and shifts it in metres. They are generous, so that the images
  // decide wherever they can.
  constexpr double kKnockSigma = radians(2);
  constexpr double kShiftSigma = 0.02;
  const auto turn = [&](const char* name) { return Parameter{.name = name, .prior_sigma = kKnockSigma}; };
  const auto shift = [&](const char* name) {
    return Parameter{.name = name, .unit = CalibratedParameter::Unit::kLength, .prior_sigma = kShiftSigma};
  };
  return {turn("tilt_axis_lean"),  shift("tilt_axis_offset"), turn("mount_yaw"),      shift("mount_up"),
          turn("mount_roll"),      turn("mount_pitch"),       shift("mount_forward"), shift("mount_left"),
          turn("stereo_pitch"),    turn("stereo_vergence"),   turn("stereo_roll"),    turn("baseline_down"),
          turn("baseline_forward")};
}

// The one rotation vector without an x part that takes the unit vector `from` to `to`. Both lie near the x axis.
Vec3 swing_between(const Vec3& from, const Vec3& to) {
  // Each step shrinks the error by about the angle between the two, which is a few degrees.
  constexpr int kSwingSteps = 8;
  Vec3 swing = Vec3::Zero();
  for (int step = 0; step < kSwingSteps; ++step) {
    const Vec3 missing = (rotation_from_vector(swing) * from).cross(to);
    // A turn about `from` does not move it, so one can cancel the x part.
    swing += missing - from * missing.x() / from.x();
  }
  return swing;
}

// The axes in which a rig's changes are given: the left camera's, or for a vertical rig those turned by a quarter, so
// that x runs along the baseline either way.
Mat3 left_from_rig_axes(const Pose& left_from_right) {
  if (!is_vertical(left_from_right)) return Mat3::Identity();
  return rotation_z(std::copysign(kPi / 2, left_from_right.translation.y()));
}

}  // namespace

RigModel head_model(const Survey& survey, bool loose_lenses) {
  ensure(survey.head && !survey.views.empty(), "the survey has a head and views");
  RigModel model;
  model.shared = head_mechanics();
  for (const int eye : {kLeft, kRight}) {
    const auto parts =
        lens_parameters(survey.views[0].cameras[eye].lens, eye, survey.lens_tolerances[eye], loose_lenses);
    for (int part = 0; part < kLensParts; ++part) {
      if (!parts[part]) continue;
      model.lens_indices[eye][part] = static_cast<int>(model.shared.size());
      model.shared.push_back(*parts[part]);
    }
  }
  model.own = {{.name = "pan_error", .prior_sigma = kEncoderSigma},
               {.name = "tilt_error", .prior_sigma = kEncoderSigma}};
  model.map_from_cameras = [&survey](int view, const Eigen::VectorXd& values) {
    const Vec2 encoder_errors = values.tail<kEncoderCount>();
    const double pan = survey.views[view].pan + encoder_errors[kPanError];
    const double tilt = survey.views[view].tilt + encoder_errors[kTiltError];
    return changed_head(*survey.head, values.data()).map_from_cameras(pan, tilt);
  };
  return model;
}

Pose changed_rig(const Pose& left_from_right, const double* change) {
  const Vec3 turn(change[kRigPitch], change[kRigVergence], change[kRigRoll]);
  const Vec3 swing(0, -change[kRigBaselineForward], change[kRigBaselineDown]);
  const Mat3 axes = left_from_rig_axes(left_from_right);
  return {left_from_right.rotation * rotation_from_vector(axes * turn),
          rotation_from_vector(axes * swing) * left_from_right.translation};
}

Head changed_head(const Head& drawn, const double* change) {
  Head head = drawn;
  head.tilt_axis_lean += change[kTiltAxisLean];
  head.tilt_axis_offset += change[kTiltAxisOffset];
  head.head_from_left.rotation = rotation_from_vector({change[kMountRoll], change[kMountPitch], change[kMountYaw]}) *
                                 drawn.head_from_left.rotation;
  head.head_from_left.translation += Vec3(change[kMountForward], change[kMountLeft], change[kMountUp]);
  head.left_from_right = changed_rig(drawn.left_from_right, change + kStereoPitch);
  return head;
}

Eigen::VectorXd head_change(const Head& drawn, const Head& head) {
  const Vec3 turn = vector_from_rotation(head.head_from_left.rotation * drawn.head_from_left.rotation.transpose());
  const Vec3 shift = head.head_from_left.translation - drawn.head_from_left.translation;
  const Mat3 to_rig_axes = left_from_rig_axes(drawn.left_from_right).transpose();
  const Vec3 swing = swing_between(to_rig_axes * drawn.left_from_right.translation.normalized(),
                                   to_rig_axes * head.left_from_right.translation.normalized());
  Eigen::VectorXd change(kHeadSize);
  change[kTiltAxisLean] = head.tilt_axis_lean - drawn.tilt_axis_lean;
  change[kTiltAxisOffset] = head.tilt_axis_offset - drawn.tilt_axis_offset;
  change[kMountRoll] = turn.x();
  change[kMountPitch] = turn.y();
  change[kMountYaw] = turn.z();
  change[kMountForward] = shift.x();
  change[kMountLeft] = shift.y();
  change[kMountUp] = shift.z();
  change.segment<3>(kStereoPitch) =
      to_rig_axes * vector_from_rotation(drawn.left_from_right.rotation.transpose() * head.left_from_right.rotation);
  change[kBaselineDown] = swing.z();
  change[kBaselineForward] = -swing.y();
  return change;
}

}  // namespace shadowline
