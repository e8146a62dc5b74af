#include "io/images/bayer.h"

#include <algorithm>
#include <map>
#include <opencv2/imgproc.hpp>

namespace shadowline {
namespace {

// The mean of each place in the 2 × 2 pattern, by rows, times a common factor.
std::array<double, 4> phase_levels(const cv::Mat& mosaic) {
  // A quarter of the rows is enough for a mean. The step is even, to keep the pattern's phase.
  constexpr int kRowStep = 8;
  const int even_columns = mosaic.cols / 2 * 2;
  const auto even_and_odd_means = [&](int row) {
    return cv::mean(mosaic.row(row).colRange(0, even_columns).reshape(2));
  };
  std::array<double, 4> levels{};
  for (int row = 0; row + 1 < mosaic.rows; row += kRowStep) {
    const cv::Scalar top = even_and_odd_means(row);
    const cv::Scalar bottom = even_and_odd_means(row + 1);
    levels[0] += top[0];
    levels[1] += top[1];
    levels[2] += bottom[0];
    levels[3] += bottom[1];
  }
  return levels;
}

// The pattern, or "none". In a mosaic the two greens, which lie on a diagonal, agree and the other places differ from
// them. Pixels cannot tell red from blue, so red is taken to be in the first row.
std::string detect_bayer(const cv::Mat& samples) {
  // In pixels. In a smaller image the scene's own texture does not average out.
  constexpr int kLeastSide = 64;
  // As a share of the four levels' sum. Less would take a grey sensor's odd and even columns for colours.
  constexpr double kLeastContrast = 0.02;
  // As a share of the contrast. More would take stripes for a mosaic, and less would miss greens of unequal gain.
  constexpr double kMostGreenDifference = 0.15;
  if (std::min(samples.rows, samples.cols) < kLeastSide) return "none";
  const auto [top_left, top_right, bottom_left, bottom_right] = phase_levels(samples);
  const auto [darkest, brightest] = std::minmax({top_left, top_right, bottom_left, bottom_right});
  const double contrast = brightest - darkest;
  if (contrast <= kLeastContrast * (top_left + top_right + bottom_left + bottom_right)) return "none";
  if (std::abs(top_right - bottom_left) < kMostGreenDifference * contrast) return "RGGB";
  if (std::abs(top_left - bottom_right) < kMostGreenDifference * contrast) return "GRBG";
  return "none";
}

cv::Mat demosaic(const cv::Mat& mosaic, const std::string& pattern) {
  // OpenCV names a pattern by its second row, from the second column.
  static const std::map<std::string, int> kCodes = {{"RGGB", cv::COLOR_BayerBG2RGB},
                                                    {"GRBG", cv::COLOR_BayerGB2RGB},
                                                    {"GBRG", cv::COLOR_BayerGR2RGB},
                                                    {"BGGR", cv::COLOR_BayerRG2RGB}};
  cv::Mat colour;
  cv::cvtColor(mosaic, colour, kCodes.at(pattern));
  return colour;
}

}  // namespace

cv::Mat demosaic_if_raw(const cv::Mat& samples, const std::string& bayer) {
  // In pixels: two patterns each way, to interpolate between.
  constexpr int kLeastSide = 4;
  if (samples.channels() != 1 || std::min(samples.rows, samples.cols) < kLeastSide) return samples;
  const std::string pattern = bayer.empty() ? detect_bayer(samples) : bayer;
  return pattern == "none" ? samples : demosaic(samples, pattern);
}

}  // namespace shadowline
