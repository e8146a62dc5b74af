#include "calib/calibrate.h"

#include "calib/adjustment/adjust.h"
#include "calib/adjustment/axes.h"
#include "calib/adjustment/residuals.h"
#include "calib/evidence/evidence.h"
#include "calib/evidence/lone_pairs.h"
#include "calib/result/checks.h"
#include "calib/result/describe.h"
#include "calib/uncertainty/posterior.h"
#include "core/error.h"

namespace shadowline {
namespace {

std::vector<Track> joined_tracks(const Measurements& measured) {
  std::vector<std::vector<Track>> by_view;
  for (const LinkedView& view : measured.views) by_view.push_back(view.tracks);
  for (const Link& link : measured.links) {
    for (const auto& [track, sighting] : link.sightings) by_view[link.from][track].push_back(sighting);
  }
  std::vector<Track> tracks;
  for (const std::vector<Track>& some : by_view) tracks.insert(tracks.end(), some.begin(), some.end());
  return tracks;
}

double encoder_error(const Bundle& bundle, int view) { return bundle.values.segment<2>(bundle.own_start(view)).norm(); }

// A ring's mean encoder error is zero by definition. Views that nothing ties down loosen that for the rest.
std::vector<ZeroMean> ring_means(const Bundle& bundle) {
  const std::vector<int> matches = neighbour_matches(bundle.tracks, bundle.view_count());
  // In radians: as good as zero, and still a number to divide by.
  constexpr double kExactMean = 1e-7;
  std::vector<ZeroMean> means;
  for (std::vector<int> ring : find_rings(bundle.survey)) {
    const auto loose = std::erase_if(
        ring, [&](int view) { return matches[view] == 0 || encoder_error(bundle, view) > kLargestEncoderError; });
    if (ring.empty()) continue;
    means.push_back(
        {ring, kExactMean + bundle.model.own[0].prior_sigma * std::sqrt(loose) / static_cast<double>(ring.size())});
  }
  return means;
}

void set_start(Bundle& bundle, const Measurements& measured) {
  const Survey& survey = bundle.survey;
  for (int view = 0; view < std::ssize(survey.views) && !survey.head; ++view) {
    bundle.values.segment<3>(bundle.own_start(view) + kLabelledRig) =
        vector_from_rotation(survey.views[view].cameras.left_from_right().rotation.transpose() *
                             measured.views[view].cameras.left_from_right().rotation);
  }
  if (!survey.head) return;
  Head head = estimate_axes(*survey.head, measured.views, measured.links);
  head.left_from_right = measured.views[0].cameras.left_from_right();
  const Eigen::VectorXd change = head_change(*survey.head, head);
  bundle.values.head(change.size()) = change;
}

// Enough of the tracks to find the head and the encoder errors.
std::vector<Track> thinned(const std::vector<Track>& tracks, std::size_t views) {
  constexpr std::size_t kForTheHead = 1500;
  constexpr std::size_t kForEachView = 20;
  std::vector<Track> some;
  for (std::size_t i = 0; i < tracks.size(); i += tracks.size() / (kForTheHead + kForEachView * views) + 1) {
    some.push_back(tracks[i]);
  }
  return some;
}

// Thinned passes, the first with a loose loss, bring the values close. The ones on all tracks then need few steps.
void bring_close(Bundle& bundle) {
  // The start is a pixel or so off, which is this many times a match's noise.
  constexpr double kStartingNoiseScale = 20;
  std::vector<Track> all = std::move(bundle.tracks);
  bundle.tracks = thinned(all, bundle.survey.views.size());
  bundle.noise_scale = kStartingNoiseScale;
  adjust_roughly(bundle);
  if (bundle.survey.head) bundle.zero_means = ring_means(bundle);
  adjust_roughly(bundle);
  bundle.tracks = std::move(all);
  if (bundle.survey.head) bundle.zero_means = ring_means(bundle);
}

}  // namespace

Calibration calibrate(const Survey& survey, const FrameSource& source, const CalibrationOptions& options,
                      const Progress& progress) {
  if (options.loose_lenses && !survey.head) {
    throw InputError("--refine-lenses needs a site file: mission images each have a lens of their own");
  }
  const Measurements measured = measure_survey(survey, source, progress);
  Bundle bundle(survey, survey.head ? head_model(survey, options.loose_lenses) : labelled_model(survey));
  bundle.tracks = joined_tracks(measured);
  set_start(bundle, measured);
  hold_what_cannot_show(bundle);
  bring_close(bundle);

  // The first adjustment shows what the images say, and the second moves only what they give grounds for. Only
  // the second needs to settle.
  NormalEquations equations = linearise(bundle);
  adjust_finely(bundle, equations);
  bundle.sigma_inflation = Posterior(bundle, equations).resampled_inflation();
  const std::optional<std::string> warning = weigh_evidence(bundle, equations);
  const bool converged = adjust_finely(bundle, equations);
  bundle.sigma_inflation = Posterior(bundle, equations).resampled_inflation();

  const bool had_links = survey.head && has_turning_links(bundle);
  const ModelFit fit = examine_residuals(bundle);
  if (had_links && !fit.fits && !has_turning_links(bundle)) {
    throw NoAnswer(
        "calibration failed: no cameras fit both the pairs and their overlaps. Check both lenses in the site file");
  }
  const Eigen::MatrixXd covariance = Posterior(bundle, equations).covariance();
  Calibration result = describe(bundle, covariance, fit, measured);
  if (warning) result.warnings.push_back(*warning);
  check_calibration(bundle, converged && covariance.allFinite(), result);
  return result;
}

}  // namespace shadowline
