#include "io/images/png_filter_kernel.h"

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class PngFilterKernel : public KernelTest {};
INSTANTIATE_TEST_SUITE_P(Each, PngFilterKernel, testing::ValuesIn(instruction_sets()), instruction_set_name);

// As the PNG specification words it.
int plain_prediction(int filter, int a, int b, int c) {
  const int p = a + b - c, pa = std::abs(p - a), pb = std::abs(p - b), pc = std::abs(p - c);
  const int paeth = pa <= pb && pa <= pc ? a : pb <= pc ? b : c;
  return std::array{0, a, b, (a + b) / 2, paeth}[filter];
}

TEST_P(PngFilterKernel, UndoesEveryFilterAtEveryPixelSize) {
  for (const int pixel_bytes : {1, 2, 3, 4, 6, 8}) {
    for (const cv::Size size : {cv::Size(1, 1), cv::Size(2, 70), cv::Size(97, 131)}) {
      // Few levels make the ties of Paeth's predictor common.
      const cv::Mat1b image = noise<std::uint8_t>(size.height, size.width * pixel_bytes, 0, pixel_bytes == 2 ? 6 : 256);
      const cv::Mat1b filters = noise<std::uint8_t>(size.height, 1, 0, 5);
      const auto at = [&](int y, int x) { return std::min(x, y) < 0 ? 0 : image(y, x); };
      const FilteredRows rows(image.rows, image.cols);
      std::uint8_t* next = rows.data();
      for (int y = 0; y < image.rows; ++y) {
        *next++ = filters(y);
        for (int x = 0; x < image.cols; ++x) {
          *next++ =
              at(y, x) - plain_prediction(filters(y), at(y, x - pixel_bytes), at(y - 1, x), at(y - 1, x - pixel_bytes));
        }
      }
      cv::Mat restored(image.size(), CV_8U);
      ASSERT_TRUE(rows.unfilter(pixel_bytes, restored));
      ASSERT_TRUE(identical(restored, image)) << pixel_bytes << " " << size;
      rows.data()[0] = 5;
      EXPECT_FALSE(rows.unfilter(pixel_bytes, restored));
    }
  }
}

}  // namespace
}  // namespace shadowline
