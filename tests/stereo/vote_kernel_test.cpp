#include "stereo/vote_kernel.h"

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class VoteKernel : public KernelTest {};
INSTANTIATE_TEST_SUITE_P(Each, VoteKernel, testing::ValuesIn(instruction_sets()), instruction_set_name);

// For surfaces that are level and far apart, where a majority is simply the heaviest of them.
float plain_vote(const cv::Mat1f& disparity, const cv::Mat1f& grey, cv::Point centre, float inverse_grey_scale) {
  std::map<float, double> votes;
  double cast = 0, affinity = 0;
  for (int dy = -kVoterReach; dy <= kVoterReach; dy += kVoterSpacing) {
    for (int dx = -kVoterReach; dx <= kVoterReach; dx += kVoterSpacing) {
      const cv::Point voter = centre + cv::Point(dx, dy);
      if (!cv::Rect({}, grey.size()).contains(voter)) continue;
      const double unlikeness = 1 + square((grey(voter) - grey(centre)) * inverse_grey_scale);
      const double weight = 1 / (1 + double{kVoterFalloff} * (dx * dx + dy * dy)) / square(unlikeness);
      affinity += weight;
      if (std::isnan(disparity(voter))) continue;
      votes[disparity(voter)] += weight;
      cast += weight;
    }
  }
  const float own = disparity(centre);
  if (!std::isnan(own) && votes[own] > kShareToKeep * cast) return own;
  for (const auto& [surface, weight] : votes) {
    if (weight > std::max(kShareToReplace * cast, kQuorum * affinity)) return surface;
  }
  return own;
}

TEST_P(VoteKernel, IsThePlainVoteUpToTheImagesEdges) {
  const cv::Mat1f grey = noise<float>(30, 45, 0, 200), luck = noise<float>(30, 45, 0, 1);
  cv::Mat1f disparity(grey.size(), -3.0F);
  disparity.colRange(20, 45) = 7;
  disparity.setTo(12, luck < 0.1);
  disparity.setTo(kNan, luck > 0.8);
  disparity(cv::Rect(5, 5, 12, 12)) = kNan;
  const cv::Mat1b in_doubt = noise<float>(30, 45, 0, 1) < 0.8;
  int changed = 0;
  for (int y = 0; y < grey.rows; ++y) {
    std::vector<float> row(grey.cols, 99);
    vote_along_row(disparity, grey, y, in_doubt[y], 0.01F, row.data());
    for (int x = 0; x < grey.cols; ++x) {
      const float expected = in_doubt(y, x) != 0 ? plain_vote(disparity, grey, {x, y}, 0.01F) : 99;
      ASSERT_THAT(row[x], testing::NanSensitiveFloatNear(expected, 1e-4F)) << x << ", " << y;
      if (in_doubt(y, x) != 0 && !std::isnan(expected) && expected != disparity(y, x)) ++changed;
    }
  }
  EXPECT_GT(changed, 100);
}

}  // namespace
}  // namespace shadowline
