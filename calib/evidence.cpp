#include "calib/evidence.h"

#include <fmt/format.h>

#include "calib/lens_priors.h"
#include "calib/posterior.h"
#include "calib/view_uncertainty.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// A parameter counts as determined once the images have cut its uncertainty to this share of its prior's. A lens's
// priors are realistic and the mechanics' are generous, so less is asked of a lens.
constexpr double kDeterminedMechanics = 0.25;
constexpr double kDeterminedLens = 0.6;
// In standard deviations: a difference that is not chance.
constexpr double kSignificant = 4;
// Without links, the vergence shows only as a keystone between the rows, which is also what a decentred lens leaves.
// Real, well calibrated pairs seem to be out by up to half of this.
constexpr double kKeystoneOfALens = radians(1.5);

// The median distance of all tracks from their epipolar lines, in pixels.
double row_misfit(std::vector<Track> tracks, const std::vector<StereoCameras>& cameras) {
  update_bearings(tracks, cameras);
  std::vector<double> all;
  for (const std::vector<double>& some : epipolar_distances(tracks, cameras)) {
    all.insert(all.end(), some.begin(), some.end());
  }
  return median(all);
}

// The standard deviation of a stated parallax, in radians, given how well the stated rows fit. Whatever moves the
// columns of one eye against the other, a knock or a lens, moves the rows about as much, and those are easy to see.
double stated_parallax_sigma(double row_misfit, const Lens& lens) {
  // The median of a normal error is two thirds of its standard deviation, and one rig is a small sample.
  constexpr double kSigmaPerMisfit = 2;
  return std::max(kSigmaPerMisfit * row_misfit / lens.focal_length(), kBestParallaxSigma);
}

// The two accounts of a head's parallax, in radians.
struct ParallaxEvidence {
  double stated_sigma = 0;
  // How far the images would move it, and how sure they are.
  double change = 0;
  double sigma = 0;
  // Its derivatives by the shared values.
  Eigen::VectorXd slopes;
};

ParallaxEvidence parallax_evidence(const Bundle& bundle, const NormalEquations& equations) {
  const Posterior posterior(bundle, equations);
  const Eigen::Index shared = bundle.own_start(0);
  ParallaxEvidence parallax;
  parallax.stated_sigma = stated_parallax_sigma(row_misfit(bundle.tracks, stated_cameras(bundle.survey)),
                                                bundle.survey.views[0].cameras[kRight].lens);
  // All views have the same rig and lenses, so any view's pixels serve.
  parallax.slopes = ViewSensitivity(bundle, 0, bundle.tracks).mean_parallax_slopes().head(shared);
  parallax.change = parallax.slopes.dot(posterior.mean().head(shared));
  parallax.sigma = std::sqrt(parallax.slopes.dot(posterior.shared_covariance() * parallax.slopes));
  return parallax;
}

bool is_determined(const Bundle& bundle, const Eigen::MatrixXd& covariance, Eigen::Index index) {
  const Parameter& parameter = bundle.model.shared[index];
  const double share = parameter.of_a_lens() ? kDeterminedLens : kDeterminedMechanics;
  return covariance(index, index) < square(share * std::max(bundle.prior_sigmas[index], parameter.prior_sigma));
}

// Holds undetermined parameters one at a time, because holding one can determine another.
void hold_undetermined(Bundle& bundle, const NormalEquations& equations) {
  Eigen::MatrixXd covariance = Posterior(bundle, equations).shared_covariance();
  for (Eigen::Index i = 0; i < covariance.rows(); ++i) {
    if (bundle.held[i] || is_determined(bundle, covariance, i)) continue;
    bundle.held[i] = true;
    covariance -= (covariance.col(i) * covariance.row(i) / covariance(i, i)).eval();
  }
}

void weigh_linked_views(Bundle& bundle, const NormalEquations& equations) {
  scale_lens_priors(bundle, equations, Parameter::Group::kLensDetail, true);
  // Parts that fit as stated say nothing of one that cannot be seen: both lenses may have cooled alike.
  const Eigen::MatrixXd covariance = Posterior(bundle, equations).shared_covariance();
  const std::vector<Eigen::Index> main_parts = bundle.model.shared_in(Parameter::Group::kLens);
  const bool all_seen = std::all_of(main_parts.begin(), main_parts.end(),
                                    [&](Eigen::Index index) { return is_determined(bundle, covariance, index); });
  scale_lens_priors(bundle, equations, Parameter::Group::kLens, all_seen);
  const ParallaxEvidence parallax = parallax_evidence(bundle, equations);
  if (std::abs(parallax.change) < kSignificant * std::hypot(parallax.sigma, parallax.stated_sigma)) {
    bundle.parallax_prior = parallax.slopes / parallax.stated_sigma;
  }
}

// Whether the roll between the eyes stands out from the rest of the rows' misfit, which a lens could have caused.
bool has_rolled(const Bundle& bundle, const NormalEquations& equations) {
  constexpr double kStandsOut = 3;
  Bundle tried = bundle;
  tried.values = Posterior(bundle, equations).mean();
  // The root mean square distance of a column from the frame's middle.
  const double lever = bundle.survey.views[0].cameras[kRight].lens.size.width / std::sqrt(12);
  return std::abs(tried.values[kStereoRoll]) * lever > kStandsOut * row_misfit(tried.tracks, tried.all_cameras());
}

// Holds all that would change a range, at the uncertainty that the rows leave it.
void keep_stated_ranges(Bundle& bundle, const NormalEquations& equations, const ParallaxEvidence& parallax) {
  for (Eigen::Index i = 0; i < bundle.own_start(0); ++i) {
    const Parameter& parameter = bundle.model.shared[i];
    if (parameter.fixed || parameter.group == Parameter::Group::kPointing || i == kStereoPitch || i == kStereoRoll)
      continue;
    bundle.held[i] = true;
    const double narrowing = std::min(parallax.stated_sigma / parallax.sigma, 1.0);
    bundle.prior_sigmas[i] = parameter.of_a_lens() ? narrowing * parameter.prior_sigma : parallax.stated_sigma;
  }
  if (has_rolled(bundle, equations)) return;
  bundle.held[kStereoRoll] = true;
  bundle.prior_sigmas[kStereoRoll] = parallax.stated_sigma;
}

// The change of vergence that the rows ask for if the lenses are as stated; zero if it could be chance.
double keystone_vergence(Bundle bundle, const NormalEquations& equations, double stated_sigma) {
  for (Eigen::Index i = kHeadSize; i < bundle.own_start(0); ++i) bundle.held[i] = true;
  const Posterior posterior(bundle, equations);
  const double change = posterior.mean()[kStereoVergence];
  const double sigma = std::sqrt(posterior.shared_covariance()(kStereoVergence, kStereoVergence));
  return std::abs(change) > kSignificant * std::hypot(sigma, stated_sigma) ? change : 0;
}

// Pairs on their own show how their rows fit and little else.
std::optional<std::string> weigh_lone_pairs(Bundle& bundle, const NormalEquations& equations) {
  ParallaxEvidence parallax = parallax_evidence(bundle, equations);
  const double keystone = keystone_vergence(bundle, equations, parallax.stated_sigma);
  // A principal point that has moved sideways changes the parallax and leaves no keystone, so that much is always open.
  for (const LensIndices& lens : bundle.model.lens_indices) {
    if (!lens[kPrincipalX]) continue;
    bundle.held[*lens[kPrincipalX]] = true;
    parallax.sigma =
        std::hypot(parallax.sigma, parallax.slopes[*lens[kPrincipalX]] * bundle.prior_sigmas[*lens[kPrincipalX]]);
  }
  const bool knocked = parallax.stated_sigma > parallax.sigma || std::abs(keystone) > kKeystoneOfALens;
  if (knocked) {
    scale_lens_priors(bundle, equations, Parameter::Group::kLensDetail, false);
    scale_lens_priors(bundle, equations, Parameter::Group::kLens, false);
    return {};
  }
  keep_stated_ranges(bundle, equations, parallax);
  if (keystone == 0) return {};
  // Should the keystone be the vergence's after all, the error is within three standard deviations.
  bundle.prior_sigmas[kStereoVergence] = std::abs(keystone) / 3;
  return fmt::format(
      "the rows would fit better with the vergence changed by {:.2f}°, but a small error of a lens looks the same: the "
      "stated vergence is kept, and sigma is widened. Check the toe-in, or add overlapping views",
      degrees(keystone));
}

}  // namespace

void trust_labels(Bundle& bundle) {
  const std::vector<StereoCameras> stated = stated_cameras(bundle.survey);
  const std::vector<std::vector<double>> misfits = epipolar_distances(bundle.tracks, stated);
  const std::vector<int> links = neighbour_matches(bundle.tracks, bundle.view_count());
  for (int view = 0; view < bundle.view_count(); ++view) {
    const Lens& lens = stated[view][kRight].lens;
    // The vergence and the principal point share the parallax's variance. Only the point may move: it leaves no
    // keystone, so that a lens's errors cannot pull at it.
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

std::optional<std::string> weigh_evidence(Bundle& bundle, const NormalEquations& equations) {
  const bool linked =
      std::any_of(bundle.tracks.begin(), bundle.tracks.end(), [](const Track& track) { return track.size() > 2; });
  std::optional<std::string> warning;
  if (linked) {
    weigh_linked_views(bundle, equations);
  } else if (!bundle.tracks.empty()) {
    warning = weigh_lone_pairs(bundle, equations);
  }
  hold_undetermined(bundle, equations);
  return warning;
}

void doubt_fixed_parts(Bundle& bundle) {
  for (Eigen::Index i = 0; i < bundle.own_start(0); ++i) {
    if (bundle.model.shared[i].fixed) bundle.prior_sigmas[i] = bundle.model.shared[i].prior_sigma;
  }
}

}  // namespace shadowline
