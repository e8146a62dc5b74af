#include "core/simd/shrink_kernel.h"

#include <opencv2/imgproc.hpp>

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

TEST(ShrinkKernel, IsOpenCvsMeanOverTheArea) {
  for (const int type : {CV_8UC1, CV_8UC3, CV_32FC1}) {
    cv::Mat image(75, 131, type);
    cv::RNG(1).fill(image, cv::RNG::UNIFORM, 0, 256);
    for (const cv::Size size :
         {cv::Size(131, 75), cv::Size(130, 74), cv::Size(69, 40), cv::Size(9, 5), cv::Size(1, 1)}) {
      cv::Mat expected;
      cv::resize(image, expected, size, 0, 0, cv::INTER_AREA);
      EXPECT_LE(cv::norm(shrunk_by_area(image, size), expected, cv::NORM_INF), type == CV_32FC1 ? 0.01 : 1) << size;
    }
  }
}

}  // namespace
}  // namespace shadowline
