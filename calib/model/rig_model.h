#pragma once

#include <functional>

#include "calib/model/lens_model.h"

namespace shadowline {

// About how well a flight calibration holds the angle between the eyes, in radians. No stated one is trusted more.
constexpr double kBestParallaxSigma = 1e-4;
// An encoder error above this is a wrong entry in the list of views, not noise.
constexpr double kLargestEncoderError = radians(0.75);

// Where a head's mechanics are among its shared parameters. The lenses' parts follow.
enum HeadIndex {
  kLean,
  kOffset,
  kMountYaw,
  kMountUp,
  kMountRoll,
  kMountPitch,
  kMountForward,
  kMountLeft,
  kStereoPitch,
  kStereoVergence,
  kStereoRoll,
  kBaselineDown,
  kBaselineForward,
  kHeadSize
};

// Where things are among a labelled view's own parameters. The pointing and the rig are rotation vectors.
enum LabelledIndex {
  kLabelledPointing = 0,
  kLabelledRig = 3,
  kLabelledVergence = 4,
  kLabelledPrincipalX = 6,
  kLabelledFocalLength = 7
};

// For each part of a lens, its place among a view's parameters; empty if it is not among them.
using LensIndices = std::array<std::optional<int>, kLensParts>;

// How the cameras depend on the parameters that all views share and on those of each view. A view's `values` are the
// shared ones and then its own.
struct RigModel {
  // In the order in which they are given up when the images cannot tell them apart.
  std::vector<Parameter> shared;
  std::vector<Parameter> own;
  std::function<std::array<Pose, 2>(int view, const Eigen::VectorXd& values)> map_from_cameras;
  std::array<LensIndices, 2> lens_indices;

  const Parameter& parameter(Eigen::Index index) const {
    return index < std::ssize(shared) ? shared[index] : own[index - std::ssize(shared)];
  }
  // The shared parameters of a group, but for fixed ones.
  std::vector<Eigen::Index> shared_in(Parameter::Group group) const;
  LensChange lens_change(int eye, const Eigen::VectorXd& values) const;
  StereoCameras cameras(const Survey& survey, int view, const Eigen::VectorXd& values) const;
};

// A head: the tilt axis, the mount, the rig and the lenses are shared, and each view has its two encoder errors.
RigModel head_model(const Survey& survey, bool loose_lenses);
Head changed_head(const Head& drawn, const double* shared);
// The inverse of `changed_head`.
Eigen::VectorXd head_change(const Head& drawn, const Head& head);

// The head that best explains calibrated views, for a calibration that lists only those. Sets their encoder errors.
Head fit_head(const Survey& survey, std::map<std::string, CalibratedView>& views);

// Labelled views: each has its own pointing, rotation between the eyes, shift between their principal points,
// and common change of focal length.
RigModel labelled_model(const Survey& survey);

// The views of each ring: those at one tilt, at least three of them.
std::vector<std::vector<int>> find_rings(const Survey& survey);

}  // namespace shadowline
