#pragma once

#include <functional>
#include <optional>

#include "core/geometry.h"

namespace shadowline {

struct Minimum {
  // False if the solver failed, as it does when a residual is not finite. The parameters are then still zero.
  bool found = false;
  Eigen::VectorXd parameters;
};

// Levenberg-Marquardt from zero, with numerical derivatives, for a few parameters.
// `residuals(parameters, out)` fills `residual_count` values.
[[nodiscard]] Minimum minimise(int parameter_count, int residual_count,
                               const std::function<void(const double*, double*)>& residuals);

// The covariance (JᵀJ)⁻¹ of the parameters, for residuals that are in units of their standard deviations. J is taken
// numerically at `parameters`. What the residuals hardly determine gets a huge variance. Empty if it is not finite.
[[nodiscard]] std::optional<Eigen::MatrixXd> covariance_at(
    const Eigen::VectorXd& parameters, int residual_count,
    const std::function<void(const double*, double*)>& residuals);

// A residual, in units of the outlier threshold, reshaped so that its square levels off (Geman and McClure).
inline double bounded(double residual) { return residual / std::sqrt(1 + residual * residual); }

}  // namespace shadowline
