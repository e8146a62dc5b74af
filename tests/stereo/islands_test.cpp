#include <opencv2/calib3d.hpp>

#include "stereo/islands.h"
#include "tests/support/terrain.h"
#include "tests/support/wear.h"

namespace shadowline {
namespace {

TEST(Islands, AreThoseThatOpenCvRemoves) {
  cv::Mat1s steps(60, 75);
  cv::RNG(2).fill(steps, cv::RNG::UNIFORM, 0, 5);
  cv::Mat1f disparity(steps);
  disparity.setTo(kNan, steps == 0);
  remove_islands(disparity, 12);
  cv::filterSpeckles(steps, 0, 11, 1);
  EXPECT_TRUE(identical(known_mask(disparity), steps != 0));
  EXPECT_NEAR(share_of(steps != 0), 0.4, 0.3);
}

TEST(Islands, ThoseInRepeatingTextureAreErasedAndTheWiderSceneStays) {
  cv::Mat1f grey = 30000 + 3000 * smooth_noise({320, 240}, 1, 1);
  for (int x = 0; x < 160; ++x) grey.col(x) += 8000 * std::sin(2 * kPi * x / 7.3);
  cv::Mat1f disparity(grey.size(), 10.0F);
  disparity({40, 40, 30, 20}) = 17.3F;
  disparity({240, 40, 30, 20}) = 17.3F;
  remove_doubtful_islands(disparity, grey, cv::Mat1f(grey.size(), 1.0F));
  EXPECT_TRUE(std::isnan(disparity(50, 55)));
  EXPECT_EQ(disparity(50, 255), 17.3F);
  EXPECT_EQ(disparity(150, 55), 10);

  // A scene that is one tile over and over has no answer at all.
  const cv::Mat1f tiled = cv::repeat(30000 + 3000 * smooth_noise({16, 240}, 1, 1), 1, 20);
  remove_doubtful_islands(disparity, tiled, cv::Mat1f(grey.size(), 1.0F));
  EXPECT_EQ(cv::countNonZero(disparity > 0), 0);
}

}  // namespace

}  // namespace shadowline
