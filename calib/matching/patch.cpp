#include "calib/matching/patch.h"

#include "calib/matching/correlation_kernel.h"

namespace shadowline {
namespace {

// The best place in `area` at one level, in full-size pixels.
std::optional<Vec2> search_level(const Pyramid& source, const Pyramid& target, const Vec2& pixel, const Warp& warp,
                                 const Eigen::AlignedBox2d& area, int level) {
  // Lenient, because the template may be half a pixel off and wrongly warped. The alignment tests more strictly.
  constexpr float kLeastCoarseCorrelation = 0.6F;
  const double scale = 1 << level;
  const cv::Mat1w& image = target.levels[level];
  const Eigen::AlignedBox2d within = area.intersection({Vec2::Zero(), scale * Vec2(image.cols - 1, image.rows - 1)});
  if (within.isEmpty()) return {};
  const Vec2 low = within.min() / scale;
  const Vec2 high = within.max() / scale;
  const cv::Rect places(cv::Point(cvFloor(low.x()), cvFloor(low.y())),
                        cv::Point(cvCeil(high.x()) + 1, cvCeil(high.y()) + 1));
  // The source's patch as the target would show it.
  cv::Matx23f source_from_target;
  Eigen::Matrix<float, 2, 3, Eigen::RowMajor>::Map(source_from_target.val) << warp.linear.inverse().cast<float>(),
      (pixel / scale).cast<float>();
  const Correlation best = best_correlation(warped_template(source.levels[level], source_from_target), image, places);
  if (!(best.score > kLeastCoarseCorrelation)) return {};
  return scale * Vec2(best.place.x, best.place.y);
}

// The whole pixel of `area` that is most like the patch, from coarse to fine.
std::optional<Vec2> search_pyramid(const Pyramid& source, const Pyramid& target, const Vec2& pixel, const Warp& warp,
                                   const Eigen::AlignedBox2d& area) {
  // The search starts at the finest level where the area is no more pixels across than this. A finer one costs four
  // times as much, and a coarser one has less detail to tell patches apart.
  constexpr int kWidestSearch = 10;
  const int top_level = static_cast<int>(std::min(source.levels.size(), target.levels.size())) - 1;
  int first_level = 1;
  while (first_level < top_level && area.sizes().maxCoeff() > (kWidestSearch << first_level)) ++first_level;
  std::optional<Vec2> found = search_level(source, target, pixel, warp, area, first_level);
  for (int level = first_level - 1; found && level >= 0; --level) {
    // One pixel of the level above; half of that at full size, where the alignment does the rest.
    const Vec2 reach = Vec2::Constant(level == 0 ? 1 : 2 << level);
    found = search_level(source, target, pixel, warp, {*found - reach, *found + reach}, level);
  }
  return found;
}

using AlignmentVector = Eigen::Matrix<double, kAlignmentUnknowns, 1>;
using AlignmentSolver = Eigen::LLT<Eigen::Matrix<double, kAlignmentUnknowns, kAlignmentUnknowns>>;

cv::Matx<float, 2, 6> terms_of(const Warp& warp) {
  cv::Matx<float, 2, 6> terms;
  Eigen::Matrix<float, 2, 6, Eigen::RowMajor>::Map(terms.val) << warp.centre.cast<float>(), warp.linear.cast<float>(),
      warp.curvature.cast<float>();
  return terms;
}

// The shift's part of the inverse Hessian.
Mat2 shift_covariance(const AlignmentSolver& solver) {
  Eigen::Matrix<double, kAlignmentUnknowns, 2> root;
  for (int axis = 0; axis < 2; ++axis) root.col(axis) = solver.matrixL().solve(AlignmentVector::Unit(axis));
  return root.transpose().lazyProduct(root);
}

// The covariance of a converged alignment's place. Empty if the patches are too unlike, or the place too uncertain.
std::optional<Mat2> covariance_if_good(const SourcePatch& patch, const AlignmentSolver& solver,
                                       const PatchErrors& errors, const Mat2& linear) {
  // A judgement: lower admits patches across an occluding edge, and higher loses those of faint texture.
  constexpr double kLeastCorrelation = 0.85;
  // In pixels. A match that is less certain, as along an edge, adds nothing to the others.
  constexpr double kLargestMatchSigma = 0.5;
  // The ratio of the error ellipse's axes. Beyond it the patch shows only stripes. It slides along those by errors that
  // all its neighbours share, and that the adjustment would take for the lenses'.
  constexpr double kMostElongation = 10;
  // Smoothing makes about this many neighbouring pixels share their noise.
  constexpr double kPixelsSharingNoise = 5;
  // For vectors of equal length, |a - b|² = 2 |a|² (1 - correlation).
  const double correlation = 1 - errors.energy / (2 * patch.energy());
  const double variance = kPixelsSharingNoise * errors.energy / kPatchPixels;
  const Mat2 covariance = variance * linear * shift_covariance(solver) * linear.transpose();
  if (square(covariance.trace()) > square(kMostElongation) * covariance.determinant()) return {};
  if (correlation < kLeastCorrelation || covariance.trace() > square(kLargestMatchSigma)) return {};
  return covariance;
}

// Refines the place of the patch at `pixel` from `start`, and the linear part of its warp from `predicted`.
[[gnu::flatten]] std::optional<PatchMatch> align_patch(const cv::Mat1w& source, const cv::Mat1w& target,
                                                       const Vec2& pixel, const Warp& predicted, const Vec2& start) {
  // A true match converges in a few steps from within a pixel, so more would only be spent on false ones.
  constexpr int kMostAlignmentSteps = 12;
  // In pixels: about the least error that any match has.
  constexpr double kConvergedShift = 0.01;
  // The Frobenius norm of the warp's relative change. Freer warps can make unlike patches fit.
  constexpr double kLargestWarpChange = 0.5;
  const cv::Point middle(cvRound(pixel.x()), cvRound(pixel.y()));
  SourcePatch patch;
  linearise_patch(source, middle, patch);
  const AlignmentSolver solver(
      Eigen::Matrix<float, kAlignmentUnknowns, kAlignmentUnknowns>::Map(patch.hessian.val).cast<double>());
  if (solver.info() != Eigen::Success) return {};
  Warp warp = predicted;
  warp.centre = start;
  for (int step = 0; step < kMostAlignmentSteps; ++step) {
    const std::optional<PatchErrors> errors = compare_patch(patch, target, terms_of(warp));
    if (!errors) return {};
    const AlignmentVector change =
        solver.solve(Eigen::Matrix<float, kAlignmentUnknowns, 1>::Map(errors->gradient.val).cast<double>());
    warp.linear *= (Mat2::Identity() + Mat2(&change[kFirstLinearUnknown])).inverse();
    warp.centre -= warp.linear * change.head<2>();
    if (!((predicted.linear.inverse() * warp.linear - Mat2::Identity()).norm() < kLargestWarpChange)) return {};
    if (change.head<2>().norm() > kConvergedShift) continue;
    const std::optional<Mat2> covariance = covariance_if_good(patch, solver, *errors, warp.linear);
    if (!covariance) return {};
    // The patch was cut around the nearest whole pixel.
    return PatchMatch{warp.centre + warp.linear * (pixel - Vec2(middle.x, middle.y)), *covariance};
  }
  return {};
}

}  // namespace

std::optional<PatchMatch> find_patch(const Pyramid& source, const Pyramid& target, const Vec2& pixel, const Warp& warp,
                                     const Eigen::AlignedBox2d& area) {
  if (!source.holds_patch(pixel) || area.isEmpty()) return {};
  const std::optional<Vec2> found = search_pyramid(source, target, pixel, warp, area);
  if (!found || !target.holds_patch(*found)) return {};
  return align_patch(source.levels[0], target.levels[0], pixel, warp, *found);
}

}  // namespace shadowline
