#include "calib/evidence/lone_pairs.h"

#include <fmt/format.h>

#include "calib/evidence/parallax.h"
#include "calib/model/head_model.h"
#include "calib/uncertainty/posterior.h"
#include "core/error.h"

namespace shadowline {
namespace {

// The keystones of real, well calibrated pairs ask for vergences of up to 0.6°. So the keystone is the better guide
// only if the stated parallax has a standard deviation of half that, or if it asks for far more.
constexpr double kKnockedParallaxSigma = radians(0.3);
constexpr double kLargestKeptVergenceError = radians(1.5);
// With a larger row misfit the pair cannot be used as it is, so its keystone is followed too.
constexpr double kLargestKeptMisfitPixels = 1;

// The principal point's part along the baseline changes the parallax, and the part across it shifts the rows.
int principal_part(const Bundle& bundle, bool along_baseline) {
  return along_baseline != is_vertical(bundle.survey.head->left_from_right) ? kPrincipalX : kPrincipalY;
}

void hold_shared_from(Bundle& bundle, Eigen::Index first) {
  for (Eigen::Index i = first; i < bundle.shared_count(); ++i) bundle.held[i] = true;
}

// The row misfit, in pixels, that adjusting the bundle's free values would leave.
double misfit_after_adjusting(Bundle bundle, const NormalEquations& equations) {
  bundle.values = Posterior(bundle, equations).mean();
  return row_misfit(bundle.tracks, bundle.all_cameras());
}

// The row misfit that is not worth freeing a part for, given the least that all of them together leave. In pixels.
double tolerable_misfit(double least) {
  // Judgements. Lower ones fit what is really a lens's fine pattern, and higher ones leave rows that match badly.
  constexpr double kTolerableRatio = 3;
  constexpr double kAlwaysTolerable = 0.2;
  constexpr double kLargestTolerableExcess = 0.3;
  return std::clamp(kTolerableRatio * least, kAlwaysTolerable, least + kLargestTolerableExcess);
}

// Besides the pitch, some parts show well in the rows and change the ranges only towards the frame's edges. Each of
// them is freed only if the rows plainly need it: on real pairs, fitting a slight misfit makes the ranges worse.
// This is backward elimination: all start free, and each is held again if the rest can do without it.
void free_what_rows_need(Bundle& bundle, const NormalEquations& equations) {
  const LensIndices& right = bundle.model.lens_indices[kRight];
  // In the order in which they are given up.
  std::vector<int> parts = {kBaselineForward,
                            kBaselineDown,
                            right[kRadial].value(),
                            right[principal_part(bundle, /*along_baseline=*/false)].value(),
                            right[kFocalLength].value(),
                            kStereoRoll};
  std::erase_if(parts, [&](int part) { return bundle.model.shared[part].fixed; });
  for (const int part : parts) bundle.held[part] = false;
  const double tolerable = tolerable_misfit(misfit_after_adjusting(bundle, equations));
  for (const int part : parts) {
    bundle.held[part] = true;
    const bool fits_without_it = misfit_after_adjusting(bundle, equations) <= tolerable;
    if (!fits_without_it) bundle.held[part] = false;
  }
}

// Rows that fit vouch for the difference between the lenses, so the held parts' priors shrink by `factor`. They do not
// vouch for a focal length or a distortion that both lenses have wrong, and those errors keep their whole size.
void narrow_lens_priors(Bundle& bundle, double factor) {
  for (int part = 0; part < kLensParts; ++part) {
    Eigen::VectorXd error_of_both = Eigen::VectorXd::Zero(bundle.values.size());
    for (const int eye : {kLeft, kRight}) {
      const std::optional<int>& index = bundle.model.lens_indices[eye][part];
      if (!index || !bundle.held[*index] || bundle.model.shared[*index].fixed) continue;
      // The rows cannot show this part at all, so a tolerance that the site file states is the better word on it.
      if (part == principal_part(bundle, /*along_baseline=*/true) &&
          bundle.survey.lens_tolerances[eye].principal_point) {
        continue;
      }
      error_of_both[*index] = bundle.prior_sigmas[*index];
      bundle.prior_sigmas[*index] *= factor;
    }
    if (part == kFocalLength || part == kRadial) bundle.unseen_errors.push_back(error_of_both);
  }
}

}  // namespace

bool has_turning_links(const Bundle& bundle) {
  // A share of the angle between the frame's middle and its corners. After a smaller turn a point is seen through
  // nearly the same part of the lens, which shows little of it.
  constexpr double kLeastTurnShare = 0.25;
  // About one for each of a head's shared parameters.
  constexpr int kFewestTurnedSightings = 30;
  const std::vector<View>& views = bundle.survey.views;
  const double least_turn = kLeastTurnShare * Field(views[0].cameras[kLeft].lens).reach();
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
  ensure(bundle.survey.head.has_value(), "the pairs are a head's");
  for (const std::optional<int>& index : bundle.model.lens_indices[kLeft]) {
    if (index) bundle.held[*index] = true;
  }
  bundle.held[bundle.model.lens_indices[kRight][principal_part(bundle, /*along_baseline=*/true)].value()] = true;
}

bool RowEvidence::knocked() const {
  if (parallax_sigma > kKnockedParallaxSigma) return true;
  if (!keystone_vergence) return false;
  return std::abs(*keystone_vergence) > kLargestKeptVergenceError ||
         misfit_at_stated_vergence > kLargestKeptMisfitPixels;
}

RowEvidence row_evidence(const Bundle& bundle, const NormalEquations& equations) {
  ensure(bundle.survey.head.has_value(), "the pairs are a head's");
  RowEvidence rows{.parallax_sigma = stated_parallax_sigma(bundle)};

  Bundle stated_lenses = bundle;
  hold_shared_from(stated_lenses, kHeadSize);
  const Posterior posterior(stated_lenses, equations);
  const double change = posterior.mean()[kStereoVergence];
  const double sigma = std::sqrt(posterior.shared_covariance()(kStereoVergence, kStereoVergence));
  if (std::abs(change) > kSignificantSigmas * std::hypot(sigma, rows.parallax_sigma)) rows.keystone_vergence = change;

  Bundle stated_vergence = stated_lenses;
  stated_vergence.held[kStereoVergence] = true;
  rows.misfit_at_stated_vergence = misfit_after_adjusting(std::move(stated_vergence), equations);
  return rows;
}

std::optional<std::string> keep_stated_ranges(Bundle& bundle, const NormalEquations& equations,
                                              const RowEvidence& rows) {
  // All of the rig but its pitch, and the lenses.
  hold_shared_from(bundle, kStereoVergence);
  free_what_rows_need(bundle, equations);
  narrow_lens_priors(bundle, rows.parallax_sigma / kKnockedParallaxSigma);
  for (const HeadIndex angle : {kStereoVergence, kStereoRoll, kBaselineDown, kBaselineForward}) {
    if (bundle.held[angle]) bundle.prior_sigmas[angle] = rows.parallax_sigma;
  }
  if (!rows.keystone_vergence) return {};
  // Should the keystone be the vergence's after all, the error is within so many standard deviations.
  constexpr double kCoveringSigmas = 3;
  bundle.prior_sigmas[kStereoVergence] = std::abs(*rows.keystone_vergence) / kCoveringSigmas;
  return fmt::format(
      "the left and right images would line up better with the vergence changed by {:.2f}°, but a small error of a "
      "lens looks the same: the stated vergence is kept, and sigma is widened. Check the toe-in, or add overlapping "
      "views",
      degrees(*rows.keystone_vergence));
}

}  // namespace shadowline
