#include "core/simd/transpose_kernel.h"

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class TransposeKernel : public KernelTest {};
INSTANTIATE_TEST_SUITE_P(Each, TransposeKernel, testing::ValuesIn(instruction_sets()), instruction_set_name);

TEST_P(TransposeKernel, SwapsRowsAndColumns) {
  const cv::Mat1b block = noise<std::uint8_t>(80, 48, 0, 256);
  cv::Mat1b turned(48, 80);
  transpose_bytes(block[0], 48, 80, 48, turned[0], 80);
  EXPECT_TRUE(identical(turned, block.t()));
}

}  // namespace
}  // namespace shadowline
