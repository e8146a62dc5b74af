#pragma once

#include "calib/matching/tracks.h"
#include "calib/model/rig_model.h"

// What the bundle adjustment works on.
namespace shadowline {

// In standard deviations: where the robust loss starts to level off. Cauchy's loss keeps 95% of the efficiency of least
// squares at about this scale (Holland and Welsch 1977).
constexpr double kRobustScale = 2.5;
// Beyond this a sighting is left out. Normal errors never get so far, and matches' heavier tails seldom do.
constexpr double kOutlierSigmas = 6;

// What the robust loss, Cauchy's, leaves of the weight of a residual in standard deviations.
inline double robust_weight(const Vec2& residual) { return 1 / (1 + residual.squaredNorm() / square(kRobustScale)); }

// Views whose own parameters have a mean of zero, to within `sigma`.
struct ZeroMean {
  std::vector<int> views;
  double sigma = 0;
};

// Says that the sum of some equally long runs of the values is zero. Each element of the sum has its own weight.
struct LinearPrior {
  std::vector<Eigen::Index> starts;
  Eigen::VectorXd weights;
};

struct Bundle {
  // Starts at the stated cameras, with the model's priors.
  Bundle(const Survey& surveyed, RigModel rig_model);

  const Survey& survey;
  RigModel model;
  std::vector<Track> tracks;
  std::vector<ZeroMean> zero_means;
  // The shared parameters, then each view's own.
  Eigen::VectorXd values;
  // For each value. They start as the model's, and calib/evidence/ changes them.
  Eigen::VectorXd prior_sigmas;
  // A further prior: the shared values' product with this has a standard deviation of 1. Empty for none.
  Eigen::VectorXd parallax_prior;
  // Which of the values stay as stated.
  std::vector<bool> held;
  // Errors of several held values at once that the images cannot show, each at one standard deviation.
  std::vector<Eigen::VectorXd> unseen_errors;
  // How many times larger the errors are than the sightings' covariances say.
  double noise_scale = 1;
  // How many times larger the result's errors are than if the sightings' were independent.
  double sigma_inflation = 1;

  int view_count() const { return static_cast<int>(survey.views.size()); }
  Eigen::Index shared_count() const { return std::ssize(model.shared); }
  Eigen::Index own_count() const { return std::ssize(model.own); }
  // Where a view's own parameters start in `values`.
  Eigen::Index own_start(int view) const { return shared_count() + view * own_count(); }
  // Where all of a view's parameters, shared and own, are in `values`.
  std::vector<Eigen::Index> indices_of(int view) const;
  StereoCameras cameras(int view) const { return model.cameras(survey, view, values(indices_of(view))); }
  std::vector<StereoCameras> all_cameras() const;
  // The priors and the zero means.
  std::vector<LinearPrior> priors() const;
};

}  // namespace shadowline
