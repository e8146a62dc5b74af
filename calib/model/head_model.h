#pragma once

#include "calib/model/rig_model.h"

// The parameters of a pan-tilt stereo head.
namespace shadowline {

// The standard deviation of an encoder's reading. A judgement: it matters only where few matches tie a view down.
constexpr double kEncoderSigma = radians(0.15);
// Five standard deviations. A larger error is a wrong entry in the list of views, not noise.
constexpr double kLargestEncoderError = radians(0.75);

// A change of the rig, in radians: the right camera's turn as a rotation vector in its own frame, and then the
// baseline's swing. The baseline's length is not among them, because images cannot show scale. For a vertical
// rig the axes are turned with the baseline, so that the pitch is still about it.
enum RigIndex { kRigPitch, kRigVergence, kRigRoll, kRigBaselineDown, kRigBaselineForward, kRigSize };

// Where a head's mechanics are among its shared parameters. The lenses' parts follow.
enum HeadIndex {
  kTiltAxisLean,
  kTiltAxisOffset,
  // The left camera's pose on the head.
  kMountYaw,
  kMountUp,
  kMountRoll,
  kMountPitch,
  kMountForward,
  kMountLeft,
  // The rig, in the order of `RigIndex`.
  kStereoPitch,
  kStereoVergence,
  kStereoRoll,
  kBaselineDown,
  kBaselineForward,
  kHeadSize
};

// A view's own parameters.
enum EncoderIndex { kPanError, kTiltError, kEncoderCount };

// The tilt axis, the mount, the rig and the lenses are shared, and each view has its two encoder errors. The model
// refers to `survey`.
RigModel head_model(const Survey& survey, bool loose_lenses);

// `change` has `kRigSize` values.
Pose changed_rig(const Pose& left_from_right, const double* change);
// `change` has `kHeadSize` values.
Head changed_head(const Head& drawn, const double* change);
// The inverse of `changed_head`.
Eigen::VectorXd head_change(const Head& drawn, const Head& head);

}  // namespace shadowline
