#include "calib/evidence/lone_pairs.h"

#include <fmt/format.h>

#include "calib/evidence/parallax.h"
#include "calib/uncertainty/posterior.h"

namespace shadowline {
namespace {

// The keystones of real, well calibrated pairs ask for vergences of up to 0.6°. So the keystone is the better guide
// only if the stated parallax has a standard deviation of half that, or if it asks for far more.
constexpr double kKnockedParallaxSigma = radians(0.3);
constexpr double kLargestKeptVergenceError = radians(1.5);
// With a row misfit of over so many pixels the pair cannot be used as it is, so its keystone is followed too.
constexpr double kLargestKeptMisfit = 1;

double misfit_after_adjusting(Bundle bundle, const NormalEquations& equations) {
  bundle.values = Posterior(bundle, equations).mean();
  return row_misfit(bundle.tracks, bundle.all_cameras());
}

// Besides the pitch, some parts show well in the rows and change the ranges only towards the frame's edges. Each of
// them is freed only if the rows plainly need it: on real pairs, fitting a slight misfit makes the ranges worse.
void free_what_rows_need(Bundle& bundle, const NormalEquations& equations) {
  const LensIndices& right = bundle.model.lens_indices[kRight];
  // In the order in which they are given up.
  std::vector<int> parts = {kBaselineForward,    kBaselineDown,        *right[kRadial],
                            *right[kPrincipalY], *right[kFocalLength], kStereoRoll};
  std::erase_if(parts, [&](int part) { return bundle.model.shared[part].fixed; });
  for (const int part : parts) bundle.held[part] = false;
  // A misfit is plain if it is so many times the least that these parts can leave, within these bounds in pixels.
  constexpr double kStandsOut = 3;
  constexpr double kNeverPlain = 0.2;
  constexpr double kAlwaysPlainExcess = 0.3;
  const double least = misfit_after_adjusting(bundle, equations);
  const double plain = std::clamp(kStandsOut * least, kNeverPlain, least + kAlwaysPlainExcess);
  for (const int part : parts) {
    bundle.held[part] = true;
    bundle.held[part] = misfit_after_adjusting(bundle, equations) <= plain;
  }
}

// Rows that fit vouch for the difference between the lenses, but not for an error that both have.
void narrow_lens_priors(Bundle& bundle, double narrowing) {
  const std::array<LensIndices, 2>& lenses = bundle.model.lens_indices;
  for (int part = 0; part < kLensParts; ++part) {
    Eigen::VectorXd in_both = Eigen::VectorXd::Zero(bundle.values.size());
    for (const int eye : {kLeft, kRight}) {
      const std::optional<int>& index = lenses[eye][part];
      if (!index || !bundle.held[*index] || bundle.model.shared[*index].fixed) continue;
      // The rows cannot show this part at all, so a tolerance that the site file states is the better word on it.
      if (part == kPrincipalX && bundle.survey.lens_tolerances[eye].principal_point) continue;
      in_both[*index] = bundle.prior_sigmas[*index];
      bundle.prior_sigmas[*index] *= narrowing;
    }
    if (part == kFocalLength || part == kRadial) bundle.unseen_errors.push_back(in_both);
  }
}

}  // namespace

bool has_turning_links(const Bundle& bundle) {
  // A turn counts from this share of the angle between the frame's middle and its corners.
  constexpr double kLeastTurn = 0.25;
  constexpr int kFewestTurnedSightings = 30;
  const std::vector<View>& views = bundle.survey.views;
  const double least_turn = kLeastTurn * Field(views[0].cameras[kLeft].lens).reach();
  const auto axis = [&](int view) -> Vec3 { return views[view].cameras[kLeft].map_from_camera.rotation.col(2); };
  int sightings = 0;
  for (const Track& track : bundle.tracks) {
    for (const Sighting& sighting : track) {
      if (angle_between(axis(track[kLeft].view), axis(sighting.view)) > least_turn) ++sightings;
    }
  }
  return sightings >= kFewestTurnedSightings;
}

void hold_what_rows_cannot_show(Bundle& bundle) {
  for (const std::optional<int>& index : bundle.model.lens_indices[kLeft]) {
    if (index) bundle.held[*index] = true;
  }
  bundle.held[bundle.model.lens_indices[kRight][kPrincipalX].value()] = true;
}

bool RowEvidence::knocked() const {
  return parallax_sigma > kKnockedParallaxSigma || std::abs(keystone) > kLargestKeptVergenceError ||
         (keystone != 0 && misfit_without_keystone > kLargestKeptMisfit);
}

RowEvidence row_evidence(const Bundle& bundle, const NormalEquations& equations) {
  Bundle stated_lenses = bundle;
  for (Eigen::Index i = kHeadSize; i < bundle.own_start(0); ++i) stated_lenses.held[i] = true;
  const Posterior posterior(stated_lenses, equations);
  const double change = posterior.mean()[kStereoVergence];
  const double sigma = std::sqrt(posterior.shared_covariance()(kStereoVergence, kStereoVergence));
  const double parallax_sigma = stated_parallax_sigma(bundle);
  const bool significant = std::abs(change) > kSignificant * std::hypot(sigma, parallax_sigma);
  Bundle stated_vergence = stated_lenses;
  stated_vergence.held[kStereoVergence] = true;
  return {parallax_sigma, significant ? change : 0, misfit_after_adjusting(stated_vergence, equations)};
}

std::optional<std::string> keep_stated_ranges(Bundle& bundle, const NormalEquations& equations,
                                              const RowEvidence& rows) {
  for (Eigen::Index i = kStereoVergence; i < bundle.own_start(0); ++i) bundle.held[i] = true;
  free_what_rows_need(bundle, equations);
  narrow_lens_priors(bundle, rows.parallax_sigma / kKnockedParallaxSigma);
  for (const HeadIndex angle : {kStereoVergence, kStereoRoll, kBaselineDown, kBaselineForward}) {
    if (bundle.held[angle]) bundle.prior_sigmas[angle] = rows.parallax_sigma;
  }
  if (rows.keystone == 0) return {};
  // Should the keystone be the vergence's after all, the error is within three standard deviations.
  bundle.prior_sigmas[kStereoVergence] = std::abs(rows.keystone) / 3;
  return fmt::format(
      "the rows would fit better with the vergence changed by {:.2f}°, but a small error of a lens looks the same: the "
      "stated vergence is kept, and sigma is widened. Check the toe-in, or add overlapping views",
      degrees(rows.keystone));
}

}  // namespace shadowline
