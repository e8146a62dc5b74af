#include <opencv2/imgproc.hpp>
#include <span>

#include "core/simd/row_loop.h"
#include "stereo/search/level.h"

namespace shadowline {
namespace {

// In pixels. A smaller window matches noise, and a larger one fattens rocks.
constexpr int kCorrelationSide = 7;
// The rows that share a band and a parallel task. Their costs are all held at once.
constexpr int kScanStripRows = 8;
// In units of 1 - correlation, for each pixel left without a partner. Leaving out a pixel of each eye costs twice this,
// so a pair needs a correlation above 0.3. If it is lower, weak texture stays open; if higher, occlusions are filled.
constexpr float kSkipCost = 0.35F;

struct WindowMoments {
  // The image minus its overall mean, which keeps the squares within a float's precision.
  cv::Mat1f centred;
  // Of `centred`, over the window around each pixel.
  cv::Mat1f mean;
  // Zero for an unusable pixel, which then correlates with nothing.
  cv::Mat1f inverse_deviation;
};

cv::Mat1f correlation_window_mean(const cv::Mat& image) {
  cv::Mat1f mean;
  cv::blur(image, mean, {kCorrelationSide, kCorrelationSide});
  return mean;
}

WindowMoments moments_of(const MatchImage& image) {
  // In squared 16-bit grey levels. It keeps a blank window from dividing by zero.
  constexpr double kLeastVariance = 100;
  WindowMoments moments;
  moments.centred = image.grey - cv::mean(image.grey);
  moments.mean = correlation_window_mean(moments.centred);
  const cv::Mat1f variance =
      correlation_window_mean(moments.centred.mul(moments.centred)) - moments.mean.mul(moments.mean);
  cv::pow(cv::max(variance, kLeastVariance), -0.5, moments.inverse_deviation);
  moments.inverse_deviation.setTo(0, image.unusable);
  return moments;
}

// Returns, for each of the rows, 1 - correlation as [left column][index in the band].
std::vector<cv::Mat1f> strip_costs(const WindowMoments& left, const WindowMoments& right, cv::Range rows,
                                   cv::Range band) {
  constexpr float kUncorrelated = 1;
  std::vector<cv::Mat1f> costs(rows.size());
  for (cv::Mat1f& row : costs) row = cv::Mat1f(left.mean.cols, band.size(), kUncorrelated);
  const cv::Range window_rows(std::max(rows.start - kCorrelationSide / 2, 0),
                              std::min(rows.end + kCorrelationSide / 2, left.mean.rows));
  for (int d = band.start; d < band.end; ++d) {
    // The left columns whose partner lies within the right image.
    const cv::Range columns(std::max(d, 0), std::min(left.mean.cols, right.mean.cols + d));
    if (columns.end <= columns.start) continue;
    const cv::Mat1f mean_product =
        correlation_window_mean(left.centred(window_rows, columns).mul(right.centred(window_rows, columns - d)));
    for (int y = rows.start; y < rows.end; ++y) {
      for (int x = columns.start; x < columns.end; ++x) {
        const float covariance =
            mean_product(y - window_rows.start, x - columns.start) - left.mean(y, x) * right.mean(y, x - d);
        const float correlation = covariance * left.inverse_deviation(y, x) * right.inverse_deviation(y, x - d);
        costs[y - rows.start](x, d - band.start) = 1 - correlation;
      }
    }
  }
  return costs;
}

// Skipping a left pixel raises the disparity by one, and skipping a right pixel lowers it.
enum ScanMove : std::uint8_t { kPairPixels, kSkipLeft, kSkipRight };

struct ScanPaths {
  // The last move of the cheapest path to each [left column][index in the band].
  cv::Mat1b last_move;
  // The index at which the cheapest path through the whole row ends.
  int best_end = 0;
};

ScanPaths cheapest_paths(const cv::Mat1f& costs) {
  const int depth = costs.cols;
  cv::Mat1b last_move(costs.size());
  std::vector<float> previous_totals(depth);
  std::vector<float> totals(depth);
  for (int x = 0; x < costs.rows; ++x) {
    previous_totals.swap(totals);
    // Downwards, because skipping a right pixel comes from the next index of this same column.
    for (int index = depth - 1; index >= 0; --index) {
      std::array<float, 3> by_move{};
      by_move[kPairPixels] = previous_totals[index] + costs(x, index);
      by_move[kSkipLeft] = index > 0 ? previous_totals[index - 1] + kSkipCost : kInfinity;
      by_move[kSkipRight] = index + 1 < depth ? totals[index + 1] + kSkipCost : kInfinity;
      const auto* best = std::min_element(by_move.begin(), by_move.end());
      totals[index] = *best;
      last_move(x, index) = static_cast<std::uint8_t>(best - by_move.begin());
    }
  }
  const auto best_end = static_cast<int>(std::min_element(totals.begin(), totals.end()) - totals.begin());
  return {.last_move = last_move, .best_end = best_end};
}

// Returns where the parabola through three neighbouring costs is lowest, in pixels from the middle one.
float parabola_offset(float before, float middle, float after) {
  // Above a half, because the path need not run through the lowest of the three.
  constexpr float kLargestOffset = 0.75F;
  const float curvature = before - 2 * middle + after;
  const float offset = curvature > 0 ? (before - after) / (2 * curvature) : 0;
  return std::clamp(offset, -kLargestOffset, kLargestOffset);
}

// Follows the cheapest path back, and writes both eyes' disparities for the pixels that it pairs.
void trace_back(const cv::Mat1f& costs, const ScanPaths& paths, int first_disparity, std::span<float> left,
                std::span<float> right) {
  int x = costs.rows - 1;
  int index = paths.best_end;
  while (x >= 0) {
    const std::uint8_t move = paths.last_move(x, index);
    if (move == kSkipRight) {
      ++index;
      continue;
    }
    if (move == kSkipLeft) {
      --index;
      --x;
      continue;
    }
    const int partner = x - first_disparity - index;
    const bool inside_band = index > 0 && index + 1 < costs.cols;
    const bool inside_image = partner >= 0 && partner < std::ssize(right);
    if (inside_band && inside_image && costs(x, index) < 2 * kSkipCost) {
      left[x] = static_cast<float>(first_disparity + index) +
                parabola_offset(costs(x, index - 1), costs(x, index), costs(x, index + 1));
      right[partner] = -left[x];
    }
    --x;
  }
}

// A slanted surface makes the path skip single pixels, though it hides none.
void fill_single_gaps(std::span<float> disparity) {
  // In pixels: the step of one that the skip makes, and a half for the parabolas.
  constexpr float kLargestStep = 1.5F;
  for (std::size_t x = 1; x + 1 < disparity.size(); ++x) {
    if (std::isnan(disparity[x]) && std::abs(disparity[x - 1] - disparity[x + 1]) < kLargestStep) {
      disparity[x] = (disparity[x - 1] + disparity[x + 1]) / 2;
    }
  }
}

}  // namespace

LevelDisparities match_scan_lines(const MatchPair& pair, const BandFinder& band) {
  const WindowMoments left = moments_of(pair[kLeft]);
  const WindowMoments right = moments_of(pair[kRight]);
  LevelDisparities result = {cv::Mat1f(left.mean.size(), kNan), cv::Mat1f(right.mean.size(), kNan)};
  for_each_strip(left.mean.rows, kScanStripRows, [&](cv::Range rows) {
    const cv::Range searched = band(kLeft, {0, rows.start, left.mean.cols, rows.size()});
    if (searched.size() < kShallowestBand) return;
    const std::vector<cv::Mat1f> costs = strip_costs(left, right, rows, searched);
    for (int y = rows.start; y < rows.end; ++y) {
      const cv::Mat1f& row_costs = costs[y - rows.start];
      const std::span left_row(result[kLeft][y], left.mean.cols);
      const std::span right_row(result[kRight][y], right.mean.cols);
      trace_back(row_costs, cheapest_paths(row_costs), searched.start, left_row, right_row);
      fill_single_gaps(left_row);
    }
  });
  for (const int eye : {kLeft, kRight}) result[eye].setTo(kNan, pair[eye].unusable);
  return result;
}

}  // namespace shadowline
