#include "io/images/stored_image.h"

#include "core/error.h"

namespace shadowline {
namespace {

cv::Mat turned_upright(const cv::Mat& stored, int orientation) {
  if (stored.empty()) return stored;
  // Orientations 5 to 8 are 1 to 4 with the rows and columns exchanged first.
  const int mirroring = (orientation - 1) % 4;
  cv::Mat image = orientation > 4 ? cv::Mat(stored.t()) : stored.clone();
  if (mirroring == 1 || mirroring == 2) cv::flip(image, image, /*left to right*/ 1);
  if (mirroring == 2 || mirroring == 3) cv::flip(image, image, /*top to bottom*/ 0);
  return image;
}

}  // namespace

StoredImage split_off_alpha(const cv::Mat& channels) {
  if (channels.channels() % 2 == 1) return {.samples = channels};
  std::vector<cv::Mat> planes;
  cv::split(channels, planes);
  StoredImage image;
  planes.back().convertTo(image.alpha, CV_8U, channels.depth() == CV_16U ? 255.0 / 65535 : 1);
  planes.pop_back();
  cv::merge(planes, image.samples);
  return image;
}

StoredImage upright(StoredImage image) {
  if (image.orientation == 1) return image;
  ensure(image.orientation > 1 && image.orientation <= 8, "an orientation is from 1 to 8");
  return {.samples = turned_upright(image.samples, image.orientation),
          .alpha = turned_upright(image.alpha, image.orientation),
          .white = image.white};
}

// A TIFF directory is a count and then entries, each with a tag, a type, a count and a value.
int exif_orientation(std::string_view block) {
  constexpr std::size_t kDirectoryPointerAt = 4;
  constexpr std::size_t kEntryBytes = 12;
  constexpr std::size_t kValueInEntry = 8;
  constexpr std::size_t kOrientationTag = 274;
  const bool big_endian = block.starts_with("MM");
  // Zero past the block's end.
  const auto number = [&](std::size_t at, std::size_t bytes) {
    std::size_t value = 0;
    for (std::size_t byte = 0; byte < bytes && at + bytes <= block.size(); ++byte) {
      value = value << 8U | static_cast<unsigned char>(block[at + (big_endian ? byte : bytes - 1 - byte)]);
    }
    return value;
  };
  const std::size_t directory = number(kDirectoryPointerAt, 4);
  for (std::size_t index = 0; index < number(directory, 2); ++index) {
    const std::size_t entry = directory + 2 + index * kEntryBytes;
    const std::size_t value = number(entry + kValueInEntry, 2);
    if (number(entry, 2) == kOrientationTag && value >= 1 && value <= 8) return static_cast<int>(value);
  }
  return 1;
}

}  // namespace shadowline
