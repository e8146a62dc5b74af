#include "core/simd/shrink_kernel.h"

#include <vector>

#include "core/error.h"
#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// Along one axis, the old pixels under each new one, and their shares of it.
struct AreaTaps {
  AreaTaps(int old_length, int new_length) : first(new_length) {
    const double width = static_cast<double>(old_length) / new_length;
    shares = cv::Mat1f(std::min(cvCeil(width) + 1, old_length), new_length);
    for (int pixel = 0; pixel < new_length; ++pixel) {
      const double start = pixel * width;
      first[pixel] = std::min(static_cast<int>(start), old_length - shares.rows);
      for (int tap = 0; tap < shares.rows; ++tap) {
        const double old_pixel = first[pixel] + tap;
        const double overlap = std::min(old_pixel + 1, start + width) - std::max(old_pixel, start);
        shares(tap, pixel) = static_cast<float>(std::max(overlap, 0.0) / width);
      }
    }
  }

  std::vector<int> first;
  // A row for each tap.
  cv::Mat1f shares;
};

template <typename Sample>
void add_share_of_row(const Sample* row, float share, std::vector<float>& sums) {
  float* sum = sums.data();
  along_row(static_cast<int>(sums.size()), [=](int x) { sum[x] += share * static_cast<float>(row[x]); });
}

void shrink_row(const float* row, const AreaTaps& across, int channels, float* means) {
  const int* first = across.first.data();
  for (int tap = 0; tap < across.shares.rows; ++tap) {
    const float* shares = across.shares[tap];
    for (int channel = 0; channel < channels; ++channel) {
      const float* samples = row + std::ptrdiff_t{tap} * channels + channel;
      float* mean = means + channel;
      for (std::ptrdiff_t x = 0; x < across.shares.cols; ++x) {
        mean[x * channels] += shares[x] * samples[std::ptrdiff_t{first[x]} * channels];
      }
    }
  }
}

}  // namespace

cv::Mat shrunk_by_area(const cv::Mat& image, cv::Size size) {
  ensure(image.depth() == CV_8U || image.depth() == CV_32F, "an image that is shrunk has bytes or floats");
  ensure(!size.empty() && size.width <= image.cols && size.height <= image.rows, "a shrunk image is no larger");
  if (size == image.size()) return image.clone();
  const AreaTaps across(image.cols, size.width);
  const AreaTaps down(image.rows, size.height);
  cv::Mat means = cv::Mat::zeros(size, CV_32FC(image.channels()));
  std::vector<float> column_means(static_cast<std::size_t>(image.cols) * image.channels());
  for (int y = 0; y < size.height; ++y) {
    std::ranges::fill(column_means, 0);
    for (int tap = 0; tap < down.shares.rows; ++tap) {
      const int row = down.first[y] + tap;
      if (image.depth() == CV_8U) {
        add_share_of_row(image.ptr(row), down.shares(tap, y), column_means);
      } else {
        add_share_of_row(image.ptr<float>(row), down.shares(tap, y), column_means);
      }
    }
    shrink_row(column_means.data(), across, image.channels(), means.ptr<float>(y));
  }
  means.convertTo(means, image.depth());
  return means;
}

}  // namespace shadowline
