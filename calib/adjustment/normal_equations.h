#pragma once

#include "calib/adjustment/reprojection.h"

namespace shadowline {

// What the sightings alone say of `Bundle::values`, with the points eliminated, if their errors are independent.
struct NormalEquations {
  // Where they were linearised.
  Eigen::VectorXd values;
  // JᵀJ, for the Jacobian J of the weighted residuals r.
  Eigen::MatrixXd information;
  // The cost's gradient Jᵀr, split into a column for each group of views, and for each region of the frame.
  Eigen::MatrixXd gradient_by_view;
  Eigen::MatrixXd gradient_by_region;
};

// With the weights of the robust loss. The errors are `error_scale` times what the reprojections take them for.
NormalEquations normal_equations(const Bundle& bundle, const Reprojections& reprojections, double error_scale);

}  // namespace shadowline
