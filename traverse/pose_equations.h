#pragma once

#include <vector>

#include "core/types/traverse.h"
#include "traverse/range_bias.h"

// The least-squares problem of one stop's pose in another's frame. A step is a shift of b's origin and a rotation
// vector about it, along a's axes.
namespace shadowline {

// One equation on a step of `a_from_b`: residual + slopes · step = 0, in standard deviations, and with its robust
// weight applied.
struct PoseRow {
  Vec6 slopes;
  double residual = 0;
  // Where on the ground it was measured.
  Vec2 place;
  // What each `RangeBias` adds to the residual.
  Vec2 by_bias = Vec2::Zero();
};

// The normal equations of such rows. The information may be singular.
struct PoseEquations {
  Mat6 information = Mat6::Zero();
  Vec6 gradient = Vec6::Zero();
  // What each `RangeBias` adds to the gradient.
  PosePerBias coupling = PosePerBias::Zero();

  // For biases of zero. It is zero in the directions that the equations leave open.
  Vec6 step() const;
  PosePerBias step_per_bias() const;
  PoseEquations operator+(const PoseEquations& other) const;
  PoseEquations operator/(double factor) const;
};

PoseEquations sum_of_rows(const std::vector<PoseRow>& rows);

// How many times larger the variance of the rows' solution is than if their errors were independent; 1 or more. It is
// a cluster-robust estimate, from how differently the parts of the overlap pull at the pose.
double variance_inflation(const std::vector<PoseRow>& rows);

// The inverse within the directions that have any information.
Mat6 inverse_where_known(const Mat6& information);
int constrained_directions(const Mat6& information);

// The step that leads from the first pose to the second.
inline Vec6 step_between(const Pose& from, const Pose& to) {
  Vec6 step;
  step << to.translation - from.translation, vector_from_rotation(to.rotation * from.rotation.transpose());
  return step;
}

// The factor that Cauchy's loss puts on a row whose error is `sigmas`, if good rows have errors of about `spread`.
inline double cauchy_factor(double sigmas, double spread) {
  // In spreads. At this scale it keeps 95% of the efficiency of least squares (Holland and Welsch 1977).
  constexpr double kScale = 2.4;
  return 1 / std::sqrt(1 + square(sigmas / (kScale * spread)));
}

}  // namespace shadowline
