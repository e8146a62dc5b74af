#include <opencv2/imgproc.hpp>

#include "shadowline/mapping.h"
#include "tests/support/api.h"

namespace shadowline {
namespace {

api::Layer<std::uint8_t> window_of(const cv::Mat1b& scene, int first_column) {
  const cv::Mat1b window = scene.colRange(first_column, first_column + 160).clone();
  return {window.cols, window.rows, std::vector<std::uint8_t>(window.begin(), window.end())};
}

TEST(ApiMatch, FindsTheShiftBetweenTwoImagesInMemory) {
  cv::Mat1b scene(120, 200);
  cv::RNG(1).fill(scene, cv::RNG::UNIFORM, 20, 230);
  cv::GaussianBlur(scene, scene, {}, 0.8);
  // What the left image shows in a column, the right one shows 7 columns further left.
  const api::Layer<float> disparity =
      api::match({.left = window_of(scene, 0), .right = window_of(scene, 7), .max_disparity = 20}).disparity;
  ASSERT_EQ(disparity.columns(), 160);
  for (const int column : {30, 80, 140}) EXPECT_NEAR(disparity(column, 60), 7, 0.05);

  const api::Layer<std::uint8_t> small(2, 2, std::vector<std::uint8_t>(4));
  EXPECT_THAT(refusal_of([&] { api::match({.left = window_of(scene, 0), .right = small}); }),
              testing::StartsWith("bad input: the left image is 160 × 120"));
  EXPECT_THAT(refusal_of([] { api::match({}); }), testing::StartsWith("bad input: the left image is not given"));
}

TEST(ApiMatch, NamesARangeThatMissesTheScene) {
  cv::Mat1b scene(120, 200);
  cv::RNG(1).fill(scene, cv::RNG::UNIFORM, 20, 230);
  cv::GaussianBlur(scene, scene, {}, 1.2);
  const std::string refusal =
      refusal_of([&] { api::match({.left = window_of(scene, 10), .right = window_of(scene, 0)}); });
  EXPECT_THAT(refusal,
              testing::ContainsRegex("outside the range of disparity from 0 to 53; try --min-disparity -1[23] "));
}

}  // namespace
}  // namespace shadowline
