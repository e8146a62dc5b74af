#include "calib/uncertainty/posterior.h"

#include "core/error.h"

namespace shadowline {
namespace {

// So many values are enough to show how the errors scatter. A head's shared ones all fit.
constexpr std::size_t kMostSampledValues = 32;
// Fewer clusters than this give no scatter to speak of.
constexpr Eigen::Index kFewestClusters = 4;
// A pattern that the lens model lacks is smooth, so the fit takes up most of it, and only the rest makes the regions
// disagree. With random polynomial patterns of 0.02 to 0.08 px added to the matches of rendered panoramas, the heights'
// errors were typically twice what that disagreement gave.
constexpr double kShareOfAPatternLeft = 0.25;

// The free shared values, or a sample of the views' own where nothing is shared.
std::vector<Eigen::Index> sampled_values(const Bundle& bundle, std::vector<Eigen::Index> free) {
  if (!bundle.model.shared.empty()) std::erase_if(free, [&](Eigen::Index i) { return i >= bundle.shared_count(); });
  const std::size_t count = std::min(free.size(), kMostSampledValues);
  std::vector<Eigen::Index> sample(count);
  for (std::size_t i = 0; i < count; ++i) sample[i] = free[i * free.size() / count];
  return sample;
}

// The variance of the shifts that the clusters' gradients cause, summed over the clusters; zero if they are too few.
double cluster_variance(const Eigen::MatrixXd& shift_by_gradient, const Eigen::MatrixXd& gradients) {
  std::vector<Eigen::Index> clusters;
  for (Eigen::Index i = 0; i < gradients.cols(); ++i) {
    if (!gradients.col(i).isZero(0)) clusters.push_back(i);
  }
  if (std::ssize(clusters) < kFewestClusters) return 0;
  const Eigen::MatrixXd shifts = shift_by_gradient * gradients(Eigen::all, clusters);
  const auto count = static_cast<double>(clusters.size());
  return (shifts.colwise() - shifts.rowwise().mean()).squaredNorm() * count / (count - 1);
}

// The inverse covariance of all the values: the sightings' information plus the priors'.
Eigen::MatrixXd total_information(const Bundle& bundle, const NormalEquations& equations) {
  Eigen::MatrixXd information = equations.information / square(bundle.sigma_inflation);
  for (const LinearPrior& prior : bundle.priors()) {
    const Eigen::Index size = prior.weights.size();
    for (const Eigen::Index row : prior.starts) {
      for (const Eigen::Index column : prior.starts) {
        information.block(row, column, size, size).diagonal() += prior.weights.cwiseAbs2();
      }
    }
  }
  const Eigen::VectorXd& parallax = bundle.parallax_prior;
  information.topLeftCorner(parallax.size(), parallax.size()) += parallax * parallax.transpose();
  return information;
}

}  // namespace

Posterior::Posterior(const Bundle& bundle, const NormalEquations& equations) : bundle_(bundle), equations_(equations) {
  ensure(equations.values.size() == bundle.values.size(), "the normal equations are those of this bundle");
  for (Eigen::Index i = 0; i < bundle.values.size(); ++i) {
    if (bundle.held[i]) {
      held_.push_back(i);
    } else {
      free_.push_back(i);
    }
  }
  const Eigen::MatrixXd information = total_information(bundle, equations);
  coupling_to_held_ = information(Eigen::all, held_);
  if (!free_.empty()) factor_.compute(Eigen::MatrixXd(information(free_, free_)).sparseView());
}

Eigen::MatrixXd Posterior::solve(const Eigen::MatrixXd& right_sides) const {
  Eigen::MatrixXd result = Eigen::MatrixXd::Zero(right_sides.rows(), right_sides.cols());
  // Eigen cannot solve for an empty matrix, as when no value is held or none is free.
  if (result.cols() == 0 || free_.empty()) return result;
  if (factor_.info() != Eigen::Success) return result.setConstant(kNan);
  const Eigen::MatrixXd solved = factor_.solve(Eigen::MatrixXd(right_sides(free_, Eigen::all)));
  result(free_, Eigen::all) = solved;
  return result;
}

Eigen::VectorXd Posterior::mean() const {
  // The step is taken from zero, where the priors have no gradient. This is minus the sightings' gradient there.
  const Eigen::VectorXd descent =
      equations_.information * equations_.values - equations_.gradient_by_view.rowwise().sum();
  return solve(descent / square(bundle_.sigma_inflation));
}

Eigen::MatrixXd Posterior::shared_covariance() const {
  const Eigen::Index shared = bundle_.shared_count();
  return solve(Eigen::MatrixXd::Identity(bundle_.values.size(), shared)).topRows(shared);
}

Eigen::MatrixXd Posterior::covariance() const {
  // The error of every value when one held value is off by 1, as in orbit determination's consider covariance.
  Eigen::MatrixXd passed_on = -solve(coupling_to_held_);
  passed_on(held_, Eigen::all).setIdentity();
  const Eigen::Index size = bundle_.values.size();
  const Eigen::MatrixXd from_each = passed_on * bundle_.prior_sigmas(held_).asDiagonal();
  Eigen::MatrixXd covariance = solve(Eigen::MatrixXd::Identity(size, size)) + from_each * from_each.transpose();
  for (const Eigen::VectorXd& error : bundle_.unseen_errors) {
    const Eigen::VectorXd shift = passed_on * error(held_);
    covariance += shift * shift.transpose();
  }
  return covariance;
}

// The sandwich estimator's variance (Liang and Zeger 1986) over the variance that independent sightings would give.
double Posterior::cluster_robust_inflation() const {
  const std::vector<Eigen::Index> sample = sampled_values(bundle_, free_);
  if (sample.empty()) return 1;
  const Eigen::Index size = bundle_.values.size();
  const Eigen::MatrixXd covariance_columns = solve(Eigen::MatrixXd::Identity(size, size)(Eigen::all, sample));
  // Shifts of the sample are measured in its own standard deviations, so that every direction counts alike.
  const Eigen::MatrixXd whitened =
      Eigen::MatrixXd(covariance_columns(sample, Eigen::all)).llt().matrixL().solve(covariance_columns.transpose());
  const double if_independent = (whitened * equations_.information).cwiseProduct(whitened).sum();
  if (!(if_independent > 0)) return 1;
  const double by_view = cluster_variance(whitened, equations_.gradient_by_view) / if_independent;
  const double by_region = cluster_variance(whitened, equations_.gradient_by_region) / if_independent;
  return std::sqrt(std::max({1.0, by_view, 1 + (by_region - 1) / kShareOfAPatternLeft}));
}

}  // namespace shadowline
