// Most of calibration's time is spent here, so the build optimises this file harder.
#include "calib/matching/patch.h"

#include <opencv2/core/hal/intrin.hpp>

namespace shadowline {
namespace {

// The coarse search, by normalised cross-correlation.

// In pixels of the level searched. At level 1 the template covers the same ground as a patch.
constexpr int kTemplateRadius = kPatchRadius / 2;
constexpr int kTemplateSide = 2 * kTemplateRadius + 1;
using Template = Eigen::Matrix<float, kTemplateSide, kTemplateSide, Eigen::RowMajor>;

// The border repeats.
float sample_bilinear(const cv::Mat1w& image, float x, float y) {
  // Just over a pixel, so that the next column and row exist.
  constexpr float kFarMargin = 1.01F;
  x = std::clamp(x, 0.0F, static_cast<float>(image.cols) - kFarMargin);
  y = std::clamp(y, 0.0F, static_cast<float>(image.rows) - kFarMargin);
  const int column = static_cast<int>(x);
  const int row = static_cast<int>(y);
  const float across = x - static_cast<float>(column);
  const float down = y - static_cast<float>(row);
  const std::uint16_t* above = image[row] + column;
  const std::uint16_t* below = image[row + 1] + column;
  const float top = static_cast<float>(above[0]) + across * static_cast<float>(above[1] - above[0]);
  const float bottom = static_cast<float>(below[0]) + across * static_cast<float>(below[1] - below[0]);
  return top + down * (bottom - top);
}

// The source's patch as the target would show it, with zero mean and unit length.
Template warped_template(const cv::Mat1w& source, const Vec2& centre, const Mat2& source_from_target) {
  Template patch;
  for (int y = 0; y < kTemplateSide; ++y) {
    for (int x = 0; x < kTemplateSide; ++x) {
      const Eigen::Vector2f place =
          (centre + source_from_target * Vec2(x - kTemplateRadius, y - kTemplateRadius)).cast<float>();
      patch(y, x) = sample_bilinear(source, place.x(), place.y());
    }
  }
  patch.array() -= patch.mean();
  return patch.normalized();
}

using SearchWindow = Eigen::Array<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// The pixels that templates centred on `places` cover; the border repeats. One pixel's value is subtracted from all,
// so that sums of squares keep their precision as floats.
SearchWindow window_around(const cv::Mat1w& image, const cv::Rect& places) {
  const int width = places.width + 2 * kTemplateRadius;
  const int height = places.height + 2 * kTemplateRadius;
  const float offset = image(places.y, places.x);
  SearchWindow window(height, width);
  for (int y = 0; y < height; ++y) {
    const std::uint16_t* row = image[std::clamp(places.y + y - kTemplateRadius, 0, image.rows - 1)];
    for (int x = 0; x < width; ++x) {
      window(y, x) = static_cast<float>(row[std::clamp(places.x + x - kTemplateRadius, 0, image.cols - 1)]) - offset;
    }
  }
  return window;
}

// Normalised cross-correlation with the template centred on each of `places`. Rows are padded with -1.
cv::Mat1f correlate(const Template& patch, const cv::Mat1w& image, const cv::Rect& places) {
  // So many neighbouring places are summed in registers together.
  constexpr int kRun = 8;
  using Run = Eigen::Array<float, kRun, 1>;
  // In grey levels squared. It keeps a blank window from dividing by zero.
  constexpr float kLeastEnergy = 1;
  const int padded_width = (places.width + kRun - 1) / kRun * kRun;
  const SearchWindow window = window_around(image, {places.x, places.y, padded_width, places.height});
  cv::Mat1f scores(places.height, padded_width);
  Eigen::Array<float, 1, Eigen::Dynamic> column_sums;
  Eigen::Array<float, 1, Eigen::Dynamic> column_squares;
  for (int y = 0; y < places.height; ++y) {
    column_sums = window.middleRows<kTemplateSide>(y).colwise().sum();
    column_squares = window.middleRows<kTemplateSide>(y).square().colwise().sum();
    for (int x = 0; x < padded_width; x += kRun) {
      Run product = Run::Zero();
      Run sum = Run::Zero();
      Run squares = Run::Zero();
      for (int i = 0; i < kTemplateSide; ++i) {
        Run column = Run::Zero();
        for (int j = 0; j < kTemplateSide; ++j) column += patch(j, i) * Run::Map(&window(y + j, x + i));
        product += column;
        sum += Run::Map(&column_sums[x + i]);
        squares += Run::Map(&column_squares[x + i]);
      }
      Run::Map(scores[y] + x) =
          product / (squares - sum.square() / (kTemplateSide * kTemplateSide)).max(kLeastEnergy).sqrt();
    }
  }
  for (int y = 0; y < places.height; ++y) std::fill(scores[y] + places.width, scores[y] + padded_width, -1.0F);
  return scores;
}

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
  const cv::Mat1f scores =
      correlate(warped_template(source.levels[level], pixel / scale, warp.linear.inverse()), image, places);
  const auto best = static_cast<int>(std::max_element(scores[0], scores[0] + scores.total()) - scores[0]);
  const int column = best % scores.cols;
  const int row = best / scores.cols;
  if (!(scores(row, column) > kLeastCoarseCorrelation)) return {};
  return scale * Vec2(places.x + column, places.y + row);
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

// The fine alignment: inverse compositional (Baker and Matthews 2004), of place, affine warp, gain and offset.

constexpr int kPatchSide = 2 * kPatchRadius + 1;
constexpr int kPatchPixels = kPatchSide * kPatchSide;
using PatchPixels = Eigen::Matrix<float, kPatchPixels, 1>;

// The unknowns are the shift (2), the linear warp by columns (4), the gain, and the gain's slope across the patch (2).
// Without that slope, vignetting would push every dark pebble outward and bias the vergence.
constexpr int kFirstLinearUnknown = 2;
constexpr int kGainUnknown = 6;
constexpr int kAlignmentUnknowns = 9;
using AlignmentMatrix = Eigen::Matrix<double, kAlignmentUnknowns, kAlignmentUnknowns>;

// The terms that a `Warp` multiplies: 1, dx, dy, dx², dx dy, dy².
constexpr int kWarpTerms = 6;

// What the alignment needs of the source, which is the same at every step.
struct SourcePatch {
  SourcePatch(const cv::Mat1w& source, const cv::Point& middle);

  // Each has a row for each pixel. Eigen starts a sum at the first aligned element, so a fixed alignment keeps the
  // rounding the same in every build.
  alignas(16) Eigen::Matrix<float, kPatchPixels, kWarpTerms> warp_terms;
  // By the unknowns. The columns have zero mean, which eliminates the offset.
  alignas(16) Eigen::Matrix<float, kPatchPixels, kAlignmentUnknowns> jacobian;
  // With zero mean.
  alignas(16) PatchPixels greys;
  AlignmentMatrix inverse_hessian;
};

SourcePatch::SourcePatch(const cv::Mat1w& source, const cv::Point& middle) {
  int row = 0;
  for (int y = middle.y - kPatchRadius; y <= middle.y + kPatchRadius; ++y) {
    for (int x = middle.x - kPatchRadius; x <= middle.x + kPatchRadius; ++x) {
      const auto dx = static_cast<float>(x - middle.x);
      const auto dy = static_cast<float>(y - middle.y);
      const float gx = static_cast<float>(source(y, x + 1) - source(y, x - 1)) / 2;
      const float gy = static_cast<float>(source(y + 1, x) - source(y - 1, x)) / 2;
      const float grey = source(y, x);
      warp_terms.row(row) << 1, dx, dy, dx * dx, dx * dy, dy * dy;
      jacobian.row(row) << gx, gy, gx * dx, gy * dx, gx * dy, gy * dy, grey, grey * dx, grey * dy;
      ++row;
    }
  }
  jacobian.rowwise() -= jacobian.colwise().mean().eval();
  greys = jacobian.col(kGainUnknown);
  inverse_hessian =
      jacobian.transpose().lazyProduct(jacobian).cast<double>().eval().llt().solve(AlignmentMatrix::Identity());
}

// Catmull-Rom, at least one pixel inside the image and two from its far sides. Bilinear samples of fine texture are
// off by a hundredth of a pixel, depending on their phase, which is as much as the vergence shows.
float sample_cubic(const cv::Mat1w& image, float x, float y) {
  using Taps = Eigen::Array4f;
  const auto weights = [](float t) -> Taps {
    return ((Taps(-0.5F, 1.5F, -1.5F, 0.5F) * t + Taps(1, -2.5F, 2, -0.5F)) * t + Taps(-0.5F, 0, 0.5F, 0)) * t +
           Taps(0, 1, 0, 0);
  };
  const int column = static_cast<int>(x);
  const int row = static_cast<int>(y);
  const Taps down = weights(y - static_cast<float>(row));
  Taps sum = Taps::Zero();
  for (int i = 0; i < 4; ++i) {
    const cv::v_float32x4 line =
        cv::v_cvt_f32(cv::v_reinterpret_as_s32(cv::v_load_expand(image[row + i - 1] + column - 1)));
    Taps taps;
    cv::v_store(taps.data(), line);
    sum += down[i] * taps;
  }
  return (sum * weights(x - static_cast<float>(column))).sum();
}

// The target under `warp`, brought to the patch's mean and contrast, minus the patch. Empty if it leaves the target.
std::optional<PatchPixels> grey_errors(const SourcePatch& patch, const cv::Mat1w& target, const Warp& warp) {
  Eigen::Matrix<double, 2, kWarpTerms> coefficients;
  coefficients << warp.centre, warp.linear, warp.curvature;
  const Eigen::Matrix<float, kPatchPixels, 2> places =
      patch.warp_terms.lazyProduct(coefficients.transpose().cast<float>().eval());
  const bool inside = places.minCoeff() >= 1 && places.col(0).maxCoeff() < static_cast<float>(target.cols - 2) &&
                      places.col(1).maxCoeff() < static_cast<float>(target.rows - 2);
  if (!inside) return {};
  alignas(16) PatchPixels seen;
  for (int i = 0; i < kPatchPixels; ++i) seen[i] = sample_cubic(target, places(i, 0), places(i, 1));
  seen.array() -= seen.mean();
  return PatchPixels(seen.normalized() * patch.greys.norm() - patch.greys);
}

// The covariance of a converged alignment's place. Empty if the patches are too unlike, or the place too uncertain.
std::optional<Mat2> covariance_if_good(const SourcePatch& patch, const PatchPixels& errors, const Mat2& linear) {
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
  const double correlation = 1 - errors.squaredNorm() / (2 * patch.greys.squaredNorm());
  const double variance = kPixelsSharingNoise * errors.squaredNorm() / kPatchPixels;
  const Mat2 covariance = variance * linear * patch.inverse_hessian.topLeftCorner<2, 2>() * linear.transpose();
  if (square(covariance.trace()) > square(kMostElongation) * covariance.determinant()) return {};
  if (correlation < kLeastCorrelation || covariance.trace() > square(kLargestMatchSigma)) return {};
  return covariance;
}

// Refines the place of the patch at `pixel` from `start`, and the linear part of its warp from `predicted`.
std::optional<PatchMatch> align_patch(const cv::Mat1w& source, const cv::Mat1w& target, const Vec2& pixel,
                                      const Warp& predicted, const Vec2& start) {
  // A true match converges in a few steps from within a pixel, so more would only be spent on false ones.
  constexpr int kMostAlignmentSteps = 12;
  // In pixels: about the least error that any match has.
  constexpr double kConvergedShift = 0.01;
  // The Frobenius norm of the warp's relative change. Freer warps can make unlike patches fit.
  constexpr double kLargestWarpChange = 0.5;
  const cv::Point middle(cvRound(pixel.x()), cvRound(pixel.y()));
  const SourcePatch patch(source, middle);
  if (!patch.inverse_hessian.allFinite() || !(patch.inverse_hessian.diagonal().minCoeff() > 0)) return {};
  Warp warp = predicted;
  warp.centre = start;
  for (int step = 0; step < kMostAlignmentSteps; ++step) {
    const std::optional<PatchPixels> errors = grey_errors(patch, target, warp);
    if (!errors) return {};
    const Eigen::Matrix<double, kAlignmentUnknowns, 1> change =
        patch.inverse_hessian * patch.jacobian.transpose().lazyProduct(*errors).cast<double>().eval();
    warp.linear *= (Mat2::Identity() + Mat2(&change[kFirstLinearUnknown])).inverse();
    warp.centre -= warp.linear * change.head<2>();
    if (!((predicted.linear.inverse() * warp.linear - Mat2::Identity()).norm() < kLargestWarpChange)) return {};
    if (change.head<2>().norm() > kConvergedShift) continue;
    const std::optional<Mat2> covariance = covariance_if_good(patch, *errors, warp.linear);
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
