#include "dem/fusion.h"

#include "core/error.h"
#include "core/parallel.h"
#include "core/statistics.h"
#include "dem/height_variance.h"

namespace shadowline {
namespace {

// The steps of `Cell::colour` in one grey level.
constexpr int kColourSteps = 256;

}  // namespace

void Fusion::Candidate::absorb(const Candidate& other) {
  weight += other.weight;
  const float share = other.weight / weight;
  height += share * (other.height - height);
  variance = square(1 - share) * variance + square(share) * other.variance;
}

void Fusion::Cell::add_height(const Candidate& sample, const CalibrationVariance& sample_calibration,
                              float common_variance) {
  // Heights agree within this many standard deviations, with this many metres added in quadrature. It is generous,
  // since the variances leave out smearing. A tighter test would split views of one surface, and a looser one would
  // average in wrong matches.
  constexpr float kAgreementSigmas = 4;
  constexpr float kAgreementFloor = 0.01F;
  const float between_views = sample_calibration.shape + sample_calibration.placing - common_variance;
  const auto can_absorb = [&](const Candidate& candidate) {
    if (candidate.weight == 0) return true;
    const float variance = candidate.variance + sample.variance + between_views;
    return square(candidate.height - sample.height) < square(kAgreementSigmas) * variance + square(kAgreementFloor);
  };
  if (can_absorb(best)) {
    best.absorb(sample);
  } else if (can_absorb(rival)) {
    rival.absorb(sample);
  } else if (sample.weight > rival.weight) {
    rival = sample;
  }
  if (rival.weight > best.weight) std::swap(best, rival);

  // Views share their calibration's errors, so these variances are averaged and do not shrink with more views.
  const float share = std::min(sample.weight / best.weight, 1.0F);
  calibration.shape += share * (sample_calibration.shape - calibration.shape);
  calibration.placing += share * (sample_calibration.placing - calibration.placing);
}

void Fusion::Cell::add_colour(const SurfaceValues& values, int channels) {
  // The feather's weight is counted from 1 to 256, so that 16 bits hold at least 255 views.
  constexpr float kFeatherSteps = 255;
  const float weight = 1 + kFeatherSteps * values[kFeatherValue];
  colour_weight = cv::saturate_cast<std::uint16_t>(static_cast<float>(colour_weight) + weight);
  const float share = std::min(weight / static_cast<float>(colour_weight), 1.0F);
  for (int channel = 0; channel < channels; ++channel) {
    const float mean = colour[channel];
    const float sample = kColourSteps * values[kColourValue + channel];
    colour[channel] = cv::saturate_cast<std::uint16_t>(mean + share * (sample - mean));
  }
}

Fusion::Candidate Fusion::Cell::chosen() const {
  // Of two heights with similar support the upper is the surface, and the safer guess. With a smaller share than this,
  // one wrong view could raise a cell against two right ones.
  constexpr float kSimilarSupport = 0.7F;
  const bool rival_wins = rival.height > best.height && rival.weight > kSimilarSupport * best.weight;
  Candidate result = rival_wins ? rival : best;
  const float doubt = rival.weight / (best.weight + rival.weight);
  result.variance += square(doubt * (rival.height - best.height));
  return result;
}

Fusion::Fusion(const Grid& grid, int channels) : channels_(channels), cells_(grid.size.height) {
  ensure(!grid.size.empty(), "the grid has cells");
  ensure(channels == 1 || channels == 3, "a texture has one channel or three");
  parallel_for(grid.size.height, [&](int y) { cells_[y].resize(grid.size.width); });
  dem_.grid = grid;
  well_matched_ = cv::Mat1b::zeros(grid.size);
  dem_.state = cv::Mat1b(grid.size, kCellOutOfView);
  dem_.ceiling = cv::Mat1f(grid.size, kNan);
}

// An error in the parallax scales the range, and with it the point's depth below the camera, by error × range /
// baseline. A tipped view is wrong in proportion to the horizontal distance.
Fusion::CalibrationVariance Fusion::calibration_variance(const PlacedView& view, const Vec3& point) {
  const ViewUncertainty& sigma = view.uncertainty;
  const Vec3 offset = point - view.map_from_rectified.translation;
  const double shape = square(sigma.parallax * offset.z() / view.rectification.baseline) * offset.squaredNorm();
  const double placing = square(sigma.ray) * offset.head<2>().squaredNorm() + square(sigma.height);
  return {.shape = static_cast<float>(shape), .placing = static_cast<float>(placing)};
}

void Fusion::add(const ViewCells& cells, const PlacedView& view) {
  ensure(!cells_.empty(), "views are added before the DEM is finished");
  const auto common_variance = static_cast<float>(square(view.uncertainty.height));
  cells.for_each([&](cv::Point place, const CellSample& sample) {
    if (sample.ceiling < kInfinity) dem_.ceiling(place) = std::fmin(dem_.ceiling(place), sample.ceiling);
    // Of what the views say, measured counts before occluded, and that before unmatched.
    std::uint8_t& state = dem_.state(place);
    if (sample.unmatched && state == kCellOutOfView) state = kCellUnmatched;
    if (sample.hidden && state != kCellMeasured) state = kCellOccluded;
    const std::optional<SurfaceValues> measured = sample.measured();
    if (!measured) return;
    state = kCellMeasured;
    if (sample.well_matched) well_matched_(place) = 255;

    const SurfaceValues& values = *measured;
    const Candidate candidate{.weight = values[kFeatherValue] / values[kVarianceValue],
                              .height = values[kHeightValue],
                              .variance = values[kVarianceValue]};
    const Vec2 centre = dem_.grid.centre(place);
    Cell& cell = cell_at(place);
    cell.add_height(candidate, calibration_variance(view, {centre.x(), centre.y(), candidate.height}), common_variance);
    cell.add_colour(values, channels_);
  });
}

void Fusion::write_layers(cv::Mat1f& local_variance, cv::Mat1f& systematic_variance) {
  const cv::Size size = dem_.grid.size;
  dem_.height = cv::Mat1f(size, kNan);
  dem_.ortho = cv::Mat::zeros(size, CV_8UC(channels_));
  parallel_for(size.height, [&](int y) {
    for (int x = 0; x < size.width; ++x) {
      if (dem_.state(y, x) != kCellMeasured) continue;
      const Cell& cell = cell_at({x, y});
      const Candidate chosen = cell.chosen();
      dem_.height(y, x) = chosen.height;
      dem_.ceiling(y, x) = kNan;
      local_variance(y, x) = chosen.variance;
      systematic_variance(y, x) = cell.calibration.shape + cell.calibration.placing;
      for (int channel = 0; channel < channels_; ++channel) {
        const int level = (cell.colour[channel] + kColourSteps / 2) / kColourSteps;
        // Zero is kept for no data.
        dem_.ortho.ptr(y, x)[channel] = static_cast<std::uint8_t>(std::clamp(level, 1, 255));
      }
    }
  });
}

std::vector<Fusion::SampledCell> Fusion::sample_cells() const {
  // So many cells give the medians to about three digits.
  constexpr std::size_t kSampledCells = 100'000;
  const std::size_t width = dem_.grid.size.width;
  const std::size_t step = dem_.state.total() / kSampledCells + 1;
  std::vector<SampledCell> sampled;
  for (std::size_t index = 0; index < dem_.state.total(); index += step) {
    if (dem_.state[0][index] != kCellMeasured) continue;
    sampled.push_back({.index = index, .calibration = cells_[index / width][index % width].calibration});
  }
  return sampled;
}

void Fusion::set_median_sigmas(const std::vector<SampledCell>& sampled, const cv::Mat1f& local_variance) {
  std::vector<float> shape;
  std::vector<float> placing;
  for (const SampledCell& cell : sampled) {
    if (dem_.state[0][cell.index] != kCellMeasured) continue;
    shape.push_back(local_variance[0][cell.index] + cell.calibration.shape);
    placing.push_back(cell.calibration.placing);
  }
  dem_.shape_sigma = std::sqrt(median(shape));
  dem_.placing_sigma = std::sqrt(median(placing));
}

Dem Fusion::finish(cv::Mat1f* matching_variance) {
  ensure(!cells_.empty(), "a DEM is finished once");
  cv::Mat1f local_variance(dem_.grid.size, kNan);
  cv::Mat1f systematic_variance(dem_.grid.size, kNan);
  write_layers(local_variance, systematic_variance);
  const std::vector<SampledCell> sampled = sample_cells();
  cells_.clear();  // frees them before the filters need their memory

  give_up_doubtful_edges(well_matched_, dem_, local_variance);
  if (matching_variance != nullptr) *matching_variance = local_variance.clone();
  local_variance = local_height_variance(dem_, local_variance);
  set_median_sigmas(sampled, local_variance);
  cv::sqrt(systematic_variance + local_variance, dem_.sigma);
  cv::sqrt(local_variance, dem_.local_sigma);
  return std::move(dem_);
}

}  // namespace shadowline
