#include "calib/evidence/evidence.h"

#include "calib/evidence/lens_priors.h"
#include "calib/evidence/lone_pairs.h"
#include "calib/evidence/parallax.h"
#include "calib/uncertainty/posterior.h"
#include "calib/uncertainty/view_uncertainty.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// Labelled views keep their parallax and lenses, but for what links between them show.
void trust_labels(Bundle& bundle) {
  const std::vector<StereoCameras> stated = stated_cameras(bundle.survey);
  const std::vector<std::vector<double>> misfits = epipolar_distances(bundle.tracks, stated);
  const std::vector<int> links = neighbour_matches(bundle.tracks, bundle.view_count());
  for (int view = 0; view < bundle.view_count(); ++view) {
    const Lens& lens = stated[view][kRight].lens;
    // The vergence and the principal point each get half of the parallax's variance. Only the point may move, because
    // it does not change the rows: so links alone move it, and a lens's errors in the rows cannot.
    const double each_sigma = stated_parallax_sigma(median(misfits[view]), lens) / std::sqrt(2);
    const Eigen::Index own = bundle.own_start(view);
    bundle.prior_sigmas[own + kLabelledVergence] = each_sigma;
    bundle.prior_sigmas[own + kLabelledPrincipalX] = each_sigma * lens.focal_length();
    // The focal length moves the frame's edges by as many pixels.
    bundle.prior_sigmas[own + kLabelledFocalLength] = each_sigma * lens.focal_length() / lens.centre().norm();
    bundle.held[own + kLabelledVergence] = true;
    if (links[view] > 0) continue;
    bundle.held[own + kLabelledPrincipalX] = true;
    bundle.held[own + kLabelledFocalLength] = true;
    std::fill_n(bundle.held.begin() + own + kLabelledPointing, 3, true);
    if (misfits[view].empty()) std::fill_n(bundle.held.begin() + own + kLabelledRig, 3, true);
  }
}

// Holds undetermined parameters one at a time, because holding one can determine another.
void hold_undetermined(Bundle& bundle, const NormalEquations& equations) {
  // The mechanics' priors are far more generous than a lens's, so the images must cut them further.
  constexpr double kDeterminedMechanics = 0.25;
  Eigen::MatrixXd covariance = Posterior(bundle, equations).shared_covariance();
  for (Eigen::Index i = 0; i < covariance.rows(); ++i) {
    const Parameter& parameter = bundle.model.shared[i];
    const double share = parameter.of_a_lens() ? kDeterminedLens : kDeterminedMechanics;
    // A prior was narrowed only if the images determine its part, so the test is against the wider one.
    const double prior = std::max(bundle.prior_sigmas[i], parameter.prior_sigma);
    if (bundle.held[i] || covariance(i, i) < square(share * prior)) continue;
    bundle.held[i] = true;
    covariance -= (covariance.col(i) * covariance.row(i) / covariance(i, i)).eval();
  }
}

// Makes the stated parallax a prior, as narrow as the stated rows allow, unless the links contradict it.
void trust_stated_parallax(Bundle& bundle, const NormalEquations& equations) {
  const Posterior posterior(bundle, equations);
  const Eigen::Index shared = bundle.own_start(0);
  // All views have the same rig and lenses, so any view's pixels serve.
  const Eigen::VectorXd slopes = ViewSensitivity(bundle, 0, bundle.tracks).mean_parallax_slopes().head(shared);
  const double change = slopes.dot(posterior.mean().head(shared));
  const double sigma = std::sqrt(slopes.dot(posterior.shared_covariance() * slopes));
  const double stated_sigma = stated_parallax_sigma(bundle);
  if (std::abs(change) < kSignificant * std::hypot(sigma, stated_sigma)) bundle.parallax_prior = slopes / stated_sigma;
}

}  // namespace

void hold_what_cannot_show(Bundle& bundle) {
  if (!bundle.survey.head) {
    trust_labels(bundle);
  } else if (!has_turning_links(bundle)) {
    hold_what_rows_cannot_show(bundle);
  }
}

std::optional<std::string> weigh_evidence(Bundle& bundle, const NormalEquations& equations) {
  if (!bundle.survey.head) return {};
  const bool linked = has_turning_links(bundle);
  std::optional<std::string> warning;
  const std::optional<RowEvidence> rows = linked ? std::nullopt : std::optional(row_evidence(bundle, equations));
  if (bundle.tracks.empty()) {
    hold_fixed_parts(bundle);
  } else if (rows && !rows->knocked()) {
    hold_fixed_parts(bundle);
    warning = keep_stated_ranges(bundle, equations, *rows);
  } else {
    warning = check_and_hold_fixed_parts(bundle, equations);
    scale_lens_priors(bundle, equations, Parameter::Group::kLensDetail, linked);
    scale_lens_priors(bundle, equations, Parameter::Group::kLens, linked);
    if (linked) trust_stated_parallax(bundle, equations);
  }
  hold_undetermined(bundle, equations);
  return warning;
}

}  // namespace shadowline
