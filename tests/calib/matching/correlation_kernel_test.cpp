#include "calib/matching/correlation_kernel.h"

#include <opencv2/imgproc.hpp>

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class CorrelationKernel : public KernelTest {};
INSTANTIATE_TEST_SUITE_P(Each, CorrelationKernel, testing::ValuesIn(instruction_sets()), instruction_set_name);

TEST_P(CorrelationKernel, TemplateIsBilinearAndNormalised) {
  const cv::Mat1w image = noise<std::uint16_t>(30, 40, 0, 65536);
  // The second reaches over the image's corner.
  for (const cv::Matx23f& warp :
       {cv::Matx23f(1.1F, 0.3F, 20.4F, -0.2F, 0.8F, 14.7F), cv::Matx23f(1, 0, 1.5F, 0, 1, 2.25F)}) {
    cv::Mat1f expected(kTemplateSide, kTemplateSide);
    for (cv::Point at; at.y < kTemplateSide; ++at.y) {
      for (at.x = 0; at.x < kTemplateSide; ++at.x) {
        const cv::Vec2f place = warp * cv::Vec3f(cv::Vec3i(at.x - kTemplateRadius, at.y - kTemplateRadius, 1));
        expected(at) = interpolate(cv::Mat1f(image), place[0], place[1]);
      }
    }
    cv::normalize(expected - cv::mean(expected), expected);
    const SearchTemplate patch = warped_template(image, warp);
    for (int i = 0; i < kTemplatePixels; ++i) ASSERT_NEAR(patch[i], expected(i), 1e-4);
  }
}

TEST_P(CorrelationKernel, FindsWhatOpenCvFinds) {
  const cv::Mat1w image = noise<std::uint16_t>(40, 60, 30000, 31000);
  SearchTemplate patch = warped_template(noise<std::uint16_t>(20, 20, 0, 999), {1, 0, 10, 0, 1, 10});
  cv::Mat1f padded, scores;
  cv::copyMakeBorder(cv::Mat1f(image) - 30000, padded, 4, 4, 4, 4, cv::BORDER_REPLICATE);
  cv::matchTemplate(padded, cv::Mat1f(kTemplateSide, kTemplateSide, patch.data()), scores, cv::TM_CCOEFF_NORMED);
  for (const cv::Rect places :
       {cv::Rect(0, 0, 60, 40), cv::Rect(20, 10, 3, 3), cv::Rect(41, 35, 19, 5), cv::Rect(7, 7, 1, 1)}) {
    double score = 0;
    cv::Point place;
    cv::minMaxLoc(scores(places), nullptr, &score, nullptr, &place);
    const Correlation best = best_correlation(patch, image, places);
    EXPECT_EQ(best.place, places.tl() + place);
    EXPECT_NEAR(best.score, score, 1e-4);
  }
}

}  // namespace
}  // namespace shadowline
