#include "dem/fusion.h"

#include <opencv2/imgproc.hpp>

#include "core/parallel.h"
#include "core/statistics.h"

namespace shadowline {
namespace {

cv::Mat1f smoothed_twice(const cv::Mat& values) {
  cv::Mat1f result;
  cv::blur(values, result, {9, 9});
  cv::blur(result, result, {9, 9});
  return result;
}

// Heights smear where the surface bends and where it ends, by more than the matching's noise says. Relief only smears
// where the pixels are coarse, so its share is limited by the variance that they give. The three factors are fitted
// to rendered sites with exact truth.
void add_relief_error(Dem& dem) {
  constexpr double kSmearedShare = 0.55, kMostSmear = 30, kAtGaps = 100;
  cv::Mat1f relief = fill_smoothly(dem.height), gaps;
  relief = relief - smoothed_twice(relief);
  relief = cv::min(cv::Mat(kSmearedShare * smoothed_twice(relief.mul(relief))), cv::Mat(kMostSmear * dem.local_sigma));
  cv::Mat(dem.state != kCellMeasured).convertTo(gaps, CV_32F, 1.0 / 255);
  cv::GaussianBlur(gaps, gaps, {15, 15}, 0);
  dem.local_sigma = dem.local_sigma.mul(1 + kAtGaps * gaps) + cv::max(relief, 0);
}

}  // namespace

Fusion::Fusion(const Grid& grid, int channels) : channels_(channels), cells_(grid.size.area()) {
  dem_.grid = grid;
  dem_.state = cv::Mat1b(grid.size, kCellOutOfView);
  dem_.ceiling = cv::Mat1f(grid.size, kNan);
}

void Fusion::Candidate::absorb(const Candidate& other) {
  weight += other.weight;
  const float share = other.weight / weight;
  height += share * (other.height - height);
  variance = square(1 - share) * variance + square(share) * other.variance;
}

// A wrong parallax scales the range, and a tipped view is wrong in proportion to the distance.
Fusion::CalibrationVariance Fusion::calibration_variance(const PlacedView& view, const Vec3& point) {
  const ViewUncertainty& sigma = view.uncertainty;
  const Vec3 offset = point - view.map_from_rectified.translation;
  const double shape = square(sigma.parallax * offset.z() / view.rectification.baseline) * offset.squaredNorm();
  const double placing = square(sigma.ray) * offset.head<2>().squaredNorm() + square(sigma.height);
  return {static_cast<float>(shape), static_cast<float>(placing)};
}

void Fusion::add_height(Cell& cell, const Candidate& sample, const CalibrationVariance& calibration,
                        float common_variance) {
  auto& [best, rival] = cell.candidates;
  const float systematic = calibration.shape + calibration.placing - common_variance;
  const auto agrees = [&](const Candidate& other) {
    return other.weight == 0 ||
           square(other.height - sample.height) < 16 * (other.variance + sample.variance + systematic) + square(0.01F);
  };
  if (agrees(best)) {
    best.absorb(sample);
  } else if (agrees(rival)) {
    rival.absorb(sample);
  } else if (sample.weight > rival.weight) {
    rival = sample;
  }
  if (rival.weight > best.weight) std::swap(best, rival);
  const float share = std::min(sample.weight / best.weight, 1.0F);
  cell.calibration.shape += share * (calibration.shape - cell.calibration.shape);
  cell.calibration.placing += share * (calibration.placing - cell.calibration.placing);
}

void Fusion::add(const ViewCells& cells, const PlacedView& view) {
  cells.for_each([&](cv::Point place, const CellSample& sample) {
    std::uint8_t& state = dem_.state(place);
    if (sample.ceiling < kInfinity) dem_.ceiling(place) = std::fmin(dem_.ceiling(place), sample.ceiling);
    if (sample.unmatched && state == kCellOutOfView) state = kCellUnmatched;
    if (sample.hidden && state != kCellMeasured) state = kCellOccluded;
    const auto values = sample.measured();
    if (!values) return;
    state = kCellMeasured;
    const float height = (*values)[kHeightValue], variance = (*values)[kVarianceValue],
                blend = (*values)[kFeatherValue];
    const Vec2 centre = dem_.grid.centre(place);
    Cell& cell = cells_[static_cast<std::size_t>(place.y) * dem_.grid.size.width + place.x];
    add_height(cell, {blend / variance, height, variance}, calibration_variance(view, {centre.x(), centre.y(), height}),
               static_cast<float>(square(view.uncertainty.height)));
    const float weight = 1 + 255 * blend;
    cell.colour_weight = cv::saturate_cast<std::uint16_t>(static_cast<float>(cell.colour_weight) + weight);
    for (int channel = 0; channel < channels_; ++channel) {
      const float mean = cell.colour[channel], share = std::min(weight / static_cast<float>(cell.colour_weight), 1.0F);
      cell.colour[channel] =
          cv::saturate_cast<std::uint16_t>(mean + share * (256 * (*values)[kColourValue + channel] - mean));
    }
  });
}

Dem Fusion::finish() {
  const cv::Size size = dem_.grid.size;
  for (cv::Mat1f* layer : {&dem_.height, &dem_.sigma, &dem_.local_sigma}) *layer = cv::Mat1f(size, kNan);
  dem_.ortho = cv::Mat::zeros(size, CV_8UC(channels_));
  // The two sigmas hold variances until the end.
  parallel_for(size.height, [&](int y) {
    for (int x = 0; x < size.width; ++x) {
      if (dem_.state(y, x) != kCellMeasured) continue;
      const Cell& cell = cells_[static_cast<std::size_t>(y) * size.width + x];
      const auto& [best, rival] = cell.candidates;
      // Of two heights with similar support the upper is the surface, and the safer guess.
      const Candidate& chosen = rival.height > best.height && rival.weight > 0.7F * best.weight ? rival : best;
      const float doubt = rival.weight / (best.weight + rival.weight);
      dem_.height(y, x) = chosen.height;
      dem_.local_sigma(y, x) = chosen.variance + square(doubt * (rival.height - best.height));
      dem_.sigma(y, x) = cell.calibration.shape + cell.calibration.placing;
      dem_.ceiling(y, x) = kNan;
      for (int channel = 0; channel < channels_; ++channel) {
        dem_.ortho.ptr(y, x)[channel] =
            static_cast<std::uint8_t>(std::clamp((cell.colour[channel] + 128) / 256, 1, 255));
      }
    }
  });
  // So many cells give the medians to three digits.
  constexpr std::size_t kSampledCells = 100'000;
  std::vector<std::pair<std::size_t, CalibrationVariance>> sampled;
  for (std::size_t index = 0; index < cells_.size(); index += cells_.size() / kSampledCells + 1) {
    if (dem_.state[0][index] == kCellMeasured) sampled.emplace_back(index, cells_[index].calibration);
  }
  std::vector<Cell>().swap(cells_);
  add_relief_error(dem_);
  std::vector<float> shape;
  std::vector<float> placing;
  for (const auto& [index, calibration] : sampled) {
    shape.push_back(dem_.local_sigma[0][index] + calibration.shape);
    placing.push_back(calibration.placing);
  }
  dem_.shape_sigma = std::sqrt(median(shape));
  dem_.placing_sigma = std::sqrt(median(placing));
  cv::sqrt(dem_.sigma + dem_.local_sigma, dem_.sigma);
  cv::sqrt(dem_.local_sigma, dem_.local_sigma);
  return std::move(dem_);
}

}  // namespace shadowline
