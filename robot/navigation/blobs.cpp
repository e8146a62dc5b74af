#include "robot/navigation/blobs.h"

#include <algorithm>
#include <array>
#include <opencv2/imgproc.hpp>
#include <optional>

#include "core/error.h"
#include "core/parallel.h"
#include "core/statistics.h"

// Difference image analysis (the lander paper, section 6.5): a lit frame less the dark one leaves the marker and noise.
namespace shadowline {
namespace {

// The lowest signal-to-noise ratio of a candidate. Noise reaches it in about one pixel of 1,500, so a higher one loses
// far markers, and a lower one crowds them out of the list.
constexpr double kFaintestBlob = 3.2;
// These bound the time, here and in the search for the layout.
constexpr std::size_t kMostBlobs = 60;
constexpr std::size_t kMostPeaksTried = 2 * kMostBlobs;

// The light is matched in blocks of this many pixels a side: large against a marker, and small against a shadow.
constexpr int kGainBlock = 32;
// The same for the local level of the noise.
constexpr int kNoiseBlock = 48;
// The background is the mean over this many rows: several times the widest blob.
constexpr int kBackgroundRows = 61;
// A lit frame serves as a reference for the others up to this many standard deviations, which cuts its own marker out.
constexpr double kReferenceClipSigmas = 2.5;

// Rounding to whole grey levels leaves 1 / √12 of one, and smoothing leaves about a third of that.
constexpr double kLeastNoise = 0.3;
constexpr double kLeastSmoothedNoise = 0.1;
// About half this many pixels are enough for a quantile.
constexpr std::size_t kNoiseSamples = 5000;
// For normal noise, 80% of the sizes are below 1.2816 σ, and σ is √(π / 2) times their mean.
constexpr double kNoiseQuantile = 0.8;
constexpr double kSigmasAtNoiseQuantile = 1.2816;
constexpr double kSigmaPerMeanSize = 1.2533;

// Standard deviations of the windows that are tried, in pixels: from a point of light to a bloomed marker.
constexpr std::array kBlobWidths = {0.8, 1.3, 2.0, 3.2, 5.0, 8.0, 13.0};
// Only peaks above this signal-to-noise ratio are tried with wider windows, as most weaker ones are noise. A wider
// window must raise the ratio by this factor, or noise would decide between them.
constexpr float kWidenFromHeight = 5;
constexpr double kLeastWideningGain = 1.03;
// A window is cut off at this many widths, and peaks within this many widths of a blob are part of it.
constexpr double kWindowReachInWidths = 3;
constexpr double kBlobReachInWidths = 2.5;

// Under a window as wide as the blob, the centroid lies half way to the blob's centre, and under a wider one nearly all
// the way. A step of this many times its offset converges for both.
constexpr double kCentringGain = 1.5;
constexpr int kMostCentringSteps = 20;
// In pixels: well below `kLatticeSigma`.
constexpr double kCentredWithin = 0.01;
// The error of a centre. Noise gives √2 × width / strength under a matched window. The other two are judgements: the
// pixel lattice, in pixels, and the ground that a saturated blob hides, in widths.
constexpr double kNoiseSigmaFactor = 1.4;
constexpr double kLatticeSigma = 0.05;
constexpr double kSaturationSigmaInWidths = 0.02;

struct DifferencePeak {
  cv::Point pixel;
  // Over the local noise.
  float height = 0;
};

struct SizedBlob {
  Blob blob;
  // Of the window that fits it best.
  double width = 0;
};

// Pixels beyond the last whole block are left out.
cv::Mat1f block_means(const cv::Mat& image, int block) {
  const cv::Size blocks(std::max(image.cols / block, 1), std::max(image.rows / block, 1));
  const cv::Rect covered(0, 0, std::min(blocks.width * block, image.cols), std::min(blocks.height * block, image.rows));
  cv::Mat1f means;
  cv::resize(image(covered), means, blocks, 0, 0, cv::INTER_AREA);
  return means;
}

// The frame as it would be under the dark frame's light. The median keeps a marker from changing the gain around it.
cv::Mat1f under_light_of(const cv::Mat& frame, const cv::Mat1f& dark_means) {
  const cv::Mat1f values(frame);
  // One grey level more keeps black blocks from dividing by zero.
  cv::Mat1f gain = (dark_means + 1) / (block_means(values, kGainBlock) + 1);
  cv::medianBlur(gain, gain, 3);
  cv::Mat1f relit;
  cv::resize(gain, relit, frame.size());
  cv::multiply(values, relit, relit);
  return relit;
}

// The standard deviation of a difference image's noise, which a few bright pixels do not disturb.
double noise_of(const cv::Mat1f& difference, double least) {
  // Odd, so that it does not keep to a few columns.
  const std::size_t stride = difference.total() / kNoiseSamples * 2 + 1;
  const float* values = difference[0];
  std::vector<float> sizes;
  for (std::size_t i = 0; i < difference.total(); i += stride) sizes.push_back(std::abs(values[i]));
  return std::max(quantile(std::move(sizes), kNoiseQuantile) / kSigmasAtNoiseQuantile, least);
}

// The light under a Gaussian window.
struct WindowSums {
  double light = 0;
  // The sum of light × offset from the window's centre.
  Vec2 moment = Vec2::Zero();
  // The standard deviation of `light` for a noise of 1 in each pixel.
  double noise_gain = 0;
};

Eigen::ArrayXd offsets_from(double centre, int first, int count) {
  return Eigen::ArrayXd::LinSpaced(count, first - centre, first + count - 1 - centre);
}

WindowSums sum_window(const cv::Mat1f& difference, const Vec2& centre, double width) {
  const int reach = cvCeil(kWindowReachInWidths * width);
  const cv::Rect window(cvRound(centre.x()) - reach, cvRound(centre.y()) - reach, 2 * reach + 1, 2 * reach + 1);
  const cv::Rect area = window & cv::Rect({}, difference.size());
  if (area.empty()) return {};
  const Eigen::ArrayXd dx = offsets_from(centre.x(), area.x, area.width);
  const Eigen::ArrayXd dy = offsets_from(centre.y(), area.y, area.height);
  const Eigen::ArrayXd weights_x = (-dx.square() / (2 * width * width)).exp();
  const Eigen::ArrayXd weights_y = (-dy.square() / (2 * width * width)).exp();
  WindowSums sums{.noise_gain = std::sqrt(weights_x.square().sum() * weights_y.square().sum())};
  for (int y = 0; y < area.height; ++y) {
    for (int x = 0; x < area.width; ++x) {
      const double light = weights_x[x] * weights_y[y] * difference(area.y + y, area.x + x);
      sums.light += light;
      sums.moment += light * Vec2(dx[x], dy[y]);
    }
  }
  return sums;
}

// Moves a Gaussian window to the centre of the light under it. Empty if there is none.
std::optional<Blob> centre_window(const cv::Mat1f& difference, Vec2 centre, double width, double noise) {
  double strength = 0;
  for (int step = 0; step < kMostCentringSteps; ++step) {
    const WindowSums sums = sum_window(difference, centre, width);
    if (sums.light <= 0) return std::nullopt;
    strength = sums.light / (noise * sums.noise_gain);
    const Vec2 shift = (kCentringGain * sums.moment / sums.light).cwiseMax(-width).cwiseMin(width);
    centre += shift;
    if (shift.norm() < kCentredWithin) break;
  }
  const double sigma =
      std::hypot(kNoiseSigmaFactor * width / strength, kLatticeSigma, kSaturationSigmaInWidths * width);
  return Blob{.pixel = centre, .sigma = sigma, .strength = strength};
}

// The difference, smoothed to suit a point of light. Taking out the mean down each column removes the streak of a
// bloomed marker, and what is left of a change of light.
cv::Mat1f point_response(const cv::Mat1f& difference) {
  cv::Mat1f response;
  cv::blur(difference, response, cv::Size(1, kBackgroundRows));
  cv::subtract(difference, response, response);
  cv::GaussianBlur(response, response, cv::Size(5, 5), kBlobWidths[0]);
  return response;
}

// Local maxima of the smoothed difference that stand out from the noise around them, highest first.
std::vector<DifferencePeak> find_peaks(const cv::Mat1f& difference) {
  const cv::Mat1f response = point_response(difference);
  const double overall_noise = noise_of(response, kLeastSmoothedNoise);
  cv::Mat1f block_noise = kSigmaPerMeanSize * block_means(cv::abs(response), kNoiseBlock);
  cv::medianBlur(block_noise, block_noise, 3);
  block_noise = cv::max(block_noise, overall_noise);

  std::vector<DifferencePeak> peaks;
  for (int y = 1; y + 1 < response.rows; ++y) {
    const float* row = response[y];
    const float* row_noise = block_noise[std::min(y / kNoiseBlock, block_noise.rows - 1)];
    for (int x = 1; x + 1 < response.cols; ++x) {
      if (row[x] < kFaintestBlob * overall_noise) continue;
      const float height = row[x] / row_noise[std::min(x / kNoiseBlock, block_noise.cols - 1)];
      const float highest_neighbour = std::max({row[x - 1], row[x + 1], response(y - 1, x), response(y + 1, x)});
      if (height >= kFaintestBlob && row[x] >= highest_neighbour) peaks.push_back({{x, y}, height});
    }
  }
  std::stable_sort(peaks.begin(), peaks.end(),
                   [](const DifferencePeak& a, const DifferencePeak& b) { return a.height > b.height; });
  return peaks;
}

// Widens the window for as long as the blob gets stronger, which it does until the two are of one width.
std::optional<SizedBlob> measure_blob(const cv::Mat1f& difference, const DifferencePeak& peak, double noise) {
  const auto narrowest = centre_window(difference, Vec2(peak.pixel.x, peak.pixel.y), kBlobWidths[0], noise);
  if (!narrowest) return std::nullopt;
  SizedBlob best{*narrowest, kBlobWidths[0]};
  if (peak.height <= kWidenFromHeight) return best;
  for (std::size_t i = 1; i < kBlobWidths.size(); ++i) {
    const auto wider = centre_window(difference, best.blob.pixel, kBlobWidths[i], noise);
    if (!wider || wider->strength < kLeastWideningGain * best.blob.strength) break;
    best = {*wider, kBlobWidths[i]};
  }
  return best;
}

bool within_any_blob(const std::vector<SizedBlob>& found, const Vec2& pixel) {
  return std::any_of(found.begin(), found.end(), [&](const SizedBlob& other) {
    return (other.blob.pixel - pixel).norm() < kBlobReachInWidths * other.width;
  });
}

std::vector<Blob> blobs_in(const cv::Mat1f& difference) {
  const double noise = noise_of(difference, kLeastNoise);
  std::vector<SizedBlob> found;
  std::size_t tried = 0;
  for (const DifferencePeak& peak : find_peaks(difference)) {
    if (found.size() == kMostBlobs || tried == kMostPeaksTried) break;
    if (within_any_blob(found, Vec2(peak.pixel.x, peak.pixel.y))) continue;
    ++tried;
    const std::optional<SizedBlob> measured = measure_blob(difference, peak, noise);
    if (!measured || measured->blob.strength < kFaintestBlob || within_any_blob(found, measured->blob.pixel)) continue;
    found.push_back(*measured);
  }
  std::vector<Blob> blobs;
  blobs.reserve(found.size());
  for (const SizedBlob& sized : found) blobs.push_back(sized.blob);
  std::stable_sort(blobs.begin(), blobs.end(), [](const Blob& a, const Blob& b) { return a.strength > b.strength; });
  return blobs;
}

}  // namespace

std::vector<std::vector<Blob>> find_blobs(const std::vector<cv::Mat>& frames) {
  ensure(!frames.empty() && !frames[0].empty(), "there is a dark frame");
  for (const cv::Mat& frame : frames) ensure(frame.size() == frames[0].size(), "an eye's frames have one size");
  const int lit_count = static_cast<int>(frames.size()) - 1;
  const cv::Mat1f dark(frames[0]);
  const cv::Mat1f dark_means = block_means(dark, kGainBlock);

  // Each lit frame less the dark one, and the same with its marker cut out.
  std::vector<cv::Mat1f> differences(lit_count);
  std::vector<cv::Mat1f> unlit(lit_count);
  parallel_for(lit_count, [&](int index) {
    differences[index] = under_light_of(frames[index + 1], dark_means);
    differences[index] -= dark;
    unlit[index] = cv::min(differences[index], kReferenceClipSigmas * noise_of(differences[index], kLeastNoise));
  });
  cv::Mat1f unlit_sum = cv::Mat1f::zeros(dark.size());
  for (const cv::Mat1f& part : unlit) unlit_sum += part;

  // The other lit frames are dark at this marker too. Their mean with the dark frame is a quieter reference than the
  // dark frame alone, and lies (unlit_sum − unlit) / lit_count above it.
  std::vector<std::vector<Blob>> blobs(lit_count);
  parallel_for(lit_count, [&](int index) {
    // Reuses the memory of `unlit[index]`.
    cv::Mat1f& less_others = unlit[index];
    cv::subtract(unlit[index], unlit_sum, less_others);
    cv::scaleAdd(less_others, 1.0 / lit_count, differences[index], differences[index]);
    blobs[index] = blobs_in(differences[index]);
  });
  return blobs;
}

}  // namespace shadowline
