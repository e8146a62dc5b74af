#pragma once

#include "calib/rig_model.h"
#include "calib/tracks.h"

// Step 4: one adjustment of everything.
namespace shadowline {

// Views whose own parameters have a mean of zero, to within `sigma`.
struct ZeroMean {
  std::vector<int> views;
  double sigma = 0;
};

struct Bundle {
  const Survey& survey;
  RigModel model;
  std::vector<Track> tracks;
  std::vector<ZeroMean> zero_means;
  // The shared parameters, then each view's own.
  Eigen::VectorXd values;
  // Shared parameters that stay at their prior.
  std::vector<int> held;
  // How many times larger the errors are than the sightings' covariances say.
  double noise_scale = 1;
  // How many times larger the result's errors are than if the sightings' were independent.
  double shared_error = 1;

  Eigen::Index own_start(int view) const { return std::ssize(model.shared) + view * std::ssize(model.own); }
  StereoCameras cameras(int view) const;
};

struct Adjustment {
  bool converged = false;
  // Of `Bundle::values`, as if none were held.
  Eigen::MatrixXd covariance;
};

// Improves `values` under a robust loss, then drops the sightings that do not fit and updates `noise_scale`.
Adjustment adjust(Bundle& bundle);

// For each sighting in a neighbouring view, its distance in pixels from where its own pair's rays put the point.
std::vector<double> transfer_errors(const std::vector<Track>& tracks, const std::vector<StereoCameras>& cameras);

}  // namespace shadowline
