#include <opencv2/calib3d.hpp>

#include "stereo/islands.h"
#include "tests/support/terrain.h"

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

}  // namespace

}  // namespace shadowline
