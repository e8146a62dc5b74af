#include "stereo/refine/detail.h"

#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "core/simd/row_loop.h"
#include "stereo/refine/planes.h"

namespace shadowline {
namespace {

// Sets `out` to the sum of the taps of a symmetric kernel. `tap(k)` is the row that lies k taps from the middle.
template <typename Tap>
void filter_symmetrically(const cv::Mat1f& kernel, const Tap& tap, int width, float* out) {
  const int reach = kernel.rows / 2;
  along_row(width, [=, middle = tap(0), weight = kernel(reach)](int x) { out[x] = weight * middle[x]; });
  for (int k = 1; k <= reach; ++k) {
    along_row(width, [=, before = tap(-k), after = tap(k), weight = kernel(reach + k)](int x) {
      out[x] += weight * (before[x] + after[x]);
    });
  }
}

// The image's border repeats.
cv::Mat1f band_pass(const MatchImage& image, const DetailBand& band) {
  // The kernels reach so many sigmas each way.
  constexpr double kReachInSigmas = 2.3;
  const auto taps = [](double sigma) { return 2 * cvRound(kReachInSigmas * sigma) + 1; };
  const cv::Mat1f along_rows = cv::getGaussianKernel(taps(band.wide), band.narrow, CV_32F) -
                               cv::getGaussianKernel(taps(band.wide), band.wide, CV_32F);
  const cv::Mat1f down_columns = cv::getGaussianKernel(taps(band.down), band.down, CV_32F);
  cv::Mat1f detail = bordered_plane(image.grey.size());
  const cv::Mat1f& grey = image.grey;
  const int reach = along_rows.rows / 2;
  std::vector<float> padded(grey.cols + 2 * reach);
  float* row = &padded[reach];
  for (int y = 0; y < grey.rows; ++y) {
    filter_symmetrically(
        down_columns, [&](int k) { return grey[std::clamp(y + k, 0, grey.rows - 1)]; }, grey.cols, row);
    std::fill_n(row - reach, reach, row[0]);
    std::fill_n(row + grey.cols, reach, row[grey.cols - 1]);
    filter_symmetrically(
        along_rows, [=](int k) { return row + k; }, grey.cols, detail[y]);
    cv::Mat1f filtered = detail.row(y);
    erase_where(filtered, image.unusable.row(y));
  }
  return detail;
}

struct ContrastSums {
  // For each block of the left image, the sum of each eye's absolute detail over a sample of the matched pixels.
  cv::Mat2f blocks;
  double samples = 0;
};

ContrastSums sum_contrast(const DetailPair& detail, const cv::Mat1f& disparity, const std::vector<float>& shear) {
  // In pixels. Smaller blocks give a noisier gain, and larger ones do not follow the vignetting.
  constexpr int kBlockSide = 64;
  // One pixel in twelve still gives a block over 300 samples.
  constexpr int kRowStep = 3;
  constexpr int kColumnStep = 4;
  const cv::Size size = detail.left.size();
  const auto last_column = static_cast<float>(detail.right.cols - 1);
  ContrastSums sums{.blocks = cv::Mat2f(size.height / kBlockSide + 1, size.width / kBlockSide + 1, cv::Vec2f())};
  for (int y = 0; y < size.height; y += kRowStep) {
    for (int x = y % kColumnStep; x < size.width; x += kColumnStep) {
      const float right_column = static_cast<float>(x) - disparity(y, x) - shear[y];
      const bool has_partner = right_column >= 0 && right_column <= last_column;
      if (!has_partner) continue;
      const cv::Vec2f contrast(std::abs(detail.left(y, x)), std::abs(detail.right(y, cvRound(right_column))));
      if (std::isnan(contrast[kLeft] + contrast[kRight])) continue;
      sums.blocks(y * sums.blocks.rows / size.height, x * sums.blocks.cols / size.width) += contrast;
      ++sums.samples;
    }
  }
  cv::GaussianBlur(sums.blocks, sums.blocks, {3, 3}, 0);
  return sums;
}

// Returns the right eye's contrast over the left eye's, for each pixel of an image of `size`.
cv::Mat1f contrast_gain(const cv::Mat2f& block_sums, cv::Size size) {
  // This share of the mean block is added to each, so that a block without matches gets the whole image's gain.
  constexpr double kPriorShare = 0.01;
  // In grey levels. It makes the gain 1 if nothing matches at all.
  constexpr double kLeastPrior = 1e-3;
  const cv::Scalar prior = cv::mean(block_sums) * kPriorShare + cv::Scalar::all(kLeastPrior);
  cv::Mat1f block_gain(block_sums.size());
  std::transform(block_sums.begin(), block_sums.end(), block_gain.begin(), [&](const cv::Vec2f& sum) {
    return static_cast<float>((sum[kRight] + prior[kRight]) / (sum[kLeft] + prior[kLeft]));
  });
  cv::Mat1f gain;
  cv::resize(block_gain, gain, size);
  return gain;
}

}  // namespace

DetailPair matched_detail(const MatchPair& pair, const cv::Mat1f& disparity, const std::vector<float>& shear,
                          const DetailBand& band) {
  std::array<cv::Mat1f, 2> planes;
  parallel_for(2, [&](int eye) { planes[eye] = band_pass(pair[eye], band); });
  DetailPair detail{.left = planes[kLeft], .right = planes[kRight]};

  const ContrastSums sums = sum_contrast(detail, disparity, shear);
  cv::multiply(detail.left, contrast_gain(sums.blocks, detail.left.size()), detail.left);
  // One more than the samples, since there may be none.
  const double mean_contrast = cv::sum(sums.blocks)[kRight] / (sums.samples + 1);
  detail.mean_contrast = static_cast<float>(std::max(mean_contrast, 1.0));
  return detail;
}

}  // namespace shadowline
