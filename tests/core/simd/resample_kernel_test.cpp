#include "core/simd/resample_kernel.h"

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class ResampleKernel : public KernelTest {
 protected:
  // For both types of pixel.
  void expect_catmull_rom(const cv::Mat1f& x, const cv::Mat1f& y) {
    std::vector<float> of_words(x.cols), of_floats(x.cols);
    const cv::Mat1f floats = image_;
    resample_cubic(image_, x[0], y[0], x.cols, of_words.data());
    resample_cubic(floats, x[0], y[0], x.cols, of_floats.data());
    for (int i = 0; i < x.cols; ++i) {
      const float expected = catmull_rom(floats, x(i), y(i));
      ASSERT_NEAR(of_words[i], expected, 0.2) << x(i) << ", " << y(i);
      ASSERT_NEAR(of_floats[i], expected, 0.2) << x(i) << ", " << y(i);
    }
  }

  cv::Mat1w image_ = noise<std::uint16_t>(50, 70, 0, 65536);
};
INSTANTIATE_TEST_SUITE_P(Each, ResampleKernel, testing::ValuesIn(instruction_sets()), instruction_set_name);

TEST_P(ResampleKernel, AtScatteredPlaces) {
  expect_catmull_rom(noise<float>(1, 37, 1, 67.9), noise<float>(1, 37, 1, 47.9));
}

TEST_P(ResampleKernel, AlongLinesOfAnyScaleAndSlopeUpToTheEdges) {
  for (const float scale : {0.5F, 0.9F, 1.0F, 1.13F, 1.4F}) {
    for (const float slope : {0.0F, 0.01F, -0.3F, 0.6F}) {
      for (const float jitter : {0.0F, 0.4F}) {
        cv::Mat1f x = noise<float>(1, 75, 0, jitter), y = noise<float>(1, 75, 0, jitter);
        for (int i = 0; i < x.cols; ++i) {
          x(i) = std::min(x(i) + 1 + scale * static_cast<float>(i), 67.99F);
          y(i) = std::clamp(y(i) + 15 + slope * static_cast<float>(i), 1.0F, 47.99F);
        }
        expect_catmull_rom(x, y);
      }
    }
  }
}

}  // namespace
}  // namespace shadowline
