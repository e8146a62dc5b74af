#include "stereo/search/signatures.h"

#include <cstring>

#include "core/simd/row_loop.h"

namespace shadowline {
namespace {

// Writes `scale` × value + `offset` for a row, rounded and held within the target's type.
template <typename Source, typename Target>
void convert_row(const Source* row, int width, float scale, float offset, Target* target) {
  along_row(width, [=](int x) {
    const auto level = static_cast<int>(std::rint(scale * static_cast<float>(row[x]) + offset));
    target[x] = static_cast<Target>(
        std::min<int>(std::max<int>(level, std::numeric_limits<Target>::min()), std::numeric_limits<Target>::max()));
  });
}

template <typename Source>
cv::Mat1b as_bytes(const cv::Mat_<Source>& image, double scale, float offset) {
  cv::Mat1b bytes(image.size());
  for (int y = 0; y < image.rows; ++y) convert_row(image[y], image.cols, static_cast<float>(scale), offset, bytes[y]);
  return bytes;
}

// Returns the image as signed 16-bit levels, with the border that `census_row` needs for rows `census_width` long.
cv::Mat1s census_levels(const cv::Mat1f& grey, int census_width) {
  // Takes 65535 into the signed range.
  constexpr float kScale = 0.5F;
  cv::Mat1s levels(grey.rows + 2 * kCensusReach, census_width + 2 * kCensusReach);
  for (int y = 0; y < levels.rows; ++y) {
    std::int16_t* row = levels[y] + kCensusReach;
    convert_row(grey[std::clamp(y - kCensusReach, 0, grey.rows - 1)], grey.cols, kScale, 0, row);
    std::fill(levels[y], row, row[0]);
    std::fill(row + grey.cols, levels[y] + levels.cols, row[grey.cols - 1]);
  }
  return levels;
}

// At least 1.
float brightest_of(const cv::Mat1f& grey) {
  std::vector<float> of_columns(grey.cols, 1);
  for (int y = 0; y < grey.rows; ++y) {
    along_row(grey.cols,
              [row = grey[y], high = of_columns.data()](int x) { high[x] = row[x] > high[x] ? row[x] : high[x]; });
  }
  return std::ranges::max(of_columns);
}

// Writes the central differences of a row that has a pixel to spare at each end.
void gradient_row(const std::int16_t* row, int width, std::int16_t* gradient) {
  along_row(width, [=](int x) {
    constexpr int kLargest = std::numeric_limits<std::int16_t>::max();
    gradient[x] = static_cast<std::int16_t>(std::clamp(row[x + 1] - row[x - 1], -kLargest, kLargest));
  });
}

// Returns the mean absolute gradient of the usable pixels, and at least 1.
double mean_gradient(const cv::Mat1s& gradient, const cv::Mat1b& unusable) {
  // One pixel in twelve is plenty for a mean.
  constexpr int kRowStep = 3;
  constexpr int kColumnStep = 4;
  // Keeps an image without a usable pixel from dividing by zero.
  constexpr double kLeastCount = 1e-9;
  double sum = 0;
  double count = kLeastCount;
  for (int y = 0; y < gradient.rows; y += kRowStep) {
    for (int x = y % kColumnStep; x < gradient.cols; x += kColumnStep) {
      if (unusable(y, x) != 0) continue;
      sum += std::abs(gradient(y, x));
      ++count;
    }
  }
  return std::max(sum / count, 1.0);
}

cv::Mat1b guide_of(const cv::Mat1f& grey, double contrast) {
  // What an edge of the image's mean gradient takes off `SgmCosts::jump`. If it is larger, texture lets the disparity
  // jump; if smaller, the outlines of rocks do not.
  constexpr double kGuideScale = 8;
  // Only neighbours' differences are read, but clipping would hide edges, so the range is kept within a byte.
  return as_bytes(grey, std::min(kGuideScale / contrast, 255.0 / brightest_of(grey)), 0);
}

}  // namespace

Signatures signatures_of(const MatchImage& image) {
  // What the image's mean gradient counts for in the cost. A byte then holds gradients up to 4.5 times the mean.
  constexpr double kGradientScale = 28;
  constexpr float kZeroGradient = 128;

  const cv::Size size = image.grey.size();
  const int census_width = round_up_to_multiple(size.width, kVectorBytes);
  const cv::Mat1s levels = census_levels(image.grey, census_width);
  const auto stride = static_cast<std::ptrdiff_t>(levels.step1());
  Signatures result;
  for (int plane = 0; plane < kCensusBytes; ++plane) {
    result.planes[plane] = cv::Mat1b(size.height, census_width).colRange(0, size.width);
  }
  cv::Mat1s gradient(size);
  for (int y = 0; y < size.height; ++y) {
    const std::int16_t* row = levels[y + kCensusReach] + kCensusReach;
    census_row(row, stride, census_width,
               {result.planes[0][y], result.planes[1][y], result.planes[2][y], result.planes[3][y]});
    gradient_row(row, size.width, gradient[y]);
  }
  const double contrast = mean_gradient(gradient, image.unusable);
  result.planes[kGradientPlane] = as_bytes(gradient, kGradientScale / contrast, kZeroGradient);
  result.planes[kUnusablePlane] = image.unusable != 0;
  result.guide = guide_of(image.grey, contrast);
  return result;
}

void copy_padded(const cv::Mat1b& image, int row, int first, int count, std::uint8_t outside, std::uint8_t* target) {
  // The part of the target that lies within the image's columns.
  const int begin = std::clamp(-first, 0, count);
  const int end = std::clamp(image.cols - first, begin, count);
  if (row >= image.rows || begin > 0 || end < count) std::memset(target, outside, count);
  if (row < image.rows && end > begin) std::memcpy(target + begin, image[row] + first + begin, end - begin);
}

SignatureRow signature_row(const Signatures& signatures, int row, int first, int count,
                           std::vector<std::uint8_t>& scratch) {
  SignatureRow result{};
  const bool inside = row < signatures.guide.rows && first >= 0 && first + count <= signatures.guide.cols;
  if (inside) {
    for (int plane = 0; plane < kSignaturePlanes; ++plane) result[plane] = signatures.planes[plane][row] + first;
    return result;
  }
  scratch.resize(static_cast<std::size_t>(count) * kSignaturePlanes);
  for (int plane = 0; plane < kSignaturePlanes; ++plane) {
    std::uint8_t* copy = &scratch[static_cast<std::size_t>(plane) * count];
    copy_padded(signatures.planes[plane], row, first, count, kUnusableMark, copy);
    result[plane] = copy;
  }
  return result;
}

}  // namespace shadowline
