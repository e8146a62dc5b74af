#include "stereo/cleanup.h"

#include <opencv2/calib3d.hpp>
#include <opencv2/imgproc.hpp>

#include "core/grid.h"
#include "core/parallel.h"
#include "stereo/tune.h"

namespace shadowline {
namespace {

// Where the disparity jumps or ends within two pixels.
cv::Mat1b near_edges(const cv::Mat1f& disparity) {
  cv::Mat1b edges(disparity.size(), 0);
  for (int y = 0; y + 1 < disparity.rows; ++y) {
    const float *row = disparity[y], *next = disparity[y + 1];
    std::uint8_t* out = edges[y];
    for (int x = 0, end = disparity.cols - 1; x < end; ++x) {
      const float step = std::abs(row[x + 1] - row[x]) + std::abs(next[x] - row[x]);
      out[x] = static_cast<std::uint8_t>(!(step < 2));
    }
  }
  cv::Mat1b reached;
  cv::dilate(edges, edges, cv::Mat1b(5, 5, 1));
  cv::dilate(known_mask(disparity), reached, cv::Mat1b(7, 7, 1));
  return edges & reached;
}

float vote(const cv::Mat1f& disparity, const cv::Mat1f& grey, cv::Point centre, float inverse_contrast) {
  const int reach = TUNE("VR", 6), step = TUNE("VS", 2);
  std::array<float, 256> values, weights;
  int count = 0;
  float total = 0, all = 0;
  for (int y = centre.y - reach; y <= centre.y + reach; y += step) {
    for (int x = centre.x - reach; x <= centre.x + reach; x += step) {
      if (x < 0 || y < 0 || x >= grey.cols || y >= grey.rows) continue;
      const float weight = 1 / square(1 + square((grey(y, x) - grey(centre)) * inverse_contrast)) / (1 + TUNE("VD", 0.03) * float(square(x - centre.x) + square(y - centre.y)));
      all += weight;
      if (std::isnan(disparity(y, x))) continue;
      values[count] = disparity(y, x);
      total += weights[count++] = weight;
    }
  }
  const auto support = [&](float value) {
    float sum = 0, moment = 0;
    for (int i = 0; i < count; ++i) {
      const float weight = std::abs(values[i] - value) < TUNE("VT", 1.2) ? weights[i] : 0;
      sum += weight;
      moment += weight * values[i];
    }
    return std::pair(sum, moment / sum);
  };
  const float own = disparity(centre);
  if (support(own).first > TUNE("VK", 0.35) * total) return own;
  std::pair best(0.0F, kNan);
  for (int i = 0; i < count; ++i) { if (!(std::abs(values[i] - best.second) < 0.5F)) best = std::max(best, support(values[i])); }
  if (best.first > TUNE("VW", 0.6) * total && best.first > TUNE("VA", 0.25) * all) return best.second;
  return TUNE("VN", 0) > 0 ? kNan : own;
}

}  // namespace

cv::Mat1f agreed(const cv::Mat1f& own, const cv::Mat1f& other) {
  cv::Mat1f result(own.size());
  const float tolerance = TUNE("LR", 1.0), last = static_cast<float>(other.cols - 1);
  for (int y = 0; y < own.rows; ++y) {
    const float *mine = own[y], *theirs = other[y];
    float* out = result[y];
    for (int x = 0; x < own.cols; ++x) {
      const float column = static_cast<float>(x) - mine[x];
      const bool inside = column >= 0 && column <= last;
      out[x] = inside && std::abs(mine[x] + theirs[cvRound(column)]) <= tolerance ? mine[x] : kNan;
    }
  }
  return result;
}

void remove_islands(cv::Mat1f& disparity, int smallest) {
  constexpr std::int16_t kNone = std::numeric_limits<std::int16_t>::min();
  cv::Mat1s steps;
  disparity.convertTo(steps, CV_16S, 2);
  steps.setTo(kNone, ~known_mask(disparity));
  cv::filterSpeckles(steps, kNone, smallest, 2);
  disparity.setTo(kNan, steps == kNone);
}

cv::Mat1f follow_outlines(const cv::Mat1f& disparity, const MatchImage& image) {
  const cv::Mat1b edges = near_edges(disparity) & (image.unusable == 0);
  const auto inverse_contrast = static_cast<float>(TUNE("VC", 12) / std::max(cv::mean(image.grey)[0], 1.0));
  cv::Mat1f result = disparity.clone();
  parallel_for(disparity.rows, [&](int y) {
    for (int x = 0; x < disparity.cols; ++x) {
      if (edges(y, x) != 0) result(y, x) = vote(disparity, image.grey, {x, y}, inverse_contrast);
    }
  });
  return result;
}

}  // namespace shadowline
