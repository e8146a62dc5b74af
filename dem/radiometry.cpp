#include "dem/radiometry.h"

#include <numeric>
#include <opencv2/imgproc.hpp>
#include <optional>

#include "core/error.h"
#include "core/grid.h"
#include "core/parallel.h"
#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// Pictures are compared in this many blocks along each side. Smaller blocks would show different ground in two views,
// since only the expected plane places them; larger ones would not resolve the vignetting.
constexpr int kThumbnailSide = 24;

// Returns the logarithm of each block's mean brightness; NaN where a block has no-data or cannot be trusted.
cv::Mat1f thumbnail_of(const cv::Mat& picture) {
  // In 8-bit grey levels. A darker block is mostly the sensor's offset and noise, and a brighter one is clipped.
  constexpr double kDarkest = 12;
  constexpr double kBrightest = 250;
  const cv::Mat grey = grey_of(picture);
  cv::Mat1f result(kThumbnailSide, kThumbnailSide, kNan);
  for (int y = 0; y < kThumbnailSide; ++y) {
    // Down each column of this row of blocks.
    const cv::Range rows(y * grey.rows / kThumbnailSide, (y + 1) * grey.rows / kThumbnailSide);
    std::vector<int> sums(grey.cols, 0);
    std::vector<std::uint8_t> darkest(grey.cols, 255);
    for (int row = rows.start; row < rows.end; ++row) {
      along_row(grey.cols, [levels = grey.ptr(row), sum = sums.data(), least = darkest.data()](int x) {
        sum[x] += levels[x];
        least[x] = levels[x] < least[x] ? levels[x] : least[x];
      });
    }
    for (int x = 0; x < kThumbnailSide; ++x) {
      const cv::Range columns(x * grey.cols / kThumbnailSide, (x + 1) * grey.cols / kThumbnailSide);
      const int pixels = rows.size() * columns.size();
      if (pixels == 0 || std::count(darkest.begin() + columns.start, darkest.begin() + columns.end, 0) > 0) continue;
      const double mean = std::accumulate(sums.begin() + columns.start, sums.begin() + columns.end, 0.0) / pixels;
      if (mean > kDarkest && mean < kBrightest) result(y, x) = static_cast<float>(std::log(mean));
    }
  }
  return result;
}

// Returns the view's pixel at the centre of a thumbnail's block.
Vec2 block_centre(const PlacedView& view, int x, int y) {
  const cv::Size size = view.rectification.size;
  return {(x + 0.5) * size.width / kThumbnailSide - 0.5, (y + 0.5) * size.height / kThumbnailSide - 0.5};
}

// Returns the thumbnail's value at a pixel of its view; NaN if it has none there.
double thumbnail_at(const cv::Mat1f& thumbnail, const PlacedView& view, const Vec2& pixel) {
  const Eigen::Array2d size(view.rectification.size.width, view.rectification.size.height);
  const Vec2 place = (pixel.array() + 0.5) / size * kThumbnailSide - 0.5;
  if (place.minCoeff() < 0 || place.maxCoeff() > kThumbnailSide - 1) return kNan;
  return interpolate(thumbnail, place.x(), place.y());
}

// Returns the terms that `Radiometry::vignetting` multiplies.
Vec2 vignetting_terms(const PlacedView& view, const Vec2& pixel) {
  const Vec3 in_camera = view.rectification.left_from_rectified * view.rectification.direction(kLeft, pixel);
  const double squared = square(angle_between(in_camera, Vec3::UnitZ()));
  return {squared, squared * squared};
}

// One equation: exposure[view] - exposure[other_view] + vignetting · terms = difference.
struct BrightnessComparison {
  int view = 0;
  // Empty to compare with the ground's mean brightness, which is one more unknown.
  std::optional<int> other_view;
  Vec2 terms;
  double difference = 0;
};

// Returns the views before `index` that may overlap it. So each pair of views is compared once.
std::vector<int> earlier_neighbours(const ViewSource& source, int index) {
  const PlacedView& view = source.views[index];
  std::vector<int> neighbours;
  for (int other_index = 0; other_index < index; ++other_index) {
    const PlacedView& other = source.views[other_index];
    const double apart = angle_between(view.direction(view.centre()), other.direction(other.centre()));
    if (apart < view.reach() + other.reach()) neighbours.push_back(other_index);
  }
  return neighbours;
}

// Returns the equations from one view's blocks.
std::vector<BrightnessComparison> compare_view(const ViewSource& source, const std::vector<cv::Mat1f>& thumbnails,
                                               int index) {
  // The sine of about 6°. A block that looks down by less may show sky.
  constexpr double kLeastGroundDescent = 0.1;
  // In 1 / metre. What lies at or above the horizon is put a kilometre away.
  constexpr double kLeastInverseRange = 1e-3;
  // It keeps the number of equations linear in the number of views.
  constexpr int kMostNeighboursPerBlock = 3;

  const PlacedView& view = source.views[index];
  const Vec3& camera = view.map_from_rectified.translation;
  const Plane ground_from_camera = source.ground_in_map.transformed({.translation = -camera});
  const std::vector<int> neighbours = earlier_neighbours(source, index);
  std::vector<BrightnessComparison> comparisons;
  for (int y = 0; y < kThumbnailSide; ++y) {
    for (int x = 0; x < kThumbnailSide; ++x) {
      const double brightness = thumbnails[index](y, x);
      if (std::isnan(brightness)) continue;
      const Vec2 pixel = block_centre(view, x, y);
      const Vec2 terms = vignetting_terms(view, pixel);
      const Vec3 direction = view.direction(pixel);
      if (ground_from_camera.normal.dot(direction) < -kLeastGroundDescent) {
        comparisons.push_back({.view = index, .other_view = std::nullopt, .terms = terms, .difference = brightness});
      }

      const Vec3 point = camera + direction / std::max(ground_from_camera.inverse_range(direction), kLeastInverseRange);
      // Each block starts with another neighbour, so that all of them get their turn.
      const int first_neighbour = y * kThumbnailSide + x;
      int compared = 0;
      for (std::size_t i = 0; i < neighbours.size() && compared < kMostNeighboursPerBlock; ++i) {
        const int other_index = neighbours[(first_neighbour + i) % neighbours.size()];
        const PlacedView& other = source.views[other_index];
        const Vec2 other_pixel = other.rectification.left_pixel(other.map_from_rectified.inverse() * point);
        const double other_brightness = thumbnail_at(thumbnails[other_index], other, other_pixel);
        if (std::isnan(other_brightness)) continue;
        comparisons.push_back({.view = index,
                               .other_view = other_index,
                               .terms = terms - vignetting_terms(other, other_pixel),
                               .difference = brightness - other_brightness});
        ++compared;
      }
    }
  }
  return comparisons;
}

// Returns the Cauchy weight of a comparison that the solution so far misses by `residual`.
double comparison_weight(const BrightnessComparison& comparison, double residual) {
  // Judgements of how far the logarithms differ anyway: about 5% for one piece of ground in two views, and 30% between
  // a piece and the mean. Larger residuals are taken for rocks and shadows.
  constexpr double kOverlapScale = 0.05;
  constexpr double kGroundScale = 0.3;
  // So small that the ground's mean only decides what no overlap does. More would even out real changes of albedo.
  constexpr double kGroundWeight = 0.002;
  if (comparison.other_view) return 1 / (1 + square(residual / kOverlapScale));
  return kGroundWeight / (1 + square(residual / kGroundScale));
}

// Returns each view's exposure, minus the logarithm of the ground's mean, and the two coefficients of the vignetting,
// by iteratively reweighted least squares. `comparisons` has a list for each view.
Eigen::VectorXd solve_brightness(const std::vector<std::vector<BrightnessComparison>>& comparisons) {
  // The first has plain weights, and the others set the outliers aside.
  constexpr int kRounds = 4;
  // Priors towards zero, in the weight of one overlap. The weak one fixes the offset that all exposures share. The
  // stronger one keeps the fourth power, which a narrow lens does not show, from trading with the square.
  constexpr double kWeakPrior = 1e-4;
  constexpr double kFourthPowerPrior = 0.02;

  const int ground = static_cast<int>(comparisons.size());
  const int second_power = ground + 1;
  const int fourth_power = ground + 2;
  const int unknowns = ground + 3;
  Eigen::VectorXd solution = Eigen::VectorXd::Zero(unknowns);
  for (int round = 0; round < kRounds; ++round) {
    Eigen::MatrixXd normal = kWeakPrior * Eigen::MatrixXd::Identity(unknowns, unknowns);
    normal(fourth_power, fourth_power) = kFourthPowerPrior;
    Eigen::VectorXd target = Eigen::VectorXd::Zero(unknowns);
    for (const std::vector<BrightnessComparison>& of_view : comparisons) {
      for (const BrightnessComparison& comparison : of_view) {
        const std::array involved = {comparison.view, comparison.other_view.value_or(ground), second_power,
                                     fourth_power};
        const Eigen::Vector4d row(1, -1, comparison.terms.x(), comparison.terms.y());
        const double residual = round == 0 ? 0 : row.dot(solution(involved)) - comparison.difference;
        const double weight = comparison_weight(comparison, residual);
        normal(involved, involved) += weight * row * row.transpose();
        target(involved) += weight * comparison.difference * row;
      }
    }
    // The priors make the matrix positive definite, so this cannot fail.
    solution = normal.llt().solve(target);
  }
  return solution;
}

// Returns the gain that undoes a view's exposure and vignetting, for each pixel of a picture of `size`.
cv::Mat evening_gains(const PlacedView& view, double exposure, const Vec2& vignetting, cv::Size size) {
  // The polynomial runs away in corners that no block measured, and a higher gain would show mostly noise.
  constexpr double kLeastGain = 0.1;
  constexpr double kMostGain = 4;
  cv::Mat1f block_gains(kThumbnailSide, kThumbnailSide);
  for (int y = 0; y < kThumbnailSide; ++y) {
    for (int x = 0; x < kThumbnailSide; ++x) {
      const double gain = std::exp(-exposure - vignetting.dot(vignetting_terms(view, block_centre(view, x, y))));
      block_gains(y, x) = static_cast<float>(std::clamp(gain, kLeastGain, kMostGain));
    }
  }
  cv::Mat gains;
  cv::resize(block_gains, gains, size);
  return gains;
}

// Returns the image itself if it has `channels` already, and else a copy with its one channel three times.
cv::Mat with_channels(const cv::Mat& image, int channels) {
  if (image.channels() >= channels) return image;
  cv::Mat colour;
  cv::cvtColor(image, colour, cv::COLOR_GRAY2RGB);
  return colour;
}

}  // namespace

Radiometry estimate_radiometry(const ViewSource& source) {
  ensure(!source.views.empty(), "there are views to even out");
  const int count = static_cast<int>(source.views.size());
  std::vector<cv::Mat1f> thumbnails(count);
  std::vector<int> channels(count);
  parallel_for(count, [&](int view) {
    const cv::Mat picture = source.load_picture(view);
    thumbnails[view] = thumbnail_of(picture);
    channels[view] = picture.channels();
  });
  std::vector<std::vector<BrightnessComparison>> comparisons(count);
  parallel_for(count, [&](int view) { comparisons[view] = compare_view(source, thumbnails, view); });
  const Eigen::VectorXd solution = solve_brightness(comparisons);

  Radiometry result{.vignetting = solution.tail<2>(), .channels = *std::max_element(channels.begin(), channels.end())};
  // On average the pictures keep their brightness, as it is halfway between a corner and the centre.
  double mean = 0;
  for (int view = 0; view < count; ++view) {
    const PlacedView& placed = source.views[view];
    mean += (solution[view] + result.vignetting.dot(vignetting_terms(placed, placed.centre() / 2))) / count;
  }
  for (int view = 0; view < count; ++view) result.exposure.push_back(solution[view] - mean);
  return result;
}

cv::Mat evened_picture(const ViewSource& source, const Radiometry& radiometry, int view) {
  ensure(radiometry.exposure.size() == source.views.size(), "there is an exposure for each view");
  const cv::Mat picture = with_channels(source.load_picture(view), radiometry.channels);
  const cv::Mat gains =
      with_channels(evening_gains(source.views[view], radiometry.exposure[view], radiometry.vignetting, picture.size()),
                    radiometry.channels);
  cv::Mat evened(picture.size(), picture.type());
  for (int y = 0; y < picture.rows; ++y) {
    along_row(picture.cols * picture.channels(),
              [row = picture.ptr(y), gain = gains.ptr<float>(y), result = evened.ptr(y)](int x) {
                const int level = row[x];
                const auto scaled = static_cast<int>(std::rint(static_cast<float>(level) * gain[x]));
                // A pixel that has data must not be darkened to zero.
                result[x] = static_cast<std::uint8_t>(std::min(std::max(scaled, std::min(level, 1)), 255));
              });
  }
  return evened;
}

}  // namespace shadowline
