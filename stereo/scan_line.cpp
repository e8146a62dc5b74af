#include <opencv2/imgproc.hpp>
#include <span>

#include "core/parallel.h"
#include "stereo/level.h"

namespace shadowline {
namespace {

constexpr int kCorrelationSide = 7;
constexpr int kScanStrip = 8;
// In units of 1 - correlation, for each pixel left without a partner.
constexpr float kSkipCost = 0.35F;

struct WindowMoments {
  cv::Mat1f centred, mean, inverse_deviation;
};

cv::Mat1f window_mean(const cv::Mat& image) {
  cv::Mat1f mean;
  cv::blur(image, mean, {kCorrelationSide, kCorrelationSide});
  return mean;
}

WindowMoments moments_of(const MatchImage& image) {
  WindowMoments moments;
  moments.centred = image.grey - cv::mean(image.grey);  // keeps the squares within a float's precision
  moments.mean = window_mean(moments.centred);
  const cv::Mat1f variance = window_mean(moments.centred.mul(moments.centred)) - moments.mean.mul(moments.mean);
  cv::pow(cv::max(variance, 100), -0.5, moments.inverse_deviation);
  moments.inverse_deviation.setTo(0, image.unusable);
  return moments;
}

// For each of the rows, 1 - correlation as [left column][disparity].
std::vector<cv::Mat1f> strip_costs(const WindowMoments& left, const WindowMoments& right, cv::Range rows,
                                   cv::Range band) {
  std::vector<cv::Mat1f> costs(rows.size());
  for (cv::Mat1f& row : costs) row = cv::Mat1f(left.mean.cols, band.size(), 1.0F);
  const cv::Range read(std::max(rows.start - kCorrelationSide / 2, 0),
                       std::min(rows.end + kCorrelationSide / 2, left.mean.rows));
  for (int d = band.start; d < band.end; ++d) {
    const cv::Range columns(std::max(d, 0), std::min(left.mean.cols, right.mean.cols + d));
    if (columns.end <= columns.start) continue;
    const cv::Mat1f product = window_mean(left.centred(read, columns).mul(right.centred(read, columns - d)));
    for (int y = rows.start; y < rows.end; ++y) {
      for (int x = columns.start; x < columns.end; ++x) {
        const float covariance = product(y - read.start, x - columns.start) - left.mean(y, x) * right.mean(y, x - d);
        costs[y - rows.start](x, d - band.start) =
            1 - covariance * left.inverse_deviation(y, x) * right.inverse_deviation(y, x - d);
      }
    }
  }
  return costs;
}

enum Move : std::uint8_t { kPair, kSkipLeft, kSkipRight };

// Skipping a left pixel raises the disparity by one, and skipping a right pixel lowers it.
void match_row(const cv::Mat1f& costs, int first, float* left, std::span<float> right) {
  const int depth = costs.cols;
  cv::Mat1b moves(costs.size());
  std::vector<float> before(depth), totals(depth);
  for (int x = 0; x < costs.rows; ++x) {
    before.swap(totals);
    for (int d = depth - 1; d >= 0; --d) {
      const std::array options = {before[d] + costs(x, d), d > 0 ? before[d - 1] + kSkipCost : kInfinity,
                                  d + 1 < depth ? totals[d + 1] + kSkipCost : kInfinity};
      const auto* best = std::min_element(options.begin(), options.end());
      totals[d] = *best;
      moves(x, d) = static_cast<std::uint8_t>(best - options.begin());
    }
  }
  auto d = static_cast<int>(std::min_element(totals.begin(), totals.end()) - totals.begin());
  for (int x = costs.rows - 1; x >= 0;) {
    const std::uint8_t move = moves(x, d);
    const int partner = x - first - d;
    if (move == kPair && d > 0 && d + 1 < depth && partner >= 0 && partner < std::ssize(right) &&
        costs(x, d) < 2 * kSkipCost) {
      const float curvature = costs(x, d - 1) - 2 * costs(x, d) + costs(x, d + 1);
      const float offset = curvature > 0 ? (costs(x, d - 1) - costs(x, d + 1)) / (2 * curvature) : 0;
      left[x] = static_cast<float>(first + d) + std::clamp(offset, -0.75F, 0.75F);
      right[partner] = -left[x];
    }
    if (move != kSkipRight) --x;
    if (move != kPair) d += move == kSkipRight ? 1 : -1;
  }
  // A slanted surface skips single pixels, and hides none.
  for (int x = 1; x + 1 < costs.rows; ++x) {
    if (std::isnan(left[x]) && std::abs(left[x - 1] - left[x + 1]) < 1.5F) left[x] = (left[x - 1] + left[x + 1]) / 2;
  }
}

}  // namespace

LevelDisparities match_scan_lines(const MatchPair& pair, const BandFinder& band) {
  const WindowMoments left = moments_of(pair[kLeft]), right = moments_of(pair[kRight]);
  LevelDisparities result = {cv::Mat1f(left.mean.size(), kNan), cv::Mat1f(right.mean.size(), kNan)};
  parallel_for((left.mean.rows + kScanStrip - 1) / kScanStrip, [&](int strip) {
    const cv::Range rows(strip * kScanStrip, std::min((strip + 1) * kScanStrip, left.mean.rows));
    const cv::Range searched = band(kLeft, {0, rows.start, left.mean.cols, rows.size()});
    if (searched.size() < 3) return;
    const std::vector<cv::Mat1f> costs = strip_costs(left, right, rows, searched);
    for (int y = rows.start; y < rows.end; ++y) {
      match_row(costs[y - rows.start], searched.start, result[kLeft][y], std::span(result[kRight][y], right.mean.cols));
    }
  });
  for (const int eye : {kLeft, kRight}) result[eye].setTo(kNan, pair[eye].unusable);
  return result;
}

}  // namespace shadowline
