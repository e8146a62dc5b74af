#include "stereo/vote_kernel.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stereo/vote_kernel.cpp"
#include <hwy/foreach_target.h>
// foreach_target.h must come first.
#include <hwy/highway.h>

#include "core/simd/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace shadowline::HWY_NAMESPACE {

constexpr int kVotersPerSide = 2 * kVoterReach / kVoterSpacing + 1;
// Each row of voters is padded with one that has no weight.
constexpr int kVoterRowSlots = kVotersPerSide + 1;
constexpr int kVoterSlots = kVotersPerSide * kVoterRowSlots;
// The pixels that are read for them.
constexpr int kSquareColumns = kVoterRowSlots * kVoterSpacing;
constexpr int kSquarePixels = kVotersPerSide * kSquareColumns;

using VoterLanes = hn::CappedTag<float, kVoterRowSlots>;
using VoterVec = hn::Vec<VoterLanes>;
constexpr int kVoterLanes = hn::MaxLanes(VoterLanes());
// One number for each voter, row by row.
using PerVoter = std::array<VoterVec, kVoterSlots / kVoterLanes>;

constexpr auto kSpatialWeights = [] {
  std::array<float, kVoterSlots> weights{};
  for (int row = 0; row < kVotersPerSide; ++row) {
    for (int column = 0; column < kVotersPerSide; ++column) {
      const int dx = column * kVoterSpacing - kVoterReach;
      const int dy = row * kVoterSpacing - kVoterReach;
      weights[row * kVoterRowSlots + column] = 1 / (1 + kVoterFalloff * static_cast<float>(dx * dx + dy * dy));
    }
  }
  return weights;
}();

// An image's pixels from the first voter on, and the floats from one row of voters to the next.
struct VoterSquare {
  const float* first;
  std::ptrdiff_t stride;
};

// A square that juts over the image's edge is copied to `scratch`, with the value `outside` there.
HWY_INLINE VoterSquare square_around(const cv::Mat1f& image, cv::Point centre, float outside,
                                     std::array<float, kSquarePixels>& scratch) {
  const cv::Point corner = centre - cv::Point(kVoterReach, kVoterReach);
  if (std::min(corner.x, corner.y) >= 0 && corner.x + kSquareColumns <= image.cols &&
      centre.y + kVoterReach < image.rows) {
    return {&image(corner), kVoterSpacing * static_cast<std::ptrdiff_t>(image.step[0] / sizeof(float))};
  }
  scratch.fill(outside);
  for (int row = 0; row < kVotersPerSide; ++row) {
    const int y = corner.y + row * kVoterSpacing;
    if (y < 0 || y >= image.rows) continue;
    for (int x = std::max(corner.x, 0); x < std::min(corner.x + kSquareColumns, image.cols); ++x) {
      scratch[row * kSquareColumns + x - corner.x] = image(y, x);
    }
  }
  return {scratch.data(), kSquareColumns};
}

HWY_INLINE VoterVec load_voters(VoterSquare square, int slot) {
  static_assert(kVoterSpacing == 2);
  VoterVec voters;
  VoterVec between;
  const float* first =
      square.first + slot / kVoterRowSlots * square.stride + std::ptrdiff_t{slot % kVoterRowSlots} * kVoterSpacing;
  hn::LoadInterleaved2(VoterLanes(), first, voters, between);
  return voters;
}

struct Voters {
  // Both are zero for a voter without a match. The weight of any other is its affinity.
  PerVoter disparity;
  PerVoter weight;
  // Summed lane by lane: the weights, and the affinities of all.
  VoterVec votes_cast;
  VoterVec affinity;
};

HWY_INLINE void gather_voters(VoterSquare disparities, VoterSquare greys, float own_grey, float inverse_grey_scale,
                              Voters& voters) {
  const VoterLanes d;
  voters.votes_cast = hn::Zero(d);
  voters.affinity = hn::Zero(d);
  for (int i = 0; i * kVoterLanes < kVoterSlots; ++i) {
    const int slot = i * kVoterLanes;
    const auto difference = (load_voters(greys, slot) - hn::Set(d, own_grey)) * hn::Set(d, inverse_grey_scale);
    const auto unlikeness = hn::MulAdd(difference, difference, hn::Set(d, 1.0F));
    const auto affinity = hn::LoadU(d, &kSpatialWeights[slot]) / (unlikeness * unlikeness);
    const auto disparity = load_voters(disparities, slot);
    voters.disparity[i] = hn::IfThenZeroElse(hn::IsNaN(disparity), disparity);
    voters.weight[i] = hn::IfThenZeroElse(hn::IsNaN(disparity), affinity);
    voters.votes_cast += voters.weight[i];
    voters.affinity += affinity;
  }
}

HWY_INLINE auto are_on_surface(VoterVec voters, float disparity) {
  const VoterLanes d;
  return hn::AbsDiff(voters, hn::Set(d, disparity)) < hn::Set(d, kSameSurface);
}

// Of the voters that lie on one surface.
struct Support {
  float weight;
  float mean_disparity;
};

HWY_INLINE Support support_for(const Voters& voters, float disparity) {
  const VoterLanes d;
  auto weights = hn::Zero(d);
  auto disparities = hn::Zero(d);
  for (std::size_t i = 0; i < voters.weight.size(); ++i) {
    const auto weight = hn::IfThenElseZero(are_on_surface(voters.disparity[i], disparity), voters.weight[i]);
    weights += weight;
    disparities = hn::MulAdd(weight, voters.disparity[i], disparities);
  }
  const float weight = sum_of(d, weights);
  return {.weight = weight, .mean_disparity = sum_of(d, disparities) / weight};
}

// The disparity of the voter with the highest of the `weights`. Of equal ones, the highest disparity.
HWY_INLINE float heaviest_disparity(const Voters& voters, const PerVoter& weights) {
  const VoterLanes d;
  auto highest = hn::Zero(d);
  for (const VoterVec weight : weights) highest = hn::Max(highest, weight);
  highest = hn::MaxOfLanes(d, highest);
  auto disparity = hn::Set(d, -INFINITY);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    disparity = hn::IfThenElse(weights[i] == highest, hn::Max(disparity, voters.disparity[i]), disparity);
  }
  return hn::GetLane(hn::MaxOfLanes(d, disparity));
}

// The mean disparity of a surface whose voters weigh more than `needed`; `otherwise` if none is found.
HWY_INLINE float majority_disparity(const Voters& voters, float needed, float otherwise) {
  const VoterLanes d;
  PerVoter untried = voters.weight;
  for (int attempt = 0; attempt < kSurfacesTried; ++attempt) {
    // One step of mean shift, since the heaviest voter may lie at the edge of its surface's range of disparities.
    const float seed = heaviest_disparity(voters, untried);
    const Support support = support_for(voters, support_for(voters, seed).mean_disparity);
    if (support.weight > needed) return support.mean_disparity;
    auto left = hn::Zero(d);
    for (std::size_t i = 0; i < untried.size(); ++i) {
      untried[i] = hn::IfThenZeroElse(are_on_surface(voters.disparity[i], seed), untried[i]);
      left += untried[i];
    }
    if (hn::AllTrue(d, left == hn::Zero(d))) break;
  }
  return otherwise;
}

HWY_INLINE float outcome_of_vote(const Voters& voters, float own) {
  const VoterLanes d;
  const float votes_cast = sum_of(d, voters.votes_cast);
  if (!std::isnan(own) && support_for(voters, own).weight > kShareToKeep * votes_cast) return own;
  const float needed = std::max(kShareToReplace * votes_cast, kQuorum * sum_of(d, voters.affinity));
  return votes_cast > needed ? majority_disparity(voters, needed, own) : own;
}

void vote_row(const cv::Mat1f& disparity, const cv::Mat1f& grey, int y, const std::uint8_t* in_doubt,
              float inverse_grey_scale, float* result) {
  std::array<std::array<float, kSquarePixels>, 2> scratch;
  Voters voters;
  for (int x = 0; x < disparity.cols; ++x) {
    if (in_doubt[x] == 0) {
      const void* next = std::memchr(in_doubt + x, 255, disparity.cols - x);
      if (next == nullptr) return;
      x = static_cast<int>(static_cast<const std::uint8_t*>(next) - in_doubt);
    }
    // A voter outside the image is infinitely unlike the centre.
    gather_voters(square_around(disparity, {x, y}, NAN, scratch[0]), square_around(grey, {x, y}, INFINITY, scratch[1]),
                  grey(y, x), inverse_grey_scale, voters);
    result[x] = outcome_of_vote(voters, disparity(y, x));
  }
}

}  // namespace shadowline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shadowline {

HWY_EXPORT(vote_row);
void vote_along_row(const cv::Mat1f& disparity, const cv::Mat1f& grey, int y, const std::uint8_t* in_doubt,
                    float inverse_grey_scale, float* result) {
  HWY_DYNAMIC_DISPATCH(vote_row)(disparity, grey, y, in_doubt, inverse_grey_scale, result);
}

}  // namespace shadowline
#endif
