#include "stereo/cleanup.h"

#include <opencv2/imgproc.hpp>
#include <optional>

#include "core/error.h"
#include "core/grid.h"
#include "core/parallel.h"
#include "stereo/row_loop.h"

namespace shadowline {
namespace {

// Returns a mask of the pixels that get a vote: those near a place where the disparity jumps or ends.
cv::Mat1b near_edges(const cv::Mat1f& disparity) {
  // In pixels of disparity, summed over both axes: more than a slope of one along each.
  constexpr float kSmallestJump = 2;
  // Two pixels each way, which is how far the census square carries a surface.
  const cv::Mat1b edge_reach(5, 5, 1);
  // Three pixels each way. Deeper in a gap, too few voters have a disparity for a vote to be worth its time.
  const cv::Mat1b gap_reach(7, 7, 1);

  cv::Mat1b edges(disparity.size(), 0);
  const int width = disparity.cols;
  for (int y = 0; y + 1 < disparity.rows; ++y) {
    const float* row = disparity[y];
    const float* next_row = disparity[y + 1];
    std::uint8_t* is_edge = edges[y];
    for (int x = 0; x < width - 1; ++x) {
      const float step = std::abs(row[x + 1] - row[x]) + std::abs(next_row[x] - row[x]);
      const bool smooth = step < kSmallestJump;  // false for NaN
      is_edge[x] = static_cast<std::uint8_t>(!smooth);
    }
  }
  cv::dilate(edges, edges, edge_reach);
  cv::Mat1b near_answers;
  cv::dilate(known_mask(disparity), near_answers, gap_reach);
  return edges & near_answers;
}

// The vote is a weighted mode filter with bilateral weights (as in Min, Lu and Do 2012). Its numbers are judgements.
//
// The voters are every second pixel within six of the centre. A smaller square would lie mostly on the two pixels of
// wrong surface that it is to correct, and a larger one would outvote small rocks.
constexpr int kVoterReach = 6;
constexpr int kVoterSpacing = 2;
constexpr int kVotersPerSide = 2 * kVoterReach / kVoterSpacing + 1;

// One number for each voter, row by row. It is padded to whole vectors of four with voters that have no weight.
constexpr int kVoterSlots = round_up_to_multiple(square(kVotersPerSide), 4);
using PerVoter = Eigen::Array<float, kVoterSlots, 1>;

// Returns 1 / (1 + k × distance²) for each voter.
PerVoter spatial_weights() {
  // k, in 1 / pixel². A voter at the middle of the square's side counts about half.
  constexpr float kFalloff = 0.03F;
  PerVoter weights = PerVoter::Zero();
  for (int row = 0; row < kVotersPerSide; ++row) {
    for (int column = 0; column < kVotersPerSide; ++column) {
      const int dx = column * kVoterSpacing - kVoterReach;
      const int dy = row * kVoterSpacing - kVoterReach;
      weights[row * kVotersPerSide + column] = 1 / (1 + kFalloff * static_cast<float>(dx * dx + dy * dy));
    }
  }
  return weights;
}

struct Voters {
  // Zero for a voter without a match.
  PerVoter disparity;
  // How near and how like the centre each voter is, whether it has a match or not.
  PerVoter affinity;
  // The affinity of the voters with a match, and zero for the others.
  PerVoter weight;
};

// A voter's affinity is its spatial weight over (1 + b²)², where b is its difference from the centre's brightness
// times `inverse_grey_scale`.
Voters gather_voters(const cv::Mat1f& disparity, const cv::Mat1f& grey, cv::Point centre, float inverse_grey_scale) {
  static const PerVoter kSpatialWeights = spatial_weights();
  Voters voters;
  voters.disparity.setZero();
  PerVoter has_match = PerVoter::Zero();
  // A voter outside the image is infinitely unlike the centre.
  PerVoter brightness = PerVoter::Constant(kInfinity);
  for (int row = 0; row < kVotersPerSide; ++row) {
    const int y = centre.y - kVoterReach + row * kVoterSpacing;
    if (y < 0 || y >= grey.rows) continue;
    const float* disparity_row = disparity[y];
    const float* grey_row = grey[y];
    for (int column = 0; column < kVotersPerSide; ++column) {
      const int x = centre.x - kVoterReach + column * kVoterSpacing;
      if (x < 0 || x >= grey.cols) continue;
      const int voter = row * kVotersPerSide + column;
      brightness[voter] = grey_row[x];
      if (std::isnan(disparity_row[x])) continue;
      voters.disparity[voter] = disparity_row[x];
      has_match[voter] = 1;
    }
  }
  voters.affinity = kSpatialWeights / (1 + ((brightness - grey(centre)) * inverse_grey_scale).square()).square();
  voters.weight = voters.affinity * has_match;
  return voters;
}

// Returns the weights of the voters that lie on the surface at `disparity`, and zero for the others, as an Eigen
// expression that refers to `voters`.
auto support_for(const Voters& voters, float disparity) {
  // In pixels: a step of one disparity, and a little for noise. More would merge a low rock with the ground.
  constexpr float kSameSurface = 1.2F;
  // Eigen does not vectorise comparisons, so the step from 0 to 1 is a ramp this steep, per pixel of disparity.
  constexpr float kRampSlope = 1e6F;
  return voters.weight * ((kSameSurface - (voters.disparity - disparity).abs()) * kRampSlope).max(0.0F).min(1.0F);
}

float weighted_disparity(const Voters& voters, const PerVoter& weights) {
  return (weights * voters.disparity).sum() / weights.sum();
}

// Returns the mean disparity of a surface whose voters weigh more than `needed`; empty if none is found.
std::optional<float> majority_disparity(const Voters& voters, float needed) {
  // A majority nearly always holds the heaviest voter, or the heaviest of those on the next two surfaces.
  constexpr int kSurfacesTried = 3;
  PerVoter untried = voters.weight;
  for (int attempt = 0; attempt < kSurfacesTried; ++attempt) {
    Eigen::Index heaviest = 0;
    if (untried.maxCoeff(&heaviest) <= 0) break;
    // One step of mean shift, since the heaviest voter may lie at the edge of its surface's range of disparities.
    const PerVoter seed_support = support_for(voters, voters.disparity[heaviest]);
    const PerVoter support = support_for(voters, weighted_disparity(voters, seed_support));
    if (support.sum() > needed) return weighted_disparity(voters, support);
    untried = (untried - seed_support).max(0.0F);
  }
  return std::nullopt;
}

// Returns the disparity for a pixel that has `own`, which may be NaN: its own if enough voters share it, else that of
// a clear majority, else its own after all.
float vote(const Voters& voters, float own) {
  // Shares of the votes cast. Keeping takes less than half, or the corners of rocks would be voted away. Replacing
  // takes more than half, so that a pixel between two surfaces does not go to either by chance.
  constexpr float kShareToKeep = 0.35F;
  constexpr float kShareToReplace = 0.6F;
  // A share of all the affinity, so that a few matched voters cannot fill a wide gap such as an occlusion.
  constexpr float kQuorum = 0.35F;

  const float votes_cast = voters.weight.sum();
  if (!std::isnan(own) && support_for(voters, own).sum() > kShareToKeep * votes_cast) return own;
  const float needed = std::max(kShareToReplace * votes_cast, kQuorum * voters.affinity.sum());
  if (votes_cast <= needed) return own;
  return majority_disparity(voters, needed).value_or(own);
}

}  // namespace

cv::Mat1f cross_checked(const cv::Mat1f& own, const cv::Mat1f& other) {
  ensure(own.rows == other.rows && other.cols > 0, "both eyes' disparities have the same rows");
  // In pixels. Each eye's answer is good to about half of this.
  constexpr float kLargestDisagreement = 1;
  cv::Mat1f result(own.size());
  const auto last_column = static_cast<float>(other.cols - 1);
  for (int y = 0; y < own.rows; ++y) {
    const float* own_row = own[y];
    const float* other_row = other[y];
    float* result_row = result[y];
    along_row(own.cols, [=](int x) {
      const float column = static_cast<float>(x) - own_row[x];
      // NaN goes to column 0, so that every pixel reads within the row.
      const float clamped = std::min(column > 0 ? column : 0, last_column);
      const int nearest = static_cast<int>(2 * clamped + 1) / 2;
      // The two eyes' disparities have opposite signs.
      const float disagreement = std::abs(own_row[x] + other_row[nearest]) + nan_unless(clamped == column);
      result_row[x] = own_row[x] + nan_unless(disagreement <= kLargestDisagreement);
    });
  }
  return result;
}

cv::Mat1f follow_outlines(const cv::Mat1f& disparity, const MatchImage& image) {
  ensure(disparity.size() == image.grey.size(), "there is a disparity for each pixel");
  // A voter that differs from the centre by a twelfth of the mean brightness counts a quarter. With more steps, texture
  // would silence voters on the same surface; with fewer, a rock and its background would look alike.
  constexpr double kGreyStepsInMean = 12;
  const auto inverse_grey_scale = static_cast<float>(kGreyStepsInMean / std::max(cv::mean(image.grey)[0], 1.0));
  const cv::Mat1b in_doubt = near_edges(disparity) & (image.unusable == 0);
  cv::Mat1f result = disparity.clone();
  parallel_for(disparity.rows, [&](int y) {
    for (int x = 0; x < disparity.cols; ++x) {
      if (in_doubt(y, x) == 0) continue;
      result(y, x) = vote(gather_voters(disparity, image.grey, {x, y}, inverse_grey_scale), disparity(y, x));
    }
  });
  return result;
}

}  // namespace shadowline
