#pragma once

#include <functional>

#include "core/calibration.h"

namespace shadowline {

// Every parameter is a change from the drawing or the labels, so its prior is zero.
struct Parameter {
  std::string name;
  CalibratedParameter::Unit unit = CalibratedParameter::Unit::kAngle;
  double prior_sigma = 0;
};

// How the cameras depend on the parameters that all views share and on those of each view.
struct RigModel {
  // In the order in which they are given up when the images cannot tell them apart.
  std::vector<Parameter> shared;
  std::vector<Parameter> own;
  std::function<std::array<Pose, 2>(int view, const double* shared, const double* own)> map_from_cameras;
  // Where each eye's two lens parameters start in `shared`, if lenses are refined.
  std::optional<int> first_lens_parameter;
};

// A head: the tilt axis, the mount and the rig are shared, and each view has its two encoder errors.
RigModel head_model(const Survey& survey, bool refine_lenses);
Head changed_head(const Head& drawn, const double* shared);
// The inverse of `changed_head`.
Eigen::VectorXd head_change(const Head& drawn, const Head& head);

// The head that best explains calibrated views, for a calibration that lists only those. Sets their encoder errors.
Head fit_head(const Survey& survey, std::map<std::string, CalibratedView>& views);

// Labelled views: each has its own pointing and its own rotation between the eyes.
RigModel labelled_model(const Survey& survey);

// Scales the focal length by 1 + change[0], and adds change[1] to the first radial coefficient.
Lens changed_lens(Lens lens, const double* change);

// The views of each ring: those at one tilt, at least three of them.
std::vector<std::vector<int>> find_rings(const Survey& survey);

}  // namespace shadowline
