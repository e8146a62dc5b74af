#include "calib/matching/alignment_kernel.h"

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class AlignmentKernel : public KernelTest {};
INSTANTIATE_TEST_SUITE_P(Each, AlignmentKernel, testing::ValuesIn(instruction_sets()), instruction_set_name);

TEST_P(AlignmentKernel, IsThePlainSums) {
  const cv::Mat1w source = noise<std::uint16_t>(19, 19, 0, 65536), target = noise<std::uint16_t>(40, 50, 0, 9000);
  cv::Matx<float, 2, 6> warp(24.3F, 1.1F, 0.2F, 0.002F, -0.001F, 0.003F, 19.6F, -0.15F, 0.9F, 0.001F, 0.002F, -0.002F);
  Eigen::Matrix<double, kPatchPixels, kAlignmentUnknowns> jacobian;
  Eigen::Matrix<double, kPatchPixels, 1> seen;
  for (int i = 0; i < kPatchPixels; ++i) {
    const int x = 1 + i % 17, y = 1 + i / 17;
    const double dx = x - 9, dy = y - 9, grey = source(y, x);
    const double gx = (source(y, x + 1) - source(y, x - 1)) / 2.0, gy = (source(y + 1, x) - source(y - 1, x)) / 2.0;
    jacobian.row(i) << gx, gy, gx * dx, gy * dx, gx * dy, gy * dy, grey, grey * dx, grey * dy;
    const cv::Vec2f place = warp * cv::Vec6f(cv::Vec6d(1, dx, dy, dx * dx, dx * dy, dy * dy));
    seen[i] = catmull_rom(cv::Mat1f(target), place[0], place[1]);
  }
  jacobian.rowwise() -= jacobian.colwise().mean().eval();
  seen.array() -= seen.mean();
  const Eigen::VectorXd errors = seen.normalized() * jacobian.col(kGainUnknown).norm() - jacobian.col(kGainUnknown);

  SourcePatch patch;
  linearise_patch(source, {9, 9}, patch);
  const std::optional<PatchErrors> found = compare_patch(patch, target, warp);
  ASSERT_TRUE(found);
  EXPECT_NEAR(found->energy / errors.squaredNorm(), 1, 1e-4);
  for (int i = 0; i < kAlignmentUnknowns; ++i) {
    const auto column = jacobian.col(i);
    EXPECT_NEAR(found->gradient[i], column.dot(errors), 1e-4 * column.norm() * errors.norm());
    for (int j = 0; j < kAlignmentUnknowns; ++j) {
      EXPECT_NEAR(patch.hessian(i, j), column.dot(jacobian.col(j)), 1e-5 * column.norm() * jacobian.col(j).norm());
    }
  }
  for (const float outside : {8.0F, 40.0F, kNan}) {
    warp(0, 0) = outside;
    EXPECT_FALSE(compare_patch(patch, target, warp));
  }
}

}  // namespace
}  // namespace shadowline
