#pragma once

#include <functional>

#include "calib/model/lens_model.h"

namespace shadowline {

// About how well a flight calibration holds the angle between the eyes, in radians. No stated one is trusted more.
constexpr double kBestParallaxSigma = 1e-4;

// For each part of a lens, its place among a view's parameters; empty if it is not among them.
using LensIndices = std::array<std::optional<int>, kLensParts>;

// How the cameras depend on the parameters that all views share and on those of each view. A view's `values` are the
// shared ones and then its own. `head_model` and `labelled_model` make the two kinds.
struct RigModel {
  // In the order in which they are given up when the images cannot tell them apart.
  std::vector<Parameter> shared;
  std::vector<Parameter> own;
  std::function<std::array<Pose, 2>(int view, const Eigen::VectorXd& values)> map_from_cameras;
  std::array<LensIndices, 2> lens_indices;

  // By its place among a view's values.
  const Parameter& parameter(Eigen::Index index) const {
    return index < std::ssize(shared) ? shared[index] : own[index - std::ssize(shared)];
  }
  // The shared parameters of a group, but for fixed ones.
  std::vector<Eigen::Index> shared_in(Parameter::Group group) const;
  LensChange lens_change(int eye, const Eigen::VectorXd& values) const;
  StereoCameras cameras(const Survey& survey, int view, const Eigen::VectorXd& values) const;
};

}  // namespace shadowline
