// Self-calibration: a bundle adjustment of the cameras on patches of terrain that several frames share.
//
// Terrain shows some parameters well (the pitch between the eyes), and others hardly or only in combination (the
// vergence and a principal point). Fitting those to noise would make good cameras worse. So the adjustment runs once
// to learn what the images say, and again with only the parameters that they give grounds to move.
//
//   matching/     finds a patch of one frame in another
//   measure/      matches each pair and its neighbours, and catches mistakes in the site file
//   model/        the parameters, their priors, and the cameras that they give
//   adjustment/   fits the parameters to the matches
//   evidence/     decides which parameters may move
//   uncertainty/  the parameters' covariance, and what it means for measured points
//   result/       writes up the calibration, with its warnings and failures
//
// docs/calibration.md describes the same for users.
#include "calib/calibrate.h"

#include "calib/adjustment/fine_adjustment.h"
#include "calib/adjustment/residuals.h"
#include "calib/adjustment/rough_adjustment.h"
#include "calib/adjustment/starting_bundle.h"
#include "calib/evidence/evidence.h"
#include "calib/evidence/lone_pairs.h"
#include "calib/model/head_model.h"
#include "calib/model/labelled_model.h"
#include "calib/result/checks.h"
#include "calib/result/describe.h"
#include "calib/uncertainty/posterior.h"
#include "core/error.h"

namespace shadowline {
namespace {

// Adjusts the free parameters on all tracks, and then measures how far the matches share their errors, which whatever
// follows must allow for. Returns whether the adjustment converged.
bool adjust_and_estimate_inflation(Bundle& bundle, NormalEquations& equations) {
  const bool converged = adjust_finely(bundle, equations);
  bundle.sigma_inflation = Posterior(bundle, equations).cluster_robust_inflation();
  return converged;
}

}  // namespace

Calibration calibrate(const Survey& survey, const FrameSource& source, const CalibrationOptions& options,
                      const Progress& progress) {
  if (survey.views.empty()) throw InputError("it has no views to calibrate; add a stereo pair");
  if (options.loose_lenses && !survey.head) {
    throw InputError("--refine-lenses needs a site file: mission images each have a lens of their own");
  }

  // Only this step reads the images.
  const Measurements measured = measure_survey(survey, source, progress);

  RigModel model = survey.head ? head_model(survey, options.loose_lenses) : labelled_model(survey);
  Bundle bundle = starting_bundle(survey, std::move(model), measured);
  hold_unobservable_parameters(bundle);

  // Pass 1, on a sample of the tracks, brings the cameras close enough to tell outliers from good matches.
  adjust_roughly(bundle);

  // Pass 2, on all tracks, shows where the images would put each parameter and how firmly. Its values are only
  // evidence for the next step, so it need not converge.
  NormalEquations equations = linearise(bundle);
  adjust_and_estimate_inflation(bundle, equations);

  // Pass 3 gives the result. What pass 2 left undetermined is held as stated, and the other priors are rescaled.
  const std::optional<std::string> dispute = weigh_evidence(bundle, equations);
  const bool converged = adjust_and_estimate_inflation(bundle, equations);

  // A link is the set of matches between two views, and a turning link joins views that point different ways. Only
  // those show the lenses. If removing the outliers loses them all, the small residuals that remain prove nothing.
  const bool had_turning_links = survey.head && has_turning_links(bundle);
  const ModelFit fit = remove_outliers_and_assess_fit(bundle);
  if (had_turning_links) require_links_to_survive(bundle, fit);

  const Eigen::MatrixXd covariance = Posterior(bundle, equations).covariance();
  Calibration result = describe(bundle, covariance, fit, measured);
  if (dispute) result.warnings.push_back(*dispute);
  check_calibration(bundle, converged && covariance.allFinite(), result);
  return result;
}

}  // namespace shadowline
