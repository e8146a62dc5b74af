#include <tbb/global_control.h>

#include "core/known_values.h"
#include "stereo/matcher.h"
#include "tests/support/terrain.h"
#include "tests/support/wear.h"

namespace shadowline {
namespace {

using Disparities = std::function<double(int x, int y)>;

// A sum of waves, which can be sampled exactly anywhere.
float wave_texture(double x, double y, std::uint64_t seed) {
  Random random(seed);
  double sum = 0;
  for (int wave = 0; wave < 24; ++wave) {
    const double across = random.uniform(-1.4, 1.4);
    const double down = random.uniform(-1.4, 1.4);
    sum += std::sin(across * x + down * y + random.uniform(0, 7));
  }
  return static_cast<float>(30000 + 1200 * sum);
}

// A background at `behind`, and before it a box at disparity 24. The right eye has another exposure and vignetting.
MatchPair painted_pair(const Disparities& behind, const cv::Rect& box = {}) {
  const cv::Size size(320, 240);
  MatchPair pair = {{{cv::Mat1f(size), cv::Mat1b::zeros(size)}, {cv::Mat1f(size), cv::Mat1b::zeros(size)}}};
  Random random(1);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      pair[0].grey(y, x) = wave_texture(x, y, box.contains({x, y}) ? 2 : 1) + static_cast<float>(random.normal(250));
      const float seen = box.contains({x + 24, y}) ? wave_texture(x + 24, y, 2) : wave_texture(x + behind(x, y), y, 1);
      pair[1].grey(y, x) = static_cast<float>(seen * (0.7 - 2e-6 * square(x - 160)) + random.normal(250));
    }
  }
  return pair;
}

const SearchRange kSlopeRange{.min_disparity = 0, .max_disparity = 40};

double gentle_slope(int /*x*/, int y) { return 8 + y / 40.0; }

std::vector<double> slope_errors(const DisparityMap& map) {
  std::vector<double> errors;
  for (int y = 10; y < 230; ++y) {
    for (int x = 30; x < 310; ++x) errors.push_back(std::fmin(std::abs(map.disparity(y, x) - gentle_slope(x, y)), 99));
  }
  return errors;
}

TEST(Matcher, IsExactToHundredthsOfAPixelAndDoesNotLockOntoWholeOnes) {
  const DisparityMap map = match_pair(painted_pair(gentle_slope), kSlopeRange, {});
  EXPECT_LT(median(slope_errors(map)), 0.03);
  EXPECT_LT(quantile(slope_errors(map), 0.99), 0.15);
  std::array<double, 5> fractions{};
  for (const float value : cv::Mat1f(map.disparity({30, 20, 280, 200}))) {
    if (!std::isnan(value)) fractions.at(cvFloor(5 * (value + 0.0125)) % 5) += 1.0 / (280 * 200);
  }
  EXPECT_THAT(fractions, testing::Each(testing::DoubleNear(0.2, 0.025)));
}

TEST(Matcher, ThePapersScanLinesFindTheSameSlope) {
  EXPECT_LT(
      quantile(slope_errors(match_pair(painted_pair(gentle_slope), kSlopeRange, {.matcher = Matcher::kScanLine})), 0.9),
      0.3);
}

TEST(Matcher, LeavesOpenWhatARockHidesAndDoesNotFattenIt) {
  const DisparityMap map = match_pair(painted_pair([](int, int) { return 10; }, {150, 80, 60, 80}), kSlopeRange, {});
  EXPECT_GT(share_of(map.reason({138, 86, 9, 68}) == kOccluded), 0.8);
  EXPECT_NEAR(cv::countNonZero(cv::Mat1f(cv::abs(map.disparity - 24)) < 1), 60 * 80, 300);
}

TEST(Matcher, KeepsASmallRockThroughThePyramid) {
  const DisparityMap map =
      match_pair(painted_pair([](int, int) { return 20; }, {150, 100, 14, 12}), {.max_disparity = 60}, {});
  EXPECT_NEAR(map.disparity(106, 157), 24, 0.3);
}

TEST(Matcher, SaysWhyAPixelHasNoMatch) {
  MatchPair pair = painted_pair(gentle_slope);
  pair[0].unusable({100, 100, 30, 30}) = kLostData;
  for (MatchImage& image : pair) image.grey.rowRange(0, 60) = 40000;
  const DisparityMap map = match_pair(pair, kSlopeRange, {});
  EXPECT_EQ(map.reason(115, 115), kLostData);
  EXPECT_EQ(map.reason(25, 160), kNoTexture);
  EXPECT_EQ(map.reason(150, 2), kOutsideField);
  EXPECT_TRUE(identical(known_mask(map.disparity), map.reason == kMatched));
  EXPECT_TRUE(identical(known_mask(map.sigma), map.reason == kMatched));
}

TEST(Matcher, WidensItsWindowsInNoiseAndStatesTheLargerError) {
  MatchPair pair = painted_pair(gentle_slope);
  for (const int eye : {kLeft, kRight}) pair[eye].grey += 3000 * smooth_noise(pair[eye].grey.size(), 0, 5 + eye);
  const DisparityMap map = match_pair(pair, kSlopeRange, {});
  EXPECT_LT(median(slope_errors(map)), 0.08);
  EXPECT_LT(quantile(slope_errors(map), 0.97), 3 * median_of_known(map.sigma));
  EXPECT_GT(median_of_known(map.sigma),
            3 * median_of_known(match_pair(painted_pair(gentle_slope), kSlopeRange, {}).sigma));
}

TEST(Matcher, MatchesThroughFlareThatDiffersBetweenTheEyes) {
  MatchPair pair = painted_pair(gentle_slope);
  for (const int eye : {kLeft, kRight}) {
    pair[eye].grey = 30000 + 0.03 * pair[eye].grey + 7000 * smooth_noise(pair[eye].grey.size(), 12, 5 + eye);
  }
  EXPECT_LT(quantile(slope_errors(match_pair(pair, kSlopeRange, {})), 0.9), 0.3);
}

TEST(Matcher, GivesTheSameBitsOnOneThread) {
  const MatchPair pair = painted_pair(gentle_slope, {150, 80, 60, 80});
  const DisparityMap all = match_pair(pair, kSlopeRange, {});
  const tbb::global_control one(tbb::global_control::max_allowed_parallelism, 1);
  EXPECT_TRUE(identical(match_pair(pair, kSlopeRange, {}).disparity, all.disparity));
}

TEST(Matcher, EndsWithAReasonWhereNothingCanMatch) {
  const MatchPair pair = painted_pair(gentle_slope);
  const MatchImage strip{pair[0].grey.rowRange(0, 5), pair[0].unusable.rowRange(0, 5)};
  EXPECT_THAT(error_of<NoAnswer>([&] { match_pair({strip, strip}, kSlopeRange, {}); }), HasSubstr("narrower"));
  EXPECT_THAT(error_of<NoAnswer>([&] { match_pair(pair, {.min_disparity = 1e6, .max_disparity = 1e9}, {}); }),
              HasSubstr("no pixel"));
  EXPECT_LT(median(slope_errors(match_pair(pair, {.min_disparity = -1e9, .max_disparity = 1e9}, {}))), 0.03);
}

}  // namespace

}  // namespace shadowline
