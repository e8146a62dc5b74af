#pragma once

#include <Eigen/SparseCholesky>

#include "calib/adjustment/normal_equations.h"

namespace shadowline {

// A difference that is not chance. It is above the usual three, because the standard deviations are estimates too.
constexpr double kSignificantSigmas = 4;

// What the sightings and the priors together say of a bundle's values, with the held ones at zero. Sightings that share
// their errors count for less, by the bundle's `sigma_inflation`. The bundle must not change while this is in use.
//
// `ceres::Covariance` does not serve. It takes held values as exact and sightings as independent, and it would evaluate
// all the sightings again for each set of priors that calib/evidence/ tries on the same normal equations.
class Posterior {
 public:
  Posterior(const Bundle& bundle, const NormalEquations& equations);

  // Where one Gauss-Newton step leads.
  Eigen::VectorXd mean() const;
  // Of the shared values alone, if the held ones are right.
  Eigen::MatrixXd shared_covariance() const;
  // Of all values. A held one is as uncertain as its prior, and passes that on to those that stand in for it.
  Eigen::MatrixXd covariance() const;
  // How many times larger the errors are than independent sightings would make them; 1 or more. It is a cluster-robust
  // estimate: from how differently the views, and the regions of the frame, pull at the parameters.
  double cluster_robust_inflation() const;

 private:
  // Solves information x = b for each column b, with the held values at zero. NaN if the information is not positive
  // definite.
  Eigen::MatrixXd solve(const Eigen::MatrixXd& right_sides) const;

  const Bundle& bundle_;
  const NormalEquations& equations_;
  std::vector<Eigen::Index> free_;
  std::vector<Eigen::Index> held_;
  // The information's columns of the held values, and the factor of its part for the free ones.
  Eigen::MatrixXd coupling_to_held_;
  // A view is tied only to its neighbours and to the shared values, so the work grows with the number of views.
  Eigen::SimplicialLLT<Eigen::SparseMatrix<double>> factor_;
};

}  // namespace shadowline
