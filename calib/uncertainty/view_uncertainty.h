#pragma once

#include "calib/adjustment/bundle.h"

namespace shadowline {

// How one view's cameras, and the points that it measures, follow its parameters: the derivatives that carry the
// parameters' covariance over to them.
class ViewSensitivity {
 public:
  // `tracks` tell where in the view's frames the ground is.
  ViewSensitivity(const Bundle& bundle, int view, const std::vector<Track>& tracks);

  // Each takes the covariance of `Bundle::values`.
  double pointing_sigma(const Eigen::MatrixXd& covariance) const { return sigma(axis_tips_, covariance); }
  double heading_sigma(const Eigen::MatrixXd& covariance) const { return sigma(heading_, covariance); }
  double vergence_sigma(const Eigen::MatrixXd& covariance) const { return sigma(vergence_, covariance); }
  ViewUncertainty uncertainty(const Eigen::MatrixXd& covariance) const;
  // The derivatives of the parallax by the view's parameters, on average over the frame.
  Eigen::VectorXd mean_parallax_slopes() const { return parallaxes_.colwise().mean(); }

 private:
  // The root mean square of the standard deviations of the quantities whose derivatives are the rows of `slopes`.
  double sigma(const Eigen::MatrixXd& slopes, const Eigen::MatrixXd& covariance) const;

  std::vector<Eigen::Index> indices_;
  // Each has a column for each of the view's parameters. The last two have a row for each probed point.
  // `axis_tips_` is the left camera's turn about the map's two level axes, and `heading_` that about the third.
  Eigen::MatrixXd axis_tips_;
  Eigen::MatrixXd heading_;
  Eigen::MatrixXd vergence_;
  Eigen::MatrixXd height_;
  Eigen::MatrixXd elevations_;
  Eigen::MatrixXd parallaxes_;
};

// For each view, in the survey's order.
std::vector<ViewSensitivity> view_sensitivities(const Bundle& bundle);

}  // namespace shadowline
