#include "stereo/refine.h"

#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "stereo/refine_kernels.h"
#include "stereo/row_loop.h"

namespace shadowline {
namespace {

constexpr int kRefineBorder = 2 * kRefineLanes;
constexpr int kRefineStrip = 32;

int padded_width(int width) { return (width + kRefineLanes - 1) / kRefineLanes * kRefineLanes; }

// An image with NaN around it, so that windows and whole vectors need no bounds checks. The inside is not set.
cv::Mat1f bordered(cv::Size size) {
  cv::Mat1f whole(size.height + 2 * kRefineBorder, padded_width(size.width) + 2 * kRefineBorder);
  for (int row = 0; row < whole.rows; ++row) {
    const bool inside = row >= kRefineBorder && row < kRefineBorder + size.height;
    std::fill_n(whole[row], kRefineBorder, kNan);
    std::fill(whole[row] + kRefineBorder + (inside ? size.width : 0), whole[row] + whole.cols, kNan);
  }
  return whole({{kRefineBorder, kRefineBorder}, size});
}

void for_strips(int rows, const std::function<void(cv::Range)>& body) {
  parallel_for((rows + kRefineStrip - 1) / kRefineStrip, [&](int strip) {
    body({strip * kRefineStrip, std::min((strip + 1) * kRefineStrip, rows)});
  });
}

// A band-pass along rows only: it removes brightness offsets and aliasing, and mixes nothing across the tops of rocks.
cv::Mat1f detail_of(const MatchImage& image) {
  cv::Mat1f kernel = cv::getGaussianKernel(11, 0.55, CV_32F) - cv::getGaussianKernel(11, 2.2, CV_32F);
  cv::Mat1f detail = bordered(image.grey.size());
  cv::sepFilter2D(image.grey, detail, CV_32F, kernel, cv::Mat1f(1, 1, 1.0F), {-1, -1}, 0, cv::BORDER_REPLICATE);
  erase_where(detail, image.unusable);
  return detail;
}

// Scales the left detail to the contrast of the right at the same ground, which undoes exposure and vignetting.
// Returns that contrast's mean.
float equalise_contrast(cv::Mat1f& left, const cv::Mat1f& right, const cv::Mat1f& disparity,
                        const std::vector<float>& shear) {
  constexpr int kBlock = 64;
  cv::Mat2f sums(left.rows / kBlock + 1, left.cols / kBlock + 1, cv::Vec2f());
  double count = 1;
  for (int y = 0; y < left.rows; y += 3) {
    for (int x = y % 4; x < left.cols; x += 4) {
      const float column = static_cast<float>(x) - disparity(y, x) - shear[y];
      if (!(column >= 0 && column <= static_cast<float>(right.cols - 1))) continue;
      const cv::Vec2f both(std::abs(left(y, x)), std::abs(right(y, cvRound(column))));
      if (std::isnan(both[0] + both[1])) continue;
      sums(y * sums.rows / left.rows, x * sums.cols / left.cols) += both;
      ++count;
    }
  }
  cv::GaussianBlur(sums, sums, {3, 3}, 0);
  const cv::Scalar overall = cv::mean(sums) * 0.01 + cv::Scalar::all(1e-3);
  cv::Mat1f gain(sums.size());
  std::transform(sums.begin(), sums.end(), gain.begin(),
                 [&](const cv::Vec2f& sum) { return (sum[1] + overall[1]) / (sum[0] + overall[0]); });
  cv::resize(gain, gain, left.size());
  cv::multiply(left, gain, left);
  return static_cast<float>(std::max(cv::sum(sums)[1] / count, 1.0));
}

// Rows of means, one for each plane, and last the row of weights.
class MeansRow {
 public:
  MeansRow(int planes, int width) : values_(planes + 1, padded_width(width)) {
    for (int plane = 0; plane < planes; ++plane) rows_.push_back(values_[plane]);
  }
  void compute(const cv::Mat1f& disparity, int row, std::initializer_list<const float*> planes, const Window& window) {
    window_means(disparity[row], std::span(planes.begin(), rows_.size()),
                 static_cast<std::ptrdiff_t>(disparity.step1()), values_.cols, window, rows_,
                 values_[values_.rows - 1]);
  }
  const float* operator[](int plane) const { return values_[plane]; }
  const float* weight() const { return values_[values_.rows - 1]; }

 private:
  cv::Mat1f values_;
  std::vector<float*> rows_;
};

// Each pixel's disparity with what the last window said of it.
struct Fit {
  cv::Mat1f disparity, variance, error, energy;
};

// One step from `disparity`. Its plain mean is added to the texture-weighted correction, so that a slope within the
// window cancels wherever in it the texture lies. The first step sets `anchor`, the mean of the whole-pixel answers:
// the result leans on that where the images fit badly, and never strays far from it.
void fit_step(const std::array<cv::Mat1f, 2>& detail, const cv::Mat1f& disparity, const std::vector<float>& shear,
              float contrast, cv::Mat1f& anchor, Fit& fit) {
  // Wider than high: a row spans several times as much ground as a column.
  constexpr Window kWindow{6, 2, 1, 1, 1, 0.05F, 0.2F};
  constexpr float kDamping = 0.2F, kLeash = 0.4F;
  const int width = disparity.cols;
  const bool first = anchor.empty();
  anchor.create(disparity.size());
  for_strips(disparity.rows, [&](cv::Range rows) {
    const int reach = kWindow.radius_y, height = rows.size() + 2 * reach;
    cv::Mat1f evidence(height * static_cast<int>(kEvidencePlanes), static_cast<int>(disparity.step1()));
    const auto at = [&](Evidence plane, int row) {
      return evidence[static_cast<int>(plane) * height + row - rows.start + reach];
    };
    for (int y = std::max(rows.start - reach, 0); y < std::min(rows.end + reach, disparity.rows); ++y) {
      compare_row(detail[kLeft][y], detail[kRight][y], detail[kRight].cols, disparity[y], shear[y], padded_width(width),
                  contrast,
                  {at(kGradientSquared, y), at(kGradientTimesError, y), at(kErrorSquared, y), at(kEnergy, y)});
    }
    MeansRow means(5, width);
    for (int y = rows.start; y < rows.end; ++y) {
      means.compute(
          disparity, y,
          {disparity[y], at(kGradientSquared, y), at(kGradientTimesError, y), at(kErrorSquared, y), at(kEnergy, y)},
          kWindow);
      const float *base = means[0], *texture = means[1], *pull = means[2], *error = means[3], *weight = means.weight(),
                  *held = anchor[y];
      if (first) std::copy_n(base, width, anchor[y]);
      float *out = fit.disparity[y], *variance = fit.variance[y];
      along_row(width, [=](int x) {
        const float move = (pull[x] + texture[x] * (base[x] - held[x])) / (texture[x] + kDamping * error[x] + 1e-3F);
        out[x] = held[x] + std::max(-kLeash, std::min(move, +kLeash));
      });
      along_row(width, [=](int x) { variance[x] = std::min((error[x] + 1) / (texture[x] * weight[x] + 1e-3F), 1.0F); });
      std::copy_n(error, width, fit.error[y]);
      std::copy_n(means[4], width, fit.energy[y]);
    }
  });
}

// A Wiener filter between a disparity and its mean over a wider window: detail stays where it exceeds the noise.
// `relief` is how much real ground is expected to differ from that mean, in pixels. `spare` is scratch.
void widen_where_bland(Fit& fit, const Window& wide, float relief, cv::Mat1f* correlation, Fit& spare) {
  // What is left of the variance in the wide mean; neighbouring windows overlap, so it is not much less.
  constexpr float kWideVariance = 0.3F;
  const int width = fit.disparity.cols;
  const float expected = relief * relief;
  for_strips(fit.disparity.rows, [&](cv::Range rows) {
    MeansRow means(correlation != nullptr ? 4 : 2, width);
    for (int y = rows.start; y < rows.end; ++y) {
      means.compute(fit.disparity, y, {fit.disparity[y], fit.variance[y], fit.error[y], fit.energy[y]}, wide);
      const float *narrow = fit.disparity[y], *variance = fit.variance[y], *smooth = means[0],
                  *mean_variance = means[1];
      float *disparity = spare.disparity[y], *left = spare.variance[y];
      along_row(width, [=](int x) {
        const float detail = narrow[x] - smooth[x], noise = (variance[x] + mean_variance[x]) / 2;
        const float signal = expected + detail * detail * expected / (expected + noise),
                    kept = signal / (signal + noise);
        disparity[x] = smooth[x] + kept * detail;
        left[x] = noise * (kept + kWideVariance * square(1 - kept));
      });
      if (correlation == nullptr) continue;
      const float *error = means[2], *energy = means[3];
      float* likeness = (*correlation)[y];
      along_row(width, [=](int x) { likeness[x] = 1 - (error[x] + 1) / (energy[x] + 1); });
    }
  });
  std::swap(fit.disparity, spare.disparity);
  std::swap(fit.variance, spare.variance);
}

}  // namespace

Refined refine_disparity(const MatchPair& pair, const cv::Mat1f& start, const std::vector<float>& shear, bool move) {
  constexpr Window kMiddle{2, 1, 3, 2, 0.8F, 0.02F, 0.05F}, kWide{2, 2, 10, 2, 0.6F, 0.01F, 0.03F};
  constexpr float kMiddleRelief = 0.04F, kWideRelief = 0.1F;
  std::array<cv::Mat1f, 2> detail;
  parallel_for(2, [&](int eye) { detail[eye] = detail_of(pair[eye]); });
  // Pixels with more contrast than this count no more than those with this much, so that no edge rules its window.
  const float contrast = 0.7F * equalise_contrast(detail[kLeft], detail[kRight], start, shear);
  const cv::Size size = start.size();
  Fit fit{bordered(size), bordered(size), bordered(size), bordered(size)}, spare{bordered(size), bordered(size)};
  cv::Mat1f anchor;
  start.copyTo(fit.disparity);
  for (int step = move ? 2 : 1; step > 0; --step) {
    std::swap(fit.disparity, spare.disparity);
    fit_step(detail, spare.disparity, shear, contrast, anchor, fit);
  }
  detail = {};
  Refined result{{}, {}, anchor};
  widen_where_bland(fit, kMiddle, kMiddleRelief, nullptr, spare);
  widen_where_bland(fit, kWide, kWideRelief, &result.correlation, spare);
  spare = {};
  result.disparity = move ? fit.disparity.clone() : start;
  // A parabola's pull towards whole pixels adds an error of about 0.15.
  const float unrefined = move ? 0 : square(0.15F);
  result.sigma.create(size);
  for (int y = 0; y < size.height; ++y) {
    // Noise passes for texture in the gradients, and the correlation says how much of it is real.
    const float *variance = fit.variance[y], *correlation = result.correlation[y];
    float* sigma = result.sigma[y];
    along_row(size.width,
              [=](int x) { sigma[x] = std::sqrt(variance[x] + unrefined) / std::max(correlation[x], 0.1F); });
  }
  return result;
}

}  // namespace shadowline
