#include "io/maps/tile_kernel.h"

#include <array>
#include <bit>
#include <cstring>

#include "core/error.h"
#include "core/simd/row_loop.h"
#include "core/simd/running_sum_kernel.h"

namespace shadowline {
namespace {

static_assert(std::endian::native == std::endian::little, "tiles are written with the low byte first");

// Calls `work` with a sample of the type that OpenCV's depth stands for.
template <typename Work>
void with_sample_type(int depth, const Work& work) {
  if (depth == CV_8U) return work(std::uint8_t{});
  if (depth == CV_16U) return work(std::uint16_t{});
  if (depth == CV_32S) return work(std::uint32_t{});
  if (depth == CV_32F) return work(float{});
  ensure(depth == CV_64F, "a raster's samples are unsigned integers or floats");
  work(double{});
}

template <typename Float>
using BitsOf = std::conditional_t<sizeof(Float) == 4, std::uint32_t, std::uint64_t>;

// Each sample less the one `lag` before it.
template <typename Sample>
void take_differences(const Sample* row, int count, int lag, Sample* differences) {
  std::copy_n(row, lag, differences);
  const Sample* rest = row + lag;
  Sample* target = differences + lag;
  along_row(count - lag, [=](int x) { target[x] = static_cast<Sample>(rest[x] - row[x]); });
}

template <typename Sample>
void sum_differences(const Sample* differences, int count, int lag, Sample* row) {
  for (int channel = 0; channel < lag; ++channel) {
    Sample sum = 0;
    for (int x = channel; x < count; x += lag) {
      sum += differences[x];
      row[x] = sum;
    }
  }
}

// The planes run from the highest byte to the lowest.
template <typename Float>
constexpr unsigned shift_of_plane(std::size_t plane) {
  return 8 * (sizeof(Float) - 1 - plane);
}

template <typename Float>
void predict_floats(const cv::Mat& pixels, std::uint8_t* tile) {
  std::array<std::uint8_t, kTiffTileSide * sizeof(Float)> planes{};
  for (int y = 0; y < pixels.rows; ++y) {
    const auto* row = pixels.ptr<Float>(y);
    std::uint8_t* first = planes.data();
    along_row(pixels.cols, [=](int x) {
      const auto bits = std::bit_cast<BitsOf<Float>>(row[x]);
      for (std::size_t plane = 0; plane < sizeof(Float); ++plane) {
        first[plane * kTiffTileSide + x] = static_cast<std::uint8_t>(bits >> shift_of_plane<Float>(plane));
      }
    });
    take_differences(first, static_cast<int>(planes.size()), 1, tile + y * planes.size());
  }
}

template <typename Float>
void restore_floats(std::uint8_t* tile, cv::Mat& pixels) {
  constexpr int kRowBytes = kTiffTileSide * sizeof(Float);
  for (int y = 0; y < pixels.rows; ++y) {
    std::uint8_t* planes = tile + std::ptrdiff_t{y} * kRowBytes;
    sum_bytes_along_row(planes, kRowBytes);
    auto* row = pixels.ptr<Float>(y);
    along_row(pixels.cols, [=](int x) {
      BitsOf<Float> bits = 0;
      for (std::size_t plane = 0; plane < sizeof(Float); ++plane) {
        bits |= BitsOf<Float>{planes[plane * kTiffTileSide + x]} << shift_of_plane<Float>(plane);
      }
      row[x] = std::bit_cast<Float>(bits);
    });
  }
}

// The mean passes over NaN, and over the value `missing`, which is NaN too if the raster has no such value.
template <typename Sample>
void average_rows(const Sample* upper, const Sample* lower, int width, int channels, double missing, Sample* half) {
  using Sum = std::conditional_t<sizeof(Sample) < 4 || std::is_same_v<Sample, float>, float, double>;
  const auto no_data = static_cast<Sum>(missing);
  const auto mean = [=](std::ptrdiff_t left, std::ptrdiff_t right) {
    Sum sum = 0;
    Sum count = 0;
    for (const Sum value : {Sum(upper[left]), Sum(upper[right]), Sum(lower[left]), Sum(lower[right])}) {
      const bool counts = !std::isnan(value) && value != no_data;
      sum += counts ? value : 0;
      count += counts ? 1 : 0;
    }
    constexpr Sum kRounding = std::is_integral_v<Sample> ? 0.5 : 0;
    return static_cast<Sample>(count > 0 ? sum / count + kRounding : Sum(upper[left]));
  };
  if (channels == 1) {
    along_row(width / 2, [=](std::ptrdiff_t x) { half[x] = mean(2 * x, 2 * x + 1); });
    if (width % 2 == 1) half[width / 2] = mean(width - 1, width - 1);
    return;
  }
  for (int x = 0; x < width; x += 2) {
    const int next = std::min(x + 1, width - 1);
    for (int channel = 0; channel < channels; ++channel) {
      half[x / 2 * channels + channel] = mean(x * channels + channel, next * channels + channel);
    }
  }
}

template <typename Sample>
void take_even_pixels(const Sample* row, int count, int channels, Sample* half) {
  if (channels == 1) return along_row(count, [=](std::ptrdiff_t x) { half[x] = row[2 * x]; });
  for (std::ptrdiff_t x = 0; x < count; ++x) std::copy_n(row + 2 * x * channels, channels, half + x * channels);
}

// An odd last row or column stands alone.
void halve_into(const cv::Mat& pixels, bool average, std::optional<double> no_data, cv::Mat half) {
  with_sample_type(pixels.depth(), [&]<typename Sample>(Sample) {
    for (int y = 0; y < half.rows; ++y) {
      const auto* upper = pixels.ptr<Sample>(2 * y);
      const auto* lower = pixels.ptr<Sample>(std::min(2 * y + 1, pixels.rows - 1));
      if (average) {
        average_rows(upper, lower, pixels.cols, pixels.channels(), no_data.value_or(NAN), half.ptr<Sample>(y));
      } else {
        take_even_pixels(upper, half.cols, pixels.channels(), half.ptr<Sample>(y));
      }
    }
  });
}

}  // namespace

std::size_t tile_bytes(int type) { return std::size_t{kTiffTileSide} * kTiffTileSide * CV_ELEM_SIZE(type); }

void predict_tile(const cv::Mat& pixels, std::span<std::uint8_t> tile) {
  ensure(tile.size() == tile_bytes(pixels.type()), "a tile has its full size");
  if (pixels.size() != cv::Size(kTiffTileSide, kTiffTileSide)) std::ranges::fill(tile, 0);
  with_sample_type(pixels.depth(), [&]<typename Sample>(Sample) {
    const int channels = pixels.channels();
    if constexpr (std::is_floating_point_v<Sample>) {
      ensure(channels == 1, "a raster of floats has one band");
      predict_floats<Sample>(pixels, tile.data());
    } else {
      const cv::Mat whole(kTiffTileSide, kTiffTileSide, pixels.type(), tile.data());
      for (int y = 0; y < pixels.rows; ++y) {
        take_differences(pixels.ptr<Sample>(y), pixels.cols * channels, channels,
                         reinterpret_cast<Sample*>(whole.data + y * whole.step));
      }
    }
  });
}

void restore_tile(std::span<std::uint8_t> tile, cv::Mat pixels) {
  ensure(tile.size() == tile_bytes(pixels.type()), "a tile has its full size");
  with_sample_type(pixels.depth(), [&]<typename Sample>(Sample) {
    const int channels = pixels.channels();
    if constexpr (std::is_floating_point_v<Sample>) {
      restore_floats<Sample>(tile.data(), pixels);
    } else {
      cv::Mat whole(kTiffTileSide, kTiffTileSide, pixels.type(), tile.data());
      for (int y = 0; y < pixels.rows; ++y) {
        if (pixels.type() == CV_8UC1) {
          sum_bytes_along_row(whole.ptr(y), kTiffTileSide);
          std::memcpy(pixels.ptr(y), whole.ptr(y), pixels.cols);
        } else {
          sum_differences(whole.ptr<Sample>(y), pixels.cols * channels, channels, pixels.ptr<Sample>(y));
        }
      }
    }
  });
}

cv::Mat halved_for_overview(const cv::Mat& pixels, bool average, std::optional<double> no_data) {
  cv::Mat half((pixels.rows + 1) / 2, (pixels.cols + 1) / 2, pixels.type());
  const int split = std::min(unpaired_index(pixels.cols) + 1, pixels.cols);
  halve_into(pixels.colRange(0, split), average, no_data, half.colRange(0, (split + 1) / 2));
  if (split < pixels.cols) {
    halve_into(pixels.colRange(split, pixels.cols), average, no_data, half.colRange((split + 1) / 2, half.cols));
  }
  return half;
}

}  // namespace shadowline
