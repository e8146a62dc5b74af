#include "calib/evidence/evidence.h"

#include "calib/evidence/lens_priors.h"
#include "calib/evidence/lone_pairs.h"
#include "calib/evidence/parallax.h"
#include "calib/model/labelled_model.h"
#include "calib/uncertainty/posterior.h"
#include "calib/uncertainty/view_uncertainty.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// Shares out the uncertainty of a labelled view's parallax, which follows from its rows' misfit in pixels.
void set_label_priors(Bundle& bundle, int view, double misfit) {
  const Lens& lens = bundle.survey.views[view].cameras[kRight].lens;
  // The vergence and the principal point each get half of the variance.
  const double each_sigma = stated_parallax_sigma(misfit, lens) / std::sqrt(2);
  const Eigen::Index own = bundle.own_start(view);
  bundle.prior_sigmas[own + kLabelledVergence] = each_sigma;
  bundle.prior_sigmas[own + kLabelledPrincipalX] = each_sigma * lens.focal_length();
  // The focal length moves the frame's corners by as many pixels.
  bundle.prior_sigmas[own + kLabelledFocalLength] = each_sigma * lens.focal_length() / lens.centre().norm();
}

void hold_rotation_vector(Bundle& bundle, Eigen::Index first) { std::fill_n(bundle.held.begin() + first, 3, true); }

// Labelled views keep their parallax and lenses, but for what links between them show.
void trust_labels(Bundle& bundle) {
  const std::vector<std::vector<double>> misfits = epipolar_distances(bundle.tracks, stated_cameras(bundle.survey));
  const std::vector<int> link_matches = neighbour_matches(bundle.tracks, bundle.view_count());
  for (int view = 0; view < bundle.view_count(); ++view) {
    set_label_priors(bundle, view, median(misfits[view]));
    const Eigen::Index own = bundle.own_start(view);
    // The parallax may change only through the principal point, which does not move the rows. So links alone change
    // it, and a lens's errors in the rows cannot.
    bundle.held[own + kLabelledVergence] = true;
    if (link_matches[view] > 0) continue;
    bundle.held[own + kLabelledPrincipalX] = true;
    bundle.held[own + kLabelledFocalLength] = true;
    hold_rotation_vector(bundle, own + kLabelledPointing);
    if (misfits[view].empty()) hold_rotation_vector(bundle, own + kLabelledRig);
  }
}

// Makes the stated parallax a prior, as narrow as the stated rows allow, unless the links contradict it.
void trust_stated_parallax(Bundle& bundle, const NormalEquations& equations) {
  const Posterior posterior(bundle, equations);
  const Eigen::Index shared = bundle.shared_count();
  // All views have the same rig and lenses, so any view's pixels serve.
  const Eigen::VectorXd slopes = ViewSensitivity(bundle, 0, bundle.tracks).mean_parallax_slopes().head(shared);
  const double change = slopes.dot(posterior.mean().head(shared));
  const double sigma = std::sqrt(slopes.dot(posterior.shared_covariance() * slopes));
  const double stated_sigma = stated_parallax_sigma(bundle);
  const bool agrees = std::abs(change) < kSignificantSigmas * std::hypot(sigma, stated_sigma);
  if (agrees) bundle.parallax_prior = slopes / stated_sigma;
}

// Lets the lenses move as far as the images show them to be off.
std::optional<std::string> weigh_lenses(Bundle& bundle, const NormalEquations& equations, PriorScaling scaling) {
  std::optional<std::string> warning = check_and_hold_fixed_parts(bundle, equations);
  scale_lens_priors(bundle, equations, Parameter::Group::kLensDetail, scaling);
  scale_lens_priors(bundle, equations, Parameter::Group::kLens, scaling);
  return warning;
}

// Overlapping views show the lenses and the parallax, so they can confirm the stated ones as well as correct them.
std::optional<std::string> weigh_linked_views(Bundle& bundle, const NormalEquations& equations) {
  std::optional<std::string> warning = weigh_lenses(bundle, equations, PriorScaling::kWidenOrNarrow);
  trust_stated_parallax(bundle, equations);
  return warning;
}

// Lone pairs show only their rows. Those are a poor guide to the ranges, and are followed only after a plain knock.
std::optional<std::string> weigh_lone_pairs(Bundle& bundle, const NormalEquations& equations) {
  const RowEvidence rows = row_evidence(bundle, equations);
  if (rows.knocked()) return weigh_lenses(bundle, equations, PriorScaling::kWidenOnly);
  hold_fixed_parts(bundle);
  return keep_stated_ranges(bundle, equations, rows);
}

// Holds undetermined parameters one at a time, because holding one can determine another.
void hold_undetermined(Bundle& bundle, const NormalEquations& equations) {
  // Like `kDeterminedLensShare`. The mechanics' priors are far more generous, so the images must cut them further.
  constexpr double kDeterminedMechanicsShare = 0.25;
  Eigen::MatrixXd covariance = Posterior(bundle, equations).shared_covariance();
  for (Eigen::Index i = 0; i < covariance.rows(); ++i) {
    const Parameter& parameter = bundle.model.shared[i];
    const double share = parameter.of_a_lens() ? kDeterminedLensShare : kDeterminedMechanicsShare;
    // A prior was narrowed only if the images determine its part, so the test is against the wider one.
    const double prior_sigma = std::max(bundle.prior_sigmas[i], parameter.prior_sigma);
    const bool determined = covariance(i, i) < square(share * prior_sigma);
    if (bundle.held[i] || determined) continue;
    bundle.held[i] = true;
    // The others' covariance given this one.
    covariance -= (covariance.col(i) * covariance.row(i) / covariance(i, i)).eval();
  }
}

}  // namespace

void hold_unobservable_parameters(Bundle& bundle) {
  if (!bundle.survey.head) {
    trust_labels(bundle);
  } else if (!has_turning_links(bundle)) {
    hold_what_rows_cannot_show(bundle);
  }
}

std::optional<std::string> weigh_evidence(Bundle& bundle, const NormalEquations& equations) {
  // What labelled views may change was settled before the adjustment.
  if (!bundle.survey.head) return {};
  std::optional<std::string> warning;
  if (bundle.tracks.empty()) {
    hold_fixed_parts(bundle);
  } else if (has_turning_links(bundle)) {
    warning = weigh_linked_views(bundle, equations);
  } else {
    warning = weigh_lone_pairs(bundle, equations);
  }
  hold_undetermined(bundle, equations);
  return warning;
}

}  // namespace shadowline
