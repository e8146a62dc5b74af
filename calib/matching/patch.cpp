#include "calib/matching/patch.h"

#include <opencv2/core/hal/intrin.hpp>

namespace shadowline {
namespace {

constexpr int kSearchRadius = 4;
constexpr int kSearchSide = 2 * kSearchRadius + 1;
constexpr int kPatchSide = 2 * kPatchRadius + 1;
constexpr int kPatchPixels = kPatchSide * kPatchSide;

// Bilinear; the border repeats.
float sample(const cv::Mat1w& image, float x, float y) {
  x = std::clamp(x, 0.0F, static_cast<float>(image.cols) - 1.01F);
  y = std::clamp(y, 0.0F, static_cast<float>(image.rows) - 1.01F);
  const int column = static_cast<int>(x), row = static_cast<int>(y);
  const float across = x - static_cast<float>(column), down = y - static_cast<float>(row);
  const std::uint16_t *above = image[row] + column, *below = image[row + 1] + column;
  const float top = static_cast<float>(above[0]) + across * static_cast<float>(above[1] - above[0]);
  return top + down * (static_cast<float>(below[0]) + across * static_cast<float>(below[1] - below[0]) - top);
}

// Catmull-Rom, at least one pixel inside the image and two from its far sides. Bilinear samples of fine texture are
// off by a hundredth of a pixel, depending on their phase, which is as much as the vergence shows.
float sample_cubic(const cv::Mat1w& image, float x, float y) {
  using Taps = Eigen::Array4f;
  const auto weights = [](float t) -> Taps {
    return ((Taps(-0.5F, 1.5F, -1.5F, 0.5F) * t + Taps(1, -2.5F, 2, -0.5F)) * t + Taps(-0.5F, 0, 0.5F, 0)) * t +
           Taps(0, 1, 0, 0);
  };
  const int column = static_cast<int>(x), row = static_cast<int>(y);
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

using Template = Eigen::Matrix<float, kSearchSide, kSearchSide, Eigen::RowMajor>;

// The source's patch as the target would show it, with zero mean and unit length.
Template warped_template(const cv::Mat1w& source, const Vec2& centre, const Mat2& source_from_target) {
  Template patch;
  for (int y = 0; y < kSearchSide; ++y) {
    for (int x = 0; x < kSearchSide; ++x) {
      const Eigen::Vector2f place =
          (centre + source_from_target * Vec2(x - kSearchRadius, y - kSearchRadius)).cast<float>();
      patch(y, x) = sample(source, place.x(), place.y());
    }
  }
  patch.array() -= patch.mean();
  return patch.normalized();
}

// Normalised cross-correlation with the template centred on each of `places`. Rows are padded with -1.
cv::Mat1f correlate(const Template& patch, const cv::Mat1w& image, const cv::Rect& places) {
  // So many neighbouring places are summed in registers together.
  constexpr int kRun = 8;
  using Run = Eigen::Array<float, kRun, 1>;
  const int padded = (places.width + kRun - 1) / kRun * kRun, width = padded + 2 * kSearchRadius,
            height = places.height + 2 * kSearchRadius;
  const float offset = image(places.y, places.x);
  Eigen::Array<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> window(height, width);
  for (int y = 0; y < height; ++y) {
    const std::uint16_t* row = image[std::clamp(places.y + y - kSearchRadius, 0, image.rows - 1)];
    for (int x = 0; x < width; ++x) {
      window(y, x) = static_cast<float>(row[std::clamp(places.x + x - kSearchRadius, 0, image.cols - 1)]) - offset;
    }
  }
  cv::Mat1f scores(places.height, padded);
  Eigen::Array<float, 1, Eigen::Dynamic> sums, squares;
  for (int y = 0; y < places.height; ++y) {
    sums = window.middleRows<kSearchSide>(y).colwise().sum();
    squares = window.middleRows<kSearchSide>(y).square().colwise().sum();
    for (int x = 0; x < padded; x += kRun) {
      Run product = Run::Zero(), sum = Run::Zero(), squared = Run::Zero();
      for (int i = 0; i < kSearchSide; ++i) {
        Run column = Run::Zero();
        for (int j = 0; j < kSearchSide; ++j) column += patch(j, i) * Run::Map(&window(y + j, x + i));
        product += column;
        sum += Run::Map(&sums[x + i]);
        squared += Run::Map(&squares[x + i]);
      }
      Run::Map(scores[y] + x) = product / (squared - sum.square() / (kSearchSide * kSearchSide)).max(1.0F).sqrt();
    }
  }
  for (int y = 0; y < places.height; ++y) std::fill(scores[y] + places.width, scores[y] + padded, -1.0F);
  return scores;
}

// The best place in `area` at one level, in full-size pixels.
std::optional<Vec2> search_level(const Pyramid& source, const Pyramid& target, const Vec2& pixel, const Warp& warp,
                                 const Eigen::AlignedBox2d& area, int level) {
  const double scale = 1 << level;
  const cv::Mat1w& image = target.levels[level];
  const Eigen::AlignedBox2d within = area.intersection({Vec2::Zero(), scale * Vec2(image.cols - 1, image.rows - 1)});
  if (within.isEmpty()) return {};
  const Vec2 low = within.min() / scale, high = within.max() / scale;
  const cv::Rect places(cv::Point(cvFloor(low.x()), cvFloor(low.y())),
                        cv::Point(cvCeil(high.x()) + 1, cvCeil(high.y()) + 1));
  const cv::Mat1f scores =
      correlate(warped_template(source.levels[level], pixel / scale, warp.linear.inverse()), image, places);
  const auto best = static_cast<int>(std::max_element(scores[0], scores[0] + scores.total()) - scores[0]);
  const int column = best % scores.cols, row = best / scores.cols;
  if (!(scores(row, column) > 0.6F)) return {};
  return scale * Vec2(places.x + column, places.y + row);
}

// Inverse compositional alignment (Baker and Matthews 2004) of place, affine warp, gain and offset. The gain may
// slope across the patch: vignetting would otherwise push every dark pebble outward, and bias the vergence.
std::optional<PatchMatch> align(const cv::Mat1w& source, const cv::Mat1w& target, const Vec2& pixel, const Warp& warp,
                                Vec2 centre) {
  using Pixels = Eigen::Matrix<float, kPatchPixels, 1>;
  Eigen::Matrix<float, kPatchPixels, 6> basis;  // 1, dx, dy, dx², dx dy, dy²
  Eigen::Matrix<float, kPatchPixels, 9> jacobian;
  const int x0 = cvRound(pixel.x()), y0 = cvRound(pixel.y());
  for (int i = 0; i < kPatchPixels; ++i) {
    const int dx = i % kPatchSide - kPatchRadius, dy = i / kPatchSide - kPatchRadius, x = x0 + dx, y = y0 + dy;
    const auto u = static_cast<float>(dx), v = static_cast<float>(dy);
    const float gx = static_cast<float>(source(y, x + 1) - source(y, x - 1)) / 2,
                gy = static_cast<float>(source(y + 1, x) - source(y - 1, x)) / 2;
    const float shade = source(y, x);
    basis.row(i) << 1, u, v, u * u, u * v, v * v;
    jacobian.row(i) << gx, gy, gx * u, gy * u, gx * v, gy * v, shade, shade * u, shade * v;
  }
  jacobian.rowwise() -= jacobian.colwise().mean().eval();
  const Pixels patch = jacobian.col(6);
  const Eigen::Matrix<double, 9, 9> inverse =
      jacobian.transpose().lazyProduct(jacobian).cast<double>().eval().llt().solve(
          Eigen::Matrix<double, 9, 9>::Identity());
  if (!inverse.allFinite() || !(inverse.diagonal().minCoeff() > 0)) return {};

  Mat2 linear = warp.linear;
  for (int step = 0; step < 12; ++step) {
    Eigen::Matrix<double, 2, 6> terms;
    terms << centre, linear, warp.curvature;
    const Eigen::Matrix<float, kPatchPixels, 2> places = basis.lazyProduct(terms.transpose().cast<float>().eval());
    if (!(places.minCoeff() >= 1 && places.col(0).maxCoeff() < static_cast<float>(target.cols - 2) &&
          places.col(1).maxCoeff() < static_cast<float>(target.rows - 2))) {
      return {};
    }
    Pixels seen;
    for (int i = 0; i < kPatchPixels; ++i) seen[i] = sample_cubic(target, places(i, 0), places(i, 1));
    seen.array() -= seen.mean();
    const Pixels error = seen.normalized() * patch.norm() - patch;
    const Eigen::Matrix<double, 9, 1> change = inverse * jacobian.transpose().lazyProduct(error).cast<double>().eval();
    linear *= (Mat2::Identity() + Mat2(&change[2])).inverse();
    centre -= linear * change.head<2>();
    if (!((warp.linear.inverse() * linear - Mat2::Identity()).norm() < 0.5)) return {};
    if (change.head<2>().norm() > 0.01) continue;
    const double correlation = 1 - error.squaredNorm() / (2 * patch.squaredNorm());
    // Smoothing makes about this many neighbouring pixels share their noise.
    constexpr double kSharedNoise = 5;
    const Mat2 covariance =
        kSharedNoise * error.squaredNorm() / kPatchPixels * linear * inverse.topLeftCorner<2, 2>() * linear.transpose();
    if (correlation < 0.85 || covariance.trace() > square(0.5)) return {};
    // The patch was cut around the nearest whole pixel.
    return PatchMatch{centre + linear * (pixel - Vec2(x0, y0)), covariance};
  }
  return {};
}

}  // namespace

std::optional<Warp> predict_warp(const Lens& source, const Field& target, const Pose& target_from_source,
                                 const Vec2& pixel, const Plane& surface) {
  constexpr double kSpan = kPatchRadius;
  const std::array<Vec2, 6> offsets = {{{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}}};
  std::array<Vec2, 6> seen;
  bool on_surface = false;
  for (std::size_t i = 0; i < offsets.size(); ++i) {
    const auto ray = source.unproject(pixel + kSpan * offsets[i]);
    if (!ray) return {};
    const double inverse_range = surface.inverse_range(ray->direction);
    if (i == 0) on_surface = inverse_range > 0;
    const auto place = target.project(target_from_source.rotation * ray->direction +
                                      (on_surface ? inverse_range : 0) * target_from_source.translation);
    if (!place) return {};
    seen[i] = *place;
  }
  Warp warp;
  warp.centre = seen[0];
  warp.linear << (seen[1] - seen[2]) / (2 * kSpan), (seen[3] - seen[4]) / (2 * kSpan);
  warp.curvature << (seen[1] + seen[2]) / 2 - seen[0], seen[5] - seen[1] - seen[3] + seen[0],
      (seen[3] + seen[4]) / 2 - seen[0];
  warp.curvature /= square(kSpan);
  const double area = warp.linear.determinant();
  if (!(area > 0.25 && area < 4 && warp.linear.norm() < 3)) return {};
  return warp;
}

std::optional<PatchMatch> find_patch(const Pyramid& source, const Pyramid& target, const Vec2& pixel, const Warp& warp,
                                     const Eigen::AlignedBox2d& area) {
  if (!source.usable(pixel) || area.isEmpty()) return {};
  const int top = static_cast<int>(std::min(source.levels.size(), target.levels.size())) - 1;
  int level = 1;
  while (level < top && area.sizes().maxCoeff() > 10 << level) ++level;
  std::optional<Vec2> found = search_level(source, target, pixel, warp, area, level);
  while (found && --level >= 0) {
    const Vec2 reach = Vec2::Constant(level == 0 ? 1 : 2 << level);
    found = search_level(source, target, pixel, warp, {*found - reach, *found + reach}, level);
  }
  if (!found || !target.usable(*found)) return {};
  return align(source.levels[0], target.levels[0], pixel, warp, *found);
}

}  // namespace shadowline
