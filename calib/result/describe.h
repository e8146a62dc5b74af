#pragma once

#include "calib/adjustment/bundle.h"
#include "calib/measure/measure.h"

namespace shadowline {

// The adjusted bundle as a calibration: the cameras with their uncertainty, the residuals, and warnings of what the
// images left open. `covariance` is that of the bundle's values.
Calibration describe(const Bundle& bundle, const Eigen::MatrixXd& covariance, const ModelFit& fit,
                     const Measurements& measured);

}  // namespace shadowline
