#include "core/simd/running_sum_kernel.h"

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class RunningSumKernel : public KernelTest {};
INSTANTIATE_TEST_SUITE_P(Each, RunningSumKernel, testing::ValuesIn(instruction_sets()), instruction_set_name);

TEST_P(RunningSumKernel, WrapsAround) {
  const cv::Mat1b bytes = noise<std::uint8_t>(1, 80, 0, 256);
  cv::Mat1b sums = bytes.clone();
  sum_bytes_along_row(sums[0], 64);
  int sum = 0;
  for (int x = 0; x < 80; ++x) {
    sum += bytes(x);
    ASSERT_EQ(sums(x), x < 64 ? sum % 256 : bytes(x)) << x;
  }
}

}  // namespace
}  // namespace shadowline
