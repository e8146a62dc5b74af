#include "calib/adjustment/fine_adjustment.h"

#include "calib/adjustment/residuals.h"
#include "calib/uncertainty/posterior.h"

namespace shadowline {
namespace {

// The step's mean square, in standard deviations of the values.
double mean_square_in_sigmas(const Eigen::VectorXd& step, const Bundle& bundle, const NormalEquations& equations) {
  return step.dot(equations.information * step) / square(bundle.sigma_inflation) / static_cast<double>(step.size());
}

}  // namespace

NormalEquations linearise(Bundle& bundle) {
  update_bearings(bundle.tracks, bundle.all_cameras());
  Reprojections reprojections(bundle);
  reprojections.fit_points();
  const double scale = typical_error(bundle, reprojections);
  bundle.noise_scale *= scale;
  return normal_equations(bundle, reprojections, scale);
}

bool adjust_finely(Bundle& bundle, NormalEquations& equations) {
  // Mean squares of a step. The steps stop at a tenth of a standard deviation. Sightings that come and go as outliers
  // can keep them from that, and then a whole one is enough.
  constexpr double kConvergedStep = 0.01;
  constexpr double kAcceptableLastStep = 1;
  // From a close start Gauss-Newton needs a few. More would only follow those outliers.
  constexpr int kMostSteps = 15;
  double step_size = kDoubleInfinity;
  for (int count = 0; count < kMostSteps && step_size > kConvergedStep; ++count) {
    if (count > 0) equations = linearise(bundle);
    const Eigen::VectorXd step = Posterior(bundle, equations).mean() - bundle.values;
    if (!step.allFinite()) return false;
    bundle.values += step;
    step_size = mean_square_in_sigmas(step, bundle, equations);
  }
  update_bearings(bundle.tracks, bundle.all_cameras());
  return step_size < kAcceptableLastStep;
}

}  // namespace shadowline
