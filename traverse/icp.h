#pragma once

#include "traverse/pose_equations.h"
#include "traverse/surfels.h"

// Generalised ICP (Segal, Haehnel and Thrun 2009). Each surfel is a flat disc with a covariance of its own, so a pair
// counts by its distance along the mean of its two normals, over the sum of both covariances in that direction.
namespace shadowline {

// What the surfaces of two stops say of a pose.
struct SurfaceFit {
  // One for each of b's surfels that has a partner in a, from a sample of them.
  std::vector<PoseRow> rows;
  // Their sum, without the directions that only the normals' noise seems to constrain.
  PoseEquations equations;
  // The typical distance between partners in standard deviations: about 1 or less for surfaces that coincide.
  double misfit = kDoubleInfinity;
};

SurfaceFit fit_surfaces(const SurfelCloud& a, const SurfelCloud& b, const Pose& a_from_b);

// Brings a rough guess near, on all but the finest level of two `surfel_pyramid`s.
Pose align_roughly(const std::vector<SurfelCloud>& a, const std::vector<SurfelCloud>& b, Pose a_from_b);

}  // namespace shadowline
