#include "stereo/refine/refine_kernels.h"

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class RefineKernels : public KernelTest {};
INSTANTIATE_TEST_SUITE_P(Each, RefineKernels, testing::ValuesIn(instruction_sets()), instruction_set_name);

TEST_P(RefineKernels, Evidence) {
  cv::Mat1f rows = noise<float>(2, 70, -9, 9);
  cv::Mat1f disparity = noise<float>(1, 64, 1, 4);
  cv::Mat1f evidence(4, 64);
  disparity.colRange(32, 64) = 2.3F;
  disparity.colRange(37, 39) = 2.8F;
  disparity.colRange(50, 54) = 1.2F;
  rows.colRange(0, 3) = kNan;
  rows.colRange(67, 70) = kNan;
  const float* left = rows[0] + 3;
  const float* right = rows[1] + 3;
  compare_row(left, right, 64, disparity[0], 0.5F, 64, 5, {evidence[0], evidence[1], evidence[2], evidence[3]});
  EXPECT_EQ(evidence(kEnergy, 0), 0);
  for (int x = 8; x < 62; ++x) {
    const float place = static_cast<float>(x) - disparity(x) - 0.5F;
    const float warped = catmull_rom(right, place);
    const float error = warped - left[x];
    const int at = cvFloor(place);
    const float gradient =
        (left[x + 1] - left[x - 1] +
         std::lerp(right[at + 1] - right[at - 1], right[at + 2] - right[at], place - static_cast<float>(at))) /
        4;
    const float weight = 25 / (25 + square(gradient) + square(error));
    const std::array expected = {square(gradient), gradient * error, square(error), square(left[x]) + square(warped)};
    for (int plane = 0; plane < 4; ++plane) ASSERT_NEAR(evidence(plane, x), weight * expected[plane], 1e-2);
  }
}

TEST_P(RefineKernels, WindowMeans) {
  const cv::Mat1f disparity = noise<float>(9, 64, 0, 2);
  const cv::Mat1f values = noise<float>(9, 64, 0, 10);
  std::array<float, 32> means{};
  std::array<float, 32> weights{};
  const Window window{.radius_x = 2, .radius_y = 1, .step_x = 2, .step_y = 3, .tolerance = 1};
  window_means(disparity[4] + 16, std::array{values[4] + 16}, 64, 32, window, std::array{means.data()}, weights.data());
  for (int x = 20; x < 44; ++x) {
    double sum = 0;
    double total = 0;
    for (int j = -1; j <= 1; ++j) {
      for (int i = -2; i <= 2; ++i) {
        const int column = x + 2 * i;
        const int row = 4 + 3 * j;
        if (std::abs(disparity(4, column) - disparity(4, x)) >= 1 ||
            std::abs(disparity(row, column) - disparity(4, column)) >= 1) {
          continue;
        }
        const double weight = (1 - std::abs(i) / 3.5) * (1 - std::abs(j) / 2.5);
        sum += weight * values(row, column);
        total += weight;
      }
    }
    ASSERT_NEAR(means[x - 16], sum / total, 1e-4);
    ASSERT_NEAR(weights[x - 16], total, 1e-4);
  }
}

}  // namespace
}  // namespace shadowline
