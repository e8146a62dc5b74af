#include "stereo/sensor/flaws.h"
#include "tests/support/scratch.h"
#include "tests/support/wear.h"

namespace shadowline {
namespace {

// Twelve frames of different ground through one sensor.
std::optional<SensorFlaws> flaws_through(const cv::Mat1f& gain, bool with_hot_pixel) {
  return learn_flaws(12, [&](int index) {
    const cv::Mat1f ground = 20000 + 500 * index + 1500 * smooth_noise(gain.size(), 1.5, 1 + index);
    Frame frame{.grey = cv::Mat1w(ground.mul(gain)), .unusable = cv::Mat1b::zeros(gain.size())};
    if (with_hot_pixel) frame.grey(kHotPixel) = 65535;
    return std::optional(frame);
  });
}

TEST(SensorFlaws, AreLearnedFromWhatStaysPut) {
  const cv::Mat1f gain = dusty_gain({320, 240});
  const std::optional<SensorFlaws> flaws = flaws_through(gain, true);
  ASSERT_TRUE(flaws);
  EXPECT_EQ(flaws->dust_spots, 1);
  // The few pixels whose gains are furthest off count as stuck too.
  EXPECT_THAT(flaws->stuck_pixels, testing::AllOf(testing::Ge(1), testing::Le(8)));
  EXPECT_TRUE(std::isnan(flaws->gain(kHotPixel)));
  EXPECT_NEAR(flaws->pattern, 0.02, 0.005);
  EXPECT_NEAR(flaws->gain(kDustSpot), gain(kDustSpot), 0.06);
  const cv::Rect clear(10, 120, 150, 100);
  EXPECT_LT(cv::norm(flaws->gain(clear) - gain(clear)), 0.6 * cv::norm(gain(clear) - 1));
}

TEST(SensorFlaws, AreNotFoundInACleanSensor) { EXPECT_FALSE(flaws_through(cv::Mat1f(240, 320, 1.0F), false)); }

}  // namespace
}  // namespace shadowline
