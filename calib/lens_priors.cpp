#include "calib/lens_priors.h"

#include "calib/posterior.h"

namespace shadowline {
namespace {

// From lenses that are exactly as stated to mistyped ones.
constexpr std::array kPriorScales = {0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0};
// A wider prior must make the images likelier by this much, as a logarithm. Matching has biases of some thousandths of
// a pixel that all views share, so that no resampling finds them, and on exact lenses they reach 6.
constexpr double kDecisiveLogRatio = 10;

// What the sightings say of some parameters, in units of their priors: exp(pull · x - x · information x / 2).
struct Likelihood {
  Eigen::MatrixXd information;
  Eigen::VectorXd pull;

  // The logarithm of its mean over a normal prior with this standard deviation.
  double log_marginal(double scale) const {
    const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(pull.size(), pull.size());
    const Eigen::LLT<Eigen::MatrixXd> factor(square(scale) * information + identity);
    return square(scale) * pull.dot(factor.solve(pull)) / 2 - factor.matrixLLT().diagonal().array().log().sum();
  }
};

// The posterior, with the members' own priors divided out.
Likelihood likelihood_of(const Bundle& bundle, const NormalEquations& equations,
                         const std::vector<Eigen::Index>& members) {
  const Posterior posterior(bundle, equations);
  const Eigen::VectorXd per_sigma = bundle.prior_sigmas(members).cwiseInverse();
  const Eigen::MatrixXd covariance = posterior.shared_covariance()(members, members);
  const Eigen::MatrixXd precision = (per_sigma.asDiagonal() * covariance * per_sigma.asDiagonal()).inverse();
  return {precision - Eigen::MatrixXd::Identity(precision.rows(), precision.cols()),
          precision * per_sigma.cwiseProduct(posterior.mean()(members))};
}

}  // namespace

void scale_lens_priors(Bundle& bundle, const NormalEquations& equations, Parameter::Group group, bool may_narrow) {
  std::vector<Eigen::Index> members = bundle.model.shared_in(group);
  std::erase_if(members, [&](Eigen::Index index) { return bundle.held[index]; });
  if (members.empty()) return;
  const Likelihood likelihood = likelihood_of(bundle, equations, members);
  double best = -kDoubleInfinity;
  for (const double scale : kPriorScales) best = std::max(best, likelihood.log_marginal(scale));
  const auto* narrowest = std::find_if(kPriorScales.begin(), kPriorScales.end(), [&](double scale) {
    return likelihood.log_marginal(scale) > best - kDecisiveLogRatio;
  });
  if (narrowest != kPriorScales.end() && (may_narrow || *narrowest > 1)) bundle.prior_sigmas(members) *= *narrowest;
}

}  // namespace shadowline
