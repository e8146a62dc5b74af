#include "stereo/refine.h"

#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "stereo/refine_kernels.h"
#include "stereo/tune.h"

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
  cv::Mat1f kernel = cv::getGaussianKernel(int(TUNE("KS", 9)), TUNE("LP", 0.55), CV_32F) - cv::getGaussianKernel(int(TUNE("KS", 9)), TUNE("HP", 2.5), CV_32F);
  cv::Mat1f detail = bordered(image.grey.size());
  cv::filter2D(image.grey, detail, CV_32F, kernel.t(), {-1, -1}, 0, cv::BORDER_REPLICATE);
  detail.setTo(kNan, image.unusable);
  return detail;
}

// Scales the left detail to the contrast of the right at the same ground, which undoes exposure and vignetting.
// Returns that contrast's mean.
float equalise_contrast(cv::Mat1f& left, const cv::Mat1f& right, const cv::Mat1f& disparity, const std::vector<float>& shear) {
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
  std::transform(sums.begin(), sums.end(), gain.begin(), [&](const cv::Vec2f& sum) { return (sum[1] + overall[1]) / (sum[0] + overall[0]); });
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
    window_means(disparity[row], std::span(planes.begin(), rows_.size()), static_cast<std::ptrdiff_t>(disparity.step1()),
                 values_.cols, window, rows_, values_[values_.rows - 1]);
  }
  const float* operator[](int plane) const { return values_[plane]; }
  const float* weight() const { return values_[values_.rows - 1]; }

 private:
  cv::Mat1f values_;
  std::vector<float*> rows_;
};

struct Fit {
  cv::Mat1f disparity, variance, error, energy;
};

// One step. The plain mean of the disparity is added to the texture-weighted correction, so that a slope within the
// window cancels wherever in it the texture lies. `quality` also fills the variance, error and energy.
void fit_step(const std::array<cv::Mat1f, 2>& detail, const cv::Mat1f& disparity, const std::vector<float>& shear,
              const Window& window, float contrast, bool quality, cv::Mat1f& anchor, bool first, Fit& fit) {
  const int width = disparity.cols;
  const float damping = TUNE("DAMP", 0.05);
  for_strips(disparity.rows, [&](cv::Range rows) {
    const int reach = window.radius_y * window.step_y, height = rows.size() + 2 * reach;
    cv::Mat1f evidence(height * static_cast<int>(kEvidencePlanes), static_cast<int>(disparity.step1()));
    const auto at = [&](Evidence plane, int row) { return evidence[static_cast<int>(plane) * height + row - rows.start + reach]; };
    for (int y = std::max(rows.start - reach, 0); y < std::min(rows.end + reach, disparity.rows); ++y) {
      compare_row(detail[kLeft][y], detail[kRight][y], detail[kRight].cols, disparity[y], shear[y], padded_width(width), contrast,
                  {at(kGradientSquared, y), at(kGradientTimesError, y), at(kErrorSquared, y), at(kEnergy, y)});
    }
    MeansRow means(quality ? 5 : 4, width);
    for (int y = rows.start; y < rows.end; ++y) {
      means.compute(disparity, y, {disparity[y], at(kGradientSquared, y), at(kGradientTimesError, y), at(kErrorSquared, y), at(kEnergy, y)}, window);
      const float *base = means[0], *texture = means[1], *pull = means[2], *error = means[3], *weight = means.weight();
      float* out = fit.disparity[y];
      if (first) std::copy_n(base, width, anchor[y]);
      const float* held = anchor[y];
      const float leash = TUNE("CL", 0.6);
      for (int x = 0; x < width; ++x) {
        const float doubt = damping * error[x] + 1e-3F;
        out[x] = held[x] + std::clamp((pull[x] + texture[x] * (base[x] - held[x])) / (texture[x] + doubt), -leash, leash);
      }
      if (!quality) continue;
      float* variance = fit.variance[y];
      for (int x = 0; x < width; ++x) variance[x] = std::min((error[x] + 1) / (texture[x] * weight[x] + 1e-3F), 1.0F);
      std::copy_n(error, width, fit.error[y]);
      std::copy_n(means[4], width, fit.energy[y]);
    }
  });
}

// A Wiener filter between a disparity and its mean over a wider window: detail stays where it exceeds the noise.
// `relief` is how much real ground is expected to differ from that mean, in pixels.
void widen_where_bland(Fit& fit, const Window& wide, float relief, cv::Mat1f* correlation, Fit& out) {
  const cv::Size size = fit.disparity.size();
  const float own = TUNE("OWN", 0.25), gain = TUNE("VGAIN", 0.3), mix = TUNE("VMIX", 0.5);
  for_strips(size.height, [&](cv::Range rows) {
    MeansRow means(correlation != nullptr ? 4 : 2, size.width);
    for (int y = rows.start; y < rows.end; ++y) {
      means.compute(fit.disparity, y, {fit.disparity[y], fit.variance[y], fit.error[y], fit.energy[y]}, wide);
      const float *narrow = fit.disparity[y], *variance = fit.variance[y], *smooth = means[0], *mean_variance = means[1];
      float *disparity = out.disparity[y], *left = out.variance[y];
      for (int x = 0; x < size.width; ++x) {
        const float detail = narrow[x] - smooth[x], noise = variance[x] + mix * (mean_variance[x] - variance[x]);
        const float signal = relief * relief + own * detail * detail * relief * relief / (relief * relief + noise), kept = signal / (signal + noise);
        disparity[x] = smooth[x] + kept * detail;
        left[x] = noise * (kept + gain * square(1 - kept));
      }
      if (correlation == nullptr) continue;
      const float *error = means[2], *energy = means[3];
      float* likeness = (*correlation)[y];
      for (int x = 0; x < size.width; ++x) likeness[x] = 1 - (error[x] + 1) / (energy[x] + 1);
    }
  });
  std::swap(fit.disparity, out.disparity);
  std::swap(fit.variance, out.variance);
}

}  // namespace

Refined refine_disparity(const MatchPair& pair, const cv::Mat1f& start, const std::vector<float>& shear, bool move) {
  std::array<cv::Mat1f, 2> detail;
  parallel_for(2, [&](int eye) { detail[eye] = detail_of(pair[eye]); });
  const float contrast = TUNE("ROB", 0.7) * equalise_contrast(detail[kLeft], detail[kRight], start, shear);
  const cv::Size size = start.size();
  Fit fit{bordered(size), bordered(size), bordered(size), bordered(size)}, spare{bordered(size), bordered(size)};
  start.copyTo(fit.disparity);
  const Window narrow{int(TUNE("NX", 4)), int(TUNE("NY", 1)), 1, 1, TUNE("NTOL", 1.0), 0.05F, 0.2F};
  const Window middle{int(TUNE("WX", 2)), int(TUNE("WY", 1)), int(TUNE("WSX", 3)), int(TUNE("WSY", 2)), TUNE("WTOL", 0.8), 0.02F, TUNE("WSL", 0.05)};
  const Window wide{int(TUNE("VX", 2)), int(TUNE("VY", 2)), int(TUNE("VSX", 7)), int(TUNE("VSY", 3)), TUNE("VTOL", 0.6), 0.01F, TUNE("VSL", 0.03)};
  cv::Mat1f anchor(size);
  Refined result{{}, {}, cv::Mat1f(size)};
  const int steps = move ? int(TUNE("STEPS", 3)) : 1;
  for (int step = 1; step <= steps; ++step) {
    std::swap(fit.disparity, spare.disparity);
    fit_step(detail, spare.disparity, shear, narrow, contrast, true, anchor, step == 1, fit);
    if (step == steps || TUNE("MID", 1) > 0) widen_where_bland(fit, middle, TUNE("RELIEF", 0.04), nullptr, spare);
    if (step == steps || TUNE("MID", 1) > 1) widen_where_bland(fit, wide, TUNE("RELIEF2", 0.05), &result.correlation, spare);
  }
  result.disparity = fit.disparity.clone();
  cv::sqrt(fit.variance, result.sigma);
  if (!move) {
    // A parabola's pull towards whole pixels adds an error of about this size.
    cv::sqrt(result.sigma.mul(result.sigma) + square(0.15), result.sigma);
    result.disparity = start;
  }
  return result;
}

}  // namespace shadowline
