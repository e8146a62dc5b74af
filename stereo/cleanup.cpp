#include "stereo/cleanup.h"

#include <opencv2/imgproc.hpp>

#include "core/grid.h"
#include "core/parallel.h"
#include "stereo/row_loop.h"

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

// The voters are every second pixel within this many, and count less with distance.
constexpr int kVoteReach = 6, kVoteSide = kVoteReach + 1;
using Votes = Eigen::Array<float, kVoteSide * kVoteSide + 3, 1>;  // padded to whole vectors

float vote(const cv::Mat1f& disparity, const cv::Mat1f& grey, cv::Point centre, float inverse_contrast) {
  static const Votes kNearness = Votes::NullaryExpr([](Eigen::Index i) {
    const Eigen::Index dx = 2 * (i % kVoteSide) - kVoteReach, dy = 2 * (i / kVoteSide) - kVoteReach;
    return dy > kVoteReach ? 0 : 1 / (1 + 0.03F * static_cast<float>(dx * dx + dy * dy));
  });
  constexpr float kNone = 1e6F, kSameSurface = 1.2F;
  Votes values = Votes::Constant(kNone), shades = Votes::Constant(kInfinity);
  for (int j = 0, y = centre.y - kVoteReach; j < kVoteSide; ++j, y += 2) {
    if (y < 0 || y >= grey.rows) continue;
    const float *disparities = disparity[y], *greys = grey[y];
    for (int i = 0, x = centre.x - kVoteReach; i < kVoteSide; ++i, x += 2) {
      if (x < 0 || x >= grey.cols) continue;
      values[j * kVoteSide + i] = disparities[x] < kNone ? disparities[x] : kNone;
      shades[j * kVoteSide + i] = greys[x];
    }
  }
  const Votes alike = kNearness / (1 + ((shades - grey(centre)) * inverse_contrast).square()).square();
  const Votes weights = alike * (kNone - values).min(1.0F);
  const auto backers = [&](float value) {
    return weights * ((kSameSurface - (values - value).abs()) * kNone).max(0.0F).min(1.0F);
  };
  const float own = disparity(centre), total = weights.sum();
  if (!std::isnan(own) && backers(own).sum() > 0.35F * total) return own;
  const float needed = std::max(0.6F * total, 0.35F * alike.sum());
  // A majority has the weightiest voter in it, or one of the next few that differ from those tried.
  Votes untried = weights;
  for (int attempt = 0; attempt < 3 && total > needed; ++attempt) {
    Eigen::Index leader = 0;
    if (untried.maxCoeff(&leader) <= 0) break;
    const Votes first = backers(values[leader]), party = backers((first * values).sum() / first.sum());
    if (party.sum() > needed) return (party * values).sum() / party.sum();
    untried = (untried - first).max(0.0F);
  }
  return own;
}

}  // namespace

cv::Mat1f agreed(const cv::Mat1f& own, const cv::Mat1f& other) {
  cv::Mat1f result(own.size());
  const auto last = static_cast<float>(other.cols - 1);
  for (int y = 0; y < own.rows; ++y) {
    const float *mine = own[y], *theirs = other[y];
    float* out = result[y];
    along_row(own.cols, [=](int x) {
      const float column = static_cast<float>(x) - mine[x], within = std::min(column > 0 ? column : 0, last);
      const float miss =
          std::abs(mine[x] + theirs[static_cast<int>(2 * within + 1) / 2]) + (within == column ? 0 : kNan);
      out[x] = mine[x] + (miss <= 1 ? 0 : kNan);
    });
  }
  return result;
}

cv::Mat1f follow_outlines(const cv::Mat1f& disparity, const MatchImage& image) {
  const cv::Mat1b edges = near_edges(disparity) & (image.unusable == 0);
  // Neighbours are alike to within about a twelfth of the mean brightness.
  const auto inverse_contrast = static_cast<float>(12 / std::max(cv::mean(image.grey)[0], 1.0));
  cv::Mat1f result = disparity.clone();
  parallel_for(disparity.rows, [&](int y) {
    for (int x = 0; x < disparity.cols; ++x) {
      if (edges(y, x) != 0) result(y, x) = vote(disparity, image.grey, {x, y}, inverse_contrast);
    }
  });
  return result;
}

}  // namespace shadowline
