#include "calib/evidence/lens_priors.h"

#include <fmt/format.h>

#include "calib/uncertainty/posterior.h"

namespace shadowline {
namespace {

// From lenses that are exactly as stated to mistyped ones.
constexpr std::array kPriorScales = {0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0};
// By how much a prior must make the images likelier, as a natural logarithm. A wider one needs much: matching has
// small biases that all views share and no resampling finds, and on exact lenses they give logarithms of up to 8.
constexpr double kLogRatioToWiden = 15;
constexpr double kLogRatioToNarrow = 3;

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

// The parts of a group that the images measure. That these fit as stated says nothing of the others.
std::vector<Eigen::Index> well_seen(const Bundle& bundle, const NormalEquations& equations, Parameter::Group group) {
  // More is asked of the main parts: both lenses may have cooled alike, which only good links show.
  constexpr double kWellSeenMainPart = 0.25;
  const double share = group == Parameter::Group::kLens ? kWellSeenMainPart : kDeterminedLens;
  const Eigen::MatrixXd covariance = Posterior(bundle, equations).shared_covariance();
  std::vector<Eigen::Index> parts = bundle.model.shared_in(group);
  std::erase_if(parts, [&](Eigen::Index i) {
    return bundle.held[i] || !(covariance(i, i) < square(share * bundle.prior_sigmas[i]));
  });
  return parts;
}

}  // namespace

void scale_lens_priors(Bundle& bundle, const NormalEquations& equations, Parameter::Group group, bool may_narrow) {
  const std::vector<Eigen::Index> members = well_seen(bundle, equations, group);
  if (members.empty()) return;
  const Likelihood likelihood = likelihood_of(bundle, equations, members);
  double best = -kDoubleInfinity;
  for (const double scale : kPriorScales) best = std::max(best, likelihood.log_marginal(scale));
  const double to_narrow = may_narrow ? likelihood.log_marginal(1) + kLogRatioToNarrow : kDoubleInfinity;
  const auto* narrowest = std::find_if(kPriorScales.begin(), kPriorScales.end(), [&](double scale) {
    const double log_marginal = likelihood.log_marginal(scale);
    return log_marginal > best - kLogRatioToWiden && (scale >= 1 || log_marginal > to_narrow);
  });
  if (narrowest != kPriorScales.end()) bundle.prior_sigmas(members) *= *narrowest;
}

void hold_fixed_parts(Bundle& bundle) {
  // As good as no prior, and still a number to divide by.
  constexpr double kCertain = 1e-6;
  for (Eigen::Index i = 0; i < bundle.own_start(0); ++i) {
    if (!bundle.model.shared[i].fixed) continue;
    bundle.held[i] = true;
    bundle.prior_sigmas[i] *= kCertain;
  }
}

std::optional<std::string> check_and_hold_fixed_parts(Bundle& bundle, const NormalEquations& equations) {
  std::vector<Eigen::Index> parts;
  for (Eigen::Index i = 0; i < bundle.own_start(0); ++i) {
    if (bundle.model.shared[i].fixed && !bundle.held[i]) parts.push_back(i);
  }
  const Posterior posterior(bundle, equations);
  const Eigen::VectorXd errors = posterior.mean()(parts);
  const Eigen::MatrixXd covariance = posterior.shared_covariance()(parts, parts);
  hold_fixed_parts(bundle);
  // Chance gives each part a chi-squared of 1, and matching's shared biases up to so much.
  constexpr double kChiSquaredOfEach = 3;
  const double allowed = square(kSignificant) + kChiSquaredOfEach * static_cast<double>(parts.size());
  if (parts.empty() || errors.dot(covariance.ldlt().solve(errors)) < allowed) return {};
  bundle.prior_sigmas(parts) = (errors.cwiseAbs2() + covariance.diagonal()).cwiseSqrt();
  Eigen::Index worst = 0;
  errors.cwiseAbs2().cwiseQuotient(covariance.diagonal()).maxCoeff(&worst);
  return fmt::format(
      "the images contradict what the site file fixes of the lenses, above all {}: it is kept, and sigma is widened. "
      "Remove the tolerance, or correct the lens",
      bundle.model.shared[parts[worst]].name);
}

}  // namespace shadowline
