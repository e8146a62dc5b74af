#include "stereo/search/bland_ground.h"
#include "tests/support/terrain.h"
#include "tests/support/wear.h"

namespace shadowline {
namespace {

TEST(BlandGround, TakesTheCoarserAnswerOnlyAwayFromTextureAndOutlines) {
  MatchImage half{.grey = 30000 + 100 * smooth_noise({100, 60}, 1, 1)};
  half.grey.colRange(70, 100) += 5000 * smooth_noise({30, 60}, 1, 2);
  cv::Mat1f coarse(half.grey.size(), 5.0F);
  coarse.rowRange(40, 60) = 9;
  cv::Mat1f disparity(half.grey.size() * 2, kNan);
  disparity(20, 30) = 10.4F;
  disparity(20, 32) = 5;
  disparity(20, 34) = 17;
  fall_back_on(answers_on_bland_ground(half, coarse, 0.6), {.unusable = cv::Mat1b::zeros(disparity.size())}, disparity);
  EXPECT_EQ(disparity(20, 28), 10);
  EXPECT_EQ(disparity(20, 30), 10.4F);
  EXPECT_EQ(disparity(20, 32), 10);
  EXPECT_EQ(disparity(20, 34), 17);
  EXPECT_TRUE(std::isnan(disparity(20, 170)));
  EXPECT_TRUE(std::isnan(disparity(79, 30)));
}

}  // namespace
}  // namespace shadowline
