// A byte depends on the one to its left, so a row cannot be undone in vectors. But if each row lags one pixel behind
// the one above it, a band of rows can: each is a lane, and the band is transposed so that its lanes lie together.
#include "io/images/png_filter_kernel.h"

#include <array>
#include <cstring>
#include <vector>

#include "core/simd/row_loop.h"
#include "core/simd/transpose_kernel.h"

namespace shadowline {
namespace {

enum PngFilter : std::uint8_t { kFilterNone, kFilterSub, kFilterUp, kFilterAverage, kFilterPaeth };

// The bytes of the widest vector.
constexpr int kBandLanes = 64;
// Four samples of 16 bits.
constexpr int kMostPixelBytes = 8;
// The most that a band reads past the end of its last row.
constexpr int kBandOverhang = kBandLanes * kMostPixelBytes + kTransposeBlock;
// A step's lanes follow one more for the row above the band, and start at a whole vector.
constexpr std::ptrdiff_t kStepStride = std::ptrdiff_t{2} * kBandLanes;

using Byte = std::uint8_t;

// Choices are made by masks of all ones or all zeros, since the compiler would turn so many conditions into branches.
Byte mask_if(bool condition) { return condition ? 255 : 0; }
Byte choose_by(Byte mask, Byte if_set, Byte otherwise) { return (mask & if_set) | (~mask & otherwise); }

Byte lower_byte(Byte first, Byte second) { return first < second ? first : second; }
Byte byte_distance(Byte first, Byte second) { return (first < second ? second : first) - lower_byte(first, second); }

// The one of the three that is nearest to left + above - corner, worked out in bytes alone.
Byte paeth_prediction(Byte left, Byte above, Byte corner) {
  const Byte from_left = byte_distance(above, corner);
  const Byte from_above = byte_distance(left, corner);
  // With both on one side of the corner, that is the farthest.
  const Byte on_one_side = mask_if(above >= corner) ^ mask_if(left < corner);
  const Byte from_corner = on_one_side | byte_distance(from_left, from_above);
  const Byte nearer = choose_by(mask_if(from_left <= from_above), left, above);
  return choose_by(mask_if(lower_byte(from_left, from_above) <= from_corner), nearer, corner);
}

Byte png_prediction(Byte filter, Byte left, Byte above, Byte corner) {
  const auto mean = static_cast<Byte>((left & above) + ((left ^ above) >> 1));
  return (mask_if(filter == kFilterSub) & left) | (mask_if(filter == kFilterUp) & above) |
         (mask_if(filter == kFilterAverage) & mean) |
         (mask_if(filter == kFilterPaeth) & paeth_prediction(left, above, corner));
}

// Undoes one band after another in the same memory. At step t, lane r holds byte t - r × `pixel_bytes` of its row.
class BandUnfilter {
 public:
  BandUnfilter(int row_bytes, int pixel_bytes)
      : row_bytes_(row_bytes),
        pixel_bytes_(pixel_bytes),
        steps_(round_up_to_multiple(row_bytes + kBandLanes * pixel_bytes, kTransposeBlock)),
        by_step_(cv::Mat1b::zeros(2 * pixel_bytes + steps_, kStepStride)),
        by_row_(kBandLanes, steps_) {}

  // `filtered` is the first row's number of its filter, and `above` the image's row before it, or null.
  void undo(const Byte* filtered, const Byte* above, cv::Mat rows) {
    const int lanes = round_up_to_multiple(rows.rows, kTransposeBlock);
    const std::ptrdiff_t stride = row_bytes_ + 1;
    std::array<Byte, kBandLanes> filters{};
    for (int row = 0; row < rows.rows; ++row) filters[row] = filtered[row * stride];
    transpose_bytes(filtered + 1, stride - pixel_bytes_, lanes, steps_, step(0), kStepStride);
    for (int byte = 0; byte < row_bytes_ && above != nullptr; ++byte) step(byte - pixel_bytes_)[-1] = above[byte];
    for (int index = 0; index < steps_; ++index) undo_step(index, filters.data());
    transpose_bytes(step(0), kStepStride, steps_, lanes, by_row_.data, steps_);
    for (int row = 0; row < rows.rows; ++row) std::memcpy(rows.ptr(row), &by_row_(row, row * pixel_bytes_), row_bytes_);
  }

 private:
  // Two pixels of zeros come before step 0.
  Byte* step(int index) { return by_step_[index + 2 * pixel_bytes_] + kBandLanes; }

  void undo_step(int index, const Byte* filters) {
    Byte* bytes = step(index);
    const Byte* left = step(index - pixel_bytes_);
    const Byte* above = left - 1;
    const Byte* corner = step(index - 2 * pixel_bytes_) - 1;
    along_row(kBandLanes,
              [=](int lane) { bytes[lane] += png_prediction(filters[lane], left[lane], above[lane], corner[lane]); });
    // What lies before a row's first byte counts as zero.
    if (index < kBandLanes * pixel_bytes_) std::fill(bytes + index / pixel_bytes_ + 1, bytes + kBandLanes, 0);
  }

  int row_bytes_;
  int pixel_bytes_;
  int steps_;
  cv::Mat1b by_step_;
  cv::Mat1b by_row_;
};

}  // namespace

FilteredRows::FilteredRows(int rows, int row_bytes) : rows_(rows), row_bytes_(row_bytes) {
  const std::size_t spare = static_cast<std::size_t>(kTransposeBlock) * (row_bytes + 1) + kBandOverhang;
  storage_ = std::make_unique_for_overwrite<Byte[]>(size() + spare);
  std::memset(data() + size(), 0, spare);
}

// One fixed filter trades somewhat larger files for much faster writing.
void FilteredRows::filter(const cv::Mat& image, int pixel_bytes) {
  for (int y = 0; y < rows_; ++y) {
    const Byte* row = image.ptr(y);
    Byte* filtered = data() + static_cast<std::size_t>(y) * (row_bytes_ + 1);
    filtered[0] = kFilterSub;
    std::memcpy(filtered + 1, row, pixel_bytes);
    const Byte* rest = row + pixel_bytes;
    Byte* differences = filtered + 1 + pixel_bytes;
    along_row(row_bytes_ - pixel_bytes, [=](int x) { differences[x] = rest[x] - row[x]; });
  }
}

bool FilteredRows::unfilter(int pixel_bytes, cv::Mat& image) const {
  const auto row = [&](int y) { return data() + static_cast<std::size_t>(y) * (row_bytes_ + 1); };
  Byte highest_filter = kFilterNone;
  for (int y = 0; y < rows_; ++y) highest_filter = std::max(highest_filter, *row(y));
  if (highest_filter > kFilterPaeth) return false;
  if (highest_filter == kFilterNone) {
    for (int y = 0; y < rows_; ++y) std::memcpy(image.ptr(y), row(y) + 1, row_bytes_);
    return true;
  }
  BandUnfilter band(row_bytes_, pixel_bytes);
  for (int y = 0; y < rows_; y += kBandLanes) {
    band.undo(row(y), y > 0 ? image.ptr(y - 1) : nullptr, image.rowRange(y, std::min(y + kBandLanes, rows_)));
  }
  return true;
}

}  // namespace shadowline
