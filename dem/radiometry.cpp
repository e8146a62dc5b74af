#include "dem/radiometry.h"

#include <opencv2/imgproc.hpp>

#include "core/grid.h"
#include "core/parallel.h"

namespace shadowline {
namespace {

constexpr int kThumbnailSide = 24;

// The logarithm of the mean brightness of each block; NaN where a block has no-data or is too dark to trust.
cv::Mat1f thumbnail_of(const cv::Mat& picture) {
  cv::Mat grey = picture;
  if (picture.channels() == 3) cv::cvtColor(picture, grey, cv::COLOR_RGB2GRAY);
  cv::Mat1f result(kThumbnailSide, kThumbnailSide, kNan);
  for (int y = 0; y < kThumbnailSide; ++y) {
    for (int x = 0; x < kThumbnailSide; ++x) {
      const cv::Mat block = grey(cv::Range(y * grey.rows / kThumbnailSide, (y + 1) * grey.rows / kThumbnailSide),
                                 cv::Range(x * grey.cols / kThumbnailSide, (x + 1) * grey.cols / kThumbnailSide));
      if (block.empty() || cv::countNonZero(block) < block.rows * block.cols) continue;
      const double mean = cv::mean(block)[0];
      if (mean > 12 && mean < 250) result(y, x) = static_cast<float>(std::log(mean));
    }
  }
  return result;
}

Vec2 block_centre(const PlacedView& view, cv::Size blocks, int x, int y) {
  const cv::Size size = view.rectification.size;
  return {(x + 0.5) * size.width / blocks.width - 0.5, (y + 0.5) * size.height / blocks.height - 0.5};
}

Vec2 vignetting_terms(const PlacedView& view, const Vec2& pixel) {
  const Vec3 in_camera = view.rectification.left_from_rectified * view.rectification.direction(kLeft, pixel);
  const double squared = square(angle_between(in_camera, Vec3::UnitZ()));
  return {squared, squared * squared};
}

// exposure[first] - exposure[second] + vignetting · terms = difference. `second` may be the ground's mean brightness.
struct Comparison {
  int first = 0, second = 0;
  Vec2 terms;
  double difference = 0, weight = 0;
};

std::vector<Comparison> compare_views(const ViewSource& source, const std::vector<cv::Mat1f>& thumbnails, int index) {
  const PlacedView& view = source.views[index];
  const int count = static_cast<int>(source.views.size());
  std::vector<int> neighbours;
  for (int other = 0; other < index; ++other) {
    const PlacedView& there = source.views[other];
    if (angle_between(view.direction(view.centre()), there.direction(there.centre())) < view.reach() + there.reach()) {
      neighbours.push_back(other);
    }
  }
  const Plane ground = source.ground_in_map.transformed({Mat3::Identity(), -view.map_from_rectified.translation});
  std::vector<Comparison> comparisons;
  for (int block = 0; block < kThumbnailSide * kThumbnailSide; ++block) {
    const int x = block % kThumbnailSide, y = block / kThumbnailSide;
    const double brightness = thumbnails[index](y, x);
    if (std::isnan(brightness)) continue;
    const Vec2 pixel = block_centre(view, thumbnails[index].size(), x, y), terms = vignetting_terms(view, pixel);
    const Vec3 direction = view.direction(pixel);
    if (ground.normal.dot(direction) < -0.1) comparisons.push_back({index, count, terms, brightness, 0.002});
    const Vec3 point =
        view.map_from_rectified.translation + direction / std::max(ground.inverse_range(direction), 1e-3);
    for (std::size_t i = 0, used = 0; i < neighbours.size() && used < 3; ++i) {
      const int other = neighbours[(i + block) % neighbours.size()];
      const PlacedView& there = source.views[other];
      const Vec2 seen = there.rectification.left_pixel(there.map_from_rectified.inverse() * point);
      const Vec2 place = (seen.array() + 0.5) / (2 * there.centre().array() + 1) * kThumbnailSide - 0.5;
      if (place.minCoeff() < 0 || place.maxCoeff() > kThumbnailSide - 1) continue;
      const double theirs = interpolate(thumbnails[other], place.x(), place.y());
      if (std::isnan(theirs)) continue;
      comparisons.push_back({index, other, terms - vignetting_terms(there, seen), brightness - theirs, 1});
      ++used;
    }
  }
  return comparisons;
}

}  // namespace

Radiometry estimate_radiometry(const ViewSource& source) {
  const int count = static_cast<int>(source.views.size());
  std::vector<cv::Mat1f> thumbnails(count);
  std::vector<int> channels(count);
  parallel_for(count, [&](int view) {
    const cv::Mat picture = source.load_picture(view);
    thumbnails[view] = thumbnail_of(picture);
    channels[view] = picture.channels();
  });
  std::vector<std::vector<Comparison>> comparisons(count);
  parallel_for(count, [&](int view) { comparisons[view] = compare_views(source, thumbnails, view); });

  // The unknowns: each exposure, the ground's mean, and the vignetting. Reweighting sets rocks and shadows aside.
  Eigen::VectorXd solution = Eigen::VectorXd::Zero(count + 3);
  for (int round = 0; round < 4; ++round) {
    Eigen::MatrixXd normal = 1e-4 * Eigen::MatrixXd::Identity(count + 3, count + 3);
    normal(count + 2, count + 2) = 0.02;
    Eigen::VectorXd target = Eigen::VectorXd::Zero(count + 3);
    for (const std::vector<Comparison>& some : comparisons) {
      for (const Comparison& one : some) {
        const std::array places = {one.first, one.second, count + 1, count + 2};
        const Eigen::Vector4d row(1, -1, one.terms.x(), one.terms.y());
        const double miss = round == 0 ? 0 : row.dot(solution(places)) - one.difference;
        const double weight = one.weight / (1 + square(miss / (one.second == count ? 0.3 : 0.05)));
        normal(places, places) += weight * row * row.transpose();
        target(places) += weight * one.difference * row;
      }
    }
    solution = normal.llt().solve(target);
  }
  Radiometry result{{}, solution.tail<2>(), *std::max_element(channels.begin(), channels.end())};
  // On average the pictures keep their brightness.
  double mean = 0;
  for (int view = 0; view < count; ++view) {
    mean += (solution[view] +
             result.vignetting.dot(vignetting_terms(source.views[view], source.views[view].centre() / 2))) /
            count;
  }
  for (int view = 0; view < count; ++view) result.exposure.push_back(solution[view] - mean);
  return result;
}

cv::Mat evened_picture(const ViewSource& source, const Radiometry& radiometry, int view) {
  constexpr double kUnit = 64;
  cv::Mat picture = source.load_picture(view);
  cv::Mat1f gain(kThumbnailSide, kThumbnailSide);
  for (int y = 0; y < gain.rows; ++y) {
    for (int x = 0; x < gain.cols; ++x) {
      const Vec2 terms = vignetting_terms(source.views[view], block_centre(source.views[view], gain.size(), x, y));
      gain(y, x) = static_cast<float>(
          kUnit * std::clamp(std::exp(-radiometry.exposure[view] - radiometry.vignetting.dot(terms)), 0.1, 4.0));
    }
  }
  cv::Mat gains;
  cv::resize(gain, gains, picture.size());
  if (picture.channels() < radiometry.channels) cv::cvtColor(picture, picture, cv::COLOR_GRAY2RGB);
  if (radiometry.channels == 3) cv::cvtColor(gains, gains, cv::COLOR_GRAY2RGB);
  cv::Mat evened;
  cv::multiply(picture, gains, evened, 1 / kUnit, CV_8U);
  return cv::max(evened, cv::min(picture, cv::Scalar::all(1)));
}

cv::Mat1f feather(const cv::Mat1b& field) {
  constexpr int kSide = 96;
  constexpr double kRamp = 0.15 * kSide;
  cv::Mat1b small(kSide + 2, kSide + 2, std::uint8_t{0});
  const cv::Rect inside(1, 1, kSide, kSide);
  cv::resize(field, small(inside), inside.size(), 0, 0, cv::INTER_NEAREST);
  cv::Mat1f distance, weight;
  cv::distanceTransform(small, distance, cv::DIST_L2, cv::DIST_MASK_PRECISE);
  cv::resize(cv::max(cv::min((distance(inside) - 1) / kRamp, 1.0), 0.01), weight, field.size());
  return weight;
}

}  // namespace shadowline
