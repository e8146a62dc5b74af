#include "robot/navigation/blobs.h"

#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

constexpr std::size_t kMostBlobs = 60;
constexpr double kFaintestBlob = 3.2;
// Standard deviations of the windows that are tried, in pixels: from a point of light to a bloomed marker.
constexpr std::array kBlobWidths = {0.8, 1.3, 2.0, 3.2, 5.0, 8.0, 13.0};

cv::Mat1f block_means(const cv::Mat& image, int block) {
  cv::Mat1f means;
  const cv::Size count(std::max(image.cols / block, 1), std::max(image.rows / block, 1));
  cv::resize(
      image({{}, cv::Size(std::min(count.width * block, image.cols), std::min(count.height * block, image.rows))}),
      means, count, 0, 0, cv::INTER_AREA);
  return means;
}

// The frame as it would be under the dark frame's light. The median keeps a marker from changing the gain around it.
cv::Mat1f under_light_of(const cv::Mat& frame, const cv::Mat1f& dark_means) {
  cv::Mat1f values(frame), gain = (dark_means + 1) / (block_means(values, 32) + 1);
  cv::medianBlur(gain, gain, 3);
  cv::resize(gain, gain, frame.size());
  cv::multiply(values, gain, gain);
  return gain;
}

// `least` is what rounding to whole grey levels leaves.
double noise_of(const cv::Mat1f& difference, double least = 0.3) {
  std::vector<float> sizes;
  const std::size_t step = difference.total() / 5000 * 2 + 1;
  for (std::size_t i = 0; i < difference.total(); i += step) sizes.push_back(std::abs(difference[0][i]));
  return std::max(quantile(sizes, 0.8) / 1.2816, least);
}

// Moves a Gaussian window to the centre of the light under it.
Blob centre_window(const cv::Mat1f& difference, Vec2 centre, double width, double noise) {
  double strength = 0;
  for (int step = 0; step < 20; ++step) {
    const int reach = cvCeil(3 * width);
    const cv::Rect area =
        cv::Rect(cvRound(centre.x()) - reach, cvRound(centre.y()) - reach, 2 * reach + 1, 2 * reach + 1) &
        cv::Rect({}, difference.size());
    if (area.empty()) return {};
    const auto offsets = [](int first, int count, double middle) -> Eigen::ArrayXd {
      return Eigen::ArrayXd::LinSpaced(count, first - middle, first + count - 1 - middle);
    };
    const Eigen::ArrayXd dx = offsets(area.x, area.width, centre.x()), dy = offsets(area.y, area.height, centre.y());
    const Eigen::ArrayXd across = (-dx.square() / (2 * width * width)).exp(),
                         down = (-dy.square() / (2 * width * width)).exp();
    Vec3 sums = Vec3::Zero();
    for (int y = 0; y < area.height; ++y) {
      for (int x = 0; x < area.width; ++x) {
        sums += across[x] * down[y] * difference(area.y + y, area.x + x) * Vec3(dx[x], dy[y], 1);
      }
    }
    if (sums.z() <= 0) return {};
    strength = sums.z() / (noise * std::sqrt(across.square().sum() * down.square().sum()));
    const Vec2 shift = (1.5 * sums.head<2>() / sums.z()).cwiseMax(-width).cwiseMin(width);
    centre += shift;
    if (shift.norm() < 0.01) break;
  }
  // The first term is the noise; the others are the pixel lattice, and the ground that a saturated blob hides.
  return {centre, std::hypot(1.4 * width / strength, 0.05, 0.02 * width), strength};
}

// Local maxima of the smoothed difference that stand out from the noise around them, strongest first.
std::vector<std::pair<float, cv::Point>> find_peaks(const cv::Mat1f& difference) {
  constexpr int kBlock = 48;
  // Taking out the mean down each column removes the streak of a bloomed marker, and what is left of a change of light.
  cv::Mat1f response;
  cv::blur(difference, response, {1, 61});
  cv::subtract(difference, response, response);
  cv::GaussianBlur(response, response, {5, 5}, kBlobWidths[0]);
  const double overall = noise_of(response, 0.1);
  cv::Mat1f local = 1.2533 * block_means(cv::abs(response), kBlock);
  cv::medianBlur(local, local, 3);
  local = cv::max(local, overall);
  std::vector<std::pair<float, cv::Point>> peaks;
  for (int y = 1; y + 1 < response.rows; ++y) {
    const float* row = response[y];
    for (int x = 1; x + 1 < response.cols; ++x) {
      if (row[x] < kFaintestBlob * overall) continue;
      const float height = row[x] / local(std::min(y / kBlock, local.rows - 1), std::min(x / kBlock, local.cols - 1));
      if (height >= kFaintestBlob &&
          row[x] >= std::max({row[x - 1], row[x + 1], response(y - 1, x), response(y + 1, x)})) {
        peaks.emplace_back(height, cv::Point(x, y));
      }
    }
  }
  std::stable_sort(peaks.begin(), peaks.end(), [](const auto& a, const auto& b) { return a.first > b.first; });
  return peaks;
}

std::vector<Blob> blobs_in(const cv::Mat1f& difference) {
  const double noise = noise_of(difference);
  std::vector<Blob> blobs;
  std::vector<double> widths;
  const auto taken = [&](const Vec2& place) {
    for (std::size_t i = 0; i < blobs.size(); ++i) {
      if ((blobs[i].pixel - place).norm() < 2.5 * widths[i]) return true;
    }
    return false;
  };
  std::size_t tried = 0;
  for (const auto& [height, peak] : find_peaks(difference)) {
    if (taken(Vec2(peak.x, peak.y))) continue;
    if (blobs.size() == kMostBlobs || ++tried > 2 * kMostBlobs) break;
    Blob best = centre_window(difference, Vec2(peak.x, peak.y), kBlobWidths[0], noise);
    std::size_t width = 0;
    for (; width + 1 < kBlobWidths.size() && height > 5 && best.strength > 0; ++width) {
      const Blob wider = centre_window(difference, best.pixel, kBlobWidths[width + 1], noise);
      if (wider.strength < 1.03 * best.strength) break;
      best = wider;
    }
    if (best.strength < kFaintestBlob || taken(best.pixel)) continue;
    blobs.push_back(best);
    widths.push_back(kBlobWidths[width]);
  }
  std::stable_sort(blobs.begin(), blobs.end(), [](const Blob& a, const Blob& b) { return a.strength > b.strength; });
  return blobs;
}

}  // namespace

std::vector<std::vector<Blob>> find_blobs(const std::vector<cv::Mat>& frames) {
  const int lit = static_cast<int>(frames.size()) - 1;
  const cv::Mat1f dark(frames[0]), dark_means = block_means(dark, 32);
  // Each lit frame is dark at the other markers, so together they are a quieter reference than the dark frame alone.
  std::vector<cv::Mat1f> differences(lit), unlit(lit);
  parallel_for(lit, [&](int index) {
    differences[index] = under_light_of(frames[index + 1], dark_means);
    differences[index] -= dark;
    unlit[index] = cv::min(differences[index], 2.5 * noise_of(differences[index]));
  });
  cv::Mat1f total = cv::Mat1f::zeros(dark.size());
  for (const cv::Mat1f& part : unlit) total += part;
  std::vector<std::vector<Blob>> blobs(lit);
  parallel_for(lit, [&](int index) {
    cv::subtract(unlit[index], total, unlit[index]);
    cv::scaleAdd(unlit[index], 1.0 / lit, differences[index], differences[index]);
    blobs[index] = blobs_in(differences[index]);
  });
  return blobs;
}

}  // namespace shadowline
