#include "calib/adjustment/residuals.h"

#include "calib/adjustment/frame_grid.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

// About so many cells cover a frame: enough to show a lens's faults, with a dozen matches of one pair in each.
constexpr double kCellsInFrame = 48;

cv::Size grid_over(cv::Size frame) {
  const double side = std::sqrt(frame.area() / kCellsInFrame);
  return {std::max(cvRound(frame.width / side), 1), std::max(cvRound(frame.height / side), 1)};
}

// Sightings go to two halves in turn. Their noise is independent, so what the halves' means share is the pattern.
struct CellSums {
  std::array<Vec2, 2> errors = {Vec2::Zero(), Vec2::Zero()};
  std::array<double, 2> weights{};
  int sightings = 0;

  // Adds the residual in pixels, weighted by the inverse of its variance.
  void add(const Reprojection& error) {
    const Mat2 pixels_per_sigma = error.whiten.inverse();
    const double weight = 1 / pixels_per_sigma.squaredNorm();
    const int half = sightings % 2;
    ++sightings;
    errors[half] += weight * pixels_per_sigma * error.residual();
    weights[half] += weight;
  }
  Vec2 mean() const { return sightings == 0 ? Vec2(0, 0) : Vec2((errors[0] + errors[1]) / (weights[0] + weights[1])); }
  // An estimate of the true mean's square that noise does not bias. It needs a sighting in each half.
  double shared_square() const { return errors[0].dot(errors[1]) / (weights[0] * weights[1]); }
};

using FrameSums = std::array<std::vector<CellSums>, 2>;

// The root mean square of the cells' true means, in pixels.
double pattern_in(const FrameSums& sums) {
  double squares = 0;
  int sightings = 0;
  for (const std::vector<CellSums>& cells : sums) {
    for (const CellSums& cell : cells) {
      if (cell.sightings < 2) continue;
      squares += cell.sightings * cell.shared_square();
      sightings += cell.sightings;
    }
  }
  return squares > 0 ? std::sqrt(squares / sightings) : 0;
}

bool fits_model(const Bundle& bundle, const ModelFit& fit) {
  // Well calibrated real pairs leave patterns of up to 0.09 pixels, and residuals of up to 2.5 times their noise.
  constexpr double kLargestPattern = 0.1;
  constexpr double kLargestNoiseRatio = 3;
  // Lenses that were fitted have taken up most of any pattern, so less may be left.
  constexpr double kLargestPatternAfterLenses = 0.03;
  const std::vector<Eigen::Index> parts = bundle.model.shared_in(Parameter::Group::kLens);
  const bool fitted = std::any_of(parts.begin(), parts.end(), [&](Eigen::Index i) { return !bundle.held[i]; });
  return fit.pattern <= (fitted ? kLargestPatternAfterLenses : kLargestPattern) &&
         fit.noise_ratio <= kLargestNoiseRatio;
}

// Wilson and Hilferty's approximation (1931).
double chi_squared_median(double freedom) { return freedom * std::pow(1 - 2 / (9 * freedom), 3); }

bool is_inlier(const Reprojection& error) { return error.residual().norm() <= kOutlierSigmas; }

}  // namespace

double typical_error(const Bundle& bundle, const Reprojections& reprojections) {
  // Matches are never trusted more than ten times as much at one go.
  constexpr double kSmallestScale = 0.1;
  if (bundle.tracks.empty()) return 1;
  std::vector<double> ratios;
  for (std::size_t track = 0; track < bundle.tracks.size(); ++track) {
    double chi_squared = 0;
    for (const Reprojection& error : reprojections.of(track)) chi_squared += error.residual().squaredNorm();
    // Each sighting gives two numbers, and the point takes up three.
    const auto freedom = static_cast<double>(2 * bundle.tracks[track].size() - 3);
    ratios.push_back(chi_squared / chi_squared_median(freedom));
  }
  return std::max(std::sqrt(median(ratios)), kSmallestScale);
}

ModelFit remove_outliers_and_assess_fit(Bundle& bundle) {
  ModelFit fit{.noise_ratio = bundle.tracks.empty() ? 0 : bundle.noise_scale,
               .sigma_inflation = bundle.sigma_inflation};
  FrameSums sums;
  for (const int eye : {kLeft, kRight}) {
    fit.fields[eye].grid = grid_over(bundle.survey.views[0].cameras[eye].lens.size);
    sums[eye].resize(fit.fields[eye].grid.area());
  }
  Reprojections reprojections(bundle);
  reprojections.fit_points();
  std::vector<Track> kept;
  for (std::size_t track = 0; track < bundle.tracks.size(); ++track) {
    const std::span<const Reprojection> errors = reprojections.of(track);
    // A track must start with its own pair.
    if (!is_inlier(errors[kLeft]) || !is_inlier(errors[kRight])) continue;
    Track& inliers = kept.emplace_back();
    for (std::size_t i = 0; i < errors.size(); ++i) {
      if (!is_inlier(errors[i])) continue;
      const Sighting& sighting = bundle.tracks[track][i];
      inliers.push_back(sighting);
      const cv::Size frame = bundle.survey.views[sighting.view].cameras[sighting.eye].lens.size;
      const int cell = frame_cell_of(sighting.pixel, frame, fit.fields[sighting.eye].grid);
      sums[sighting.eye][cell].add(errors[i]);
    }
  }
  bundle.tracks = std::move(kept);
  for (const int eye : {kLeft, kRight}) {
    for (const CellSums& cell : sums[eye]) fit.fields[eye].cells.push_back({cell.mean(), cell.sightings});
  }
  fit.pattern = pattern_in(sums);
  fit.fits = fits_model(bundle, fit);
  return fit;
}

}  // namespace shadowline
