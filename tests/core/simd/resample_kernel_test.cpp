#include "core/simd/resample_kernel.h"

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class ResampleKernel : public KernelTest {};
INSTANTIATE_TEST_SUITE_P(Each, ResampleKernel, testing::ValuesIn(instruction_sets()), instruction_set_name);

TEST_P(ResampleKernel, IsCatmullRom) {
  const cv::Mat1f image = noise<float>(20, 30, 0, 255);
  const cv::Mat1f x = cv::Mat1f(noise<int>(1, 37, 512, 27 * 512)) / 512;
  const cv::Mat1f y = cv::Mat1f(noise<int>(1, 37, 512, 17 * 512)) / 512;
  std::array<float, 37> out{};
  resample_cubic(image, x[0], y[0], 37, out.data());
  for (int i = 0; i < 37; ++i) {
    std::array<float, 20> column{};
    for (int row = 0; row < 20; ++row) column[row] = catmull_rom(image[row], x(i));
    ASSERT_NEAR(out[i], catmull_rom(column.data(), y(i)), 1e-2);
  }
}

}  // namespace
}  // namespace shadowline
