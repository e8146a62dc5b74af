#include "calib/evidence/lens_priors.h"

#include <fmt/format.h>

#include "calib/uncertainty/posterior.h"
#include "core/error.h"

namespace shadowline {
namespace {

// The factors to choose from, in ascending order: from lenses that are exactly as stated to mistyped ones.
constexpr std::array kPriorScales = {0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0};
// By how much a prior must make the images likelier, as a natural logarithm. A wider one needs much: matching has
// small biases that all views share and no resampling finds, and on exact lenses they give logarithms of up to 8.
constexpr double kLogRatioToWiden = 15;
// "Strong evidence" on the scale of Kass and Raftery (1995).
constexpr double kLogRatioToNarrow = 3;

// What the sightings say of some parameters x, in units of their priors: exp(ηᵀx - xᵀΛx / 2).
struct Likelihood {
  // Λ and η.
  Eigen::MatrixXd information;
  Eigen::VectorXd information_vector;

  // The logarithm of its mean over a normal prior with standard deviation s. With M = s²Λ + I, that is
  // s² ηᵀM⁻¹η / 2 - log det M / 2.
  double log_marginal(double scale) const {
    const Eigen::MatrixXd identity = Eigen::MatrixXd::Identity(information.rows(), information.cols());
    const Eigen::LLT<Eigen::MatrixXd> factor(square(scale) * information + identity);
    const double half_log_determinant = factor.matrixLLT().diagonal().array().log().sum();
    return square(scale) * information_vector.dot(factor.solve(information_vector)) / 2 - half_log_determinant;
  }
};

// A posterior with its priors divided out.
Likelihood likelihood_of(const Eigen::VectorXd& mean, const Eigen::MatrixXd& covariance,
                         const Eigen::VectorXd& prior_sigmas) {
  const Eigen::VectorXd per_sigma = prior_sigmas.cwiseInverse();
  const Eigen::MatrixXd precision = (per_sigma.asDiagonal() * covariance * per_sigma.asDiagonal()).inverse();
  return {.information = precision - Eigen::MatrixXd::Identity(precision.rows(), precision.cols()),
          .information_vector = precision * per_sigma.cwiseProduct(mean)};
}

// The parts of a group that the images measure. That these fit as stated says nothing of the others.
std::vector<Eigen::Index> well_seen_parts(const Bundle& bundle, const Eigen::MatrixXd& shared_covariance,
                                          Parameter::Group group) {
  // More is asked of the main parts: both lenses may have cooled alike, which only good links show.
  constexpr double kWellSeenMainShare = 0.25;
  const double share = group == Parameter::Group::kLens ? kWellSeenMainShare : kDeterminedLensShare;
  std::vector<Eigen::Index> parts;
  for (const Eigen::Index i : bundle.model.shared_in(group)) {
    if (!bundle.held[i] && shared_covariance(i, i) < square(share * bundle.prior_sigmas[i])) parts.push_back(i);
  }
  return parts;
}

// The smallest factor that explains the images nearly as well as the best does. One below 1 must also explain them
// clearly better than the priors as they are.
double choose_prior_scale(const Likelihood& likelihood, PriorScaling scaling) {
  double best = -kDoubleInfinity;
  for (const double scale : kPriorScales) best = std::max(best, likelihood.log_marginal(scale));
  const double unscaled = likelihood.log_marginal(1);
  for (const double scale : kPriorScales) {
    const double log_marginal = likelihood.log_marginal(scale);
    const bool near_best = log_marginal > best - kLogRatioToWiden;
    const bool may_narrow = scaling == PriorScaling::kWidenOrNarrow && log_marginal > unscaled + kLogRatioToNarrow;
    if (near_best && (scale >= 1 || may_narrow)) return scale;
  }
  return 1;
}

// A chi-squared test of whether `errors` could be zero.
bool could_be_chance(const Eigen::VectorXd& errors, const Eigen::MatrixXd& covariance) {
  // Chance gives each part a chi-squared of 1, and matching's shared biases up to so much. Because of those, a quantile
  // of the distribution would be too strict.
  constexpr double kChiSquaredOfEach = 3;
  const double allowed = square(kSignificantSigmas) + kChiSquaredOfEach * static_cast<double>(errors.size());
  return errors.dot(covariance.ldlt().solve(errors)) < allowed;
}

}  // namespace

void scale_lens_priors(Bundle& bundle, const NormalEquations& equations, Parameter::Group group, PriorScaling scaling) {
  ensure(group != Parameter::Group::kMechanics, "only the lenses' priors are scaled");
  const Posterior posterior(bundle, equations);
  const Eigen::MatrixXd covariance = posterior.shared_covariance();
  const std::vector<Eigen::Index> parts = well_seen_parts(bundle, covariance, group);
  if (parts.empty()) return;
  const Likelihood likelihood =
      likelihood_of(posterior.mean()(parts), covariance(parts, parts), bundle.prior_sigmas(parts));
  bundle.prior_sigmas(parts) *= choose_prior_scale(likelihood, scaling);
}

void hold_fixed_parts(Bundle& bundle) {
  // A held value passes its prior's sigma on to the result. This factor makes that as good as zero, and still a number
  // to divide by.
  constexpr double kCertainPriorScale = 1e-6;
  for (Eigen::Index i = 0; i < bundle.shared_count(); ++i) {
    if (!bundle.model.shared[i].fixed) continue;
    bundle.held[i] = true;
    bundle.prior_sigmas[i] *= kCertainPriorScale;
  }
}

std::optional<std::string> check_and_hold_fixed_parts(Bundle& bundle, const NormalEquations& equations) {
  std::vector<Eigen::Index> parts;
  for (Eigen::Index i = 0; i < bundle.shared_count(); ++i) {
    if (bundle.model.shared[i].fixed && !bundle.held[i]) parts.push_back(i);
  }
  // Where the images put them while they are still free.
  const Posterior posterior(bundle, equations);
  const Eigen::VectorXd errors = posterior.mean()(parts);
  const Eigen::MatrixXd covariance = posterior.shared_covariance()(parts, parts);
  hold_fixed_parts(bundle);
  if (parts.empty() || could_be_chance(errors, covariance)) return {};
  bundle.prior_sigmas(parts) = (errors.cwiseAbs2() + covariance.diagonal()).cwiseSqrt();
  Eigen::Index worst = 0;
  errors.cwiseAbs2().cwiseQuotient(covariance.diagonal()).maxCoeff(&worst);
  return fmt::format(
      "the images contradict what the site file fixes of the lenses, above all {}: it is kept, and sigma is widened. "
      "Remove the tolerance, or correct the lens",
      bundle.model.shared[parts[worst]].name);
}

}  // namespace shadowline
