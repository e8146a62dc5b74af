// Netpbm's formats.
#include <cstdint>
#include <span>
#include <sstream>

#include "core/error.h"
#include "io/images/dataset.h"
#include "io/images/stored_image.h"

namespace shadowline {
namespace {

[[noreturn]] void fail_as_damaged_pnm(const fs::path& path) {
  throw InputError("{}: cut off or damaged; fetch it again", path.string());
}

// The next decimal number, after any white space and comments.
int next_pnm_number(std::istream& stream, const fs::path& path) {
  constexpr std::streamsize kLongestComment = 1 << 20;
  while ((stream >> std::ws).peek() == '#') stream.ignore(kLongestComment, '\n');
  int value = 0;
  if (!(stream >> value) || value < 0) fail_as_damaged_pnm(path);
  return value;
}

// One byte, or two with the high one first.
int next_binary_sample(std::istream& stream, bool two_bytes) {
  const int first = stream.get();
  return two_bytes ? first * 256 + stream.get() : first;
}

// In a bitmap 1 is black. The binary form packs each row into bytes, from the highest bit.
cv::Mat1b read_bitmap(std::istream& stream, cv::Size size, bool binary) {
  cv::Mat1b pixels(size);
  int packed = 0;
  for (int y = 0; y < pixels.rows && stream.good(); ++y) {
    for (int x = 0; x < pixels.cols; ++x) {
      if (binary && x % 8 == 0) packed = stream.get();
      const bool black = binary ? (packed >> (7 - x % 8) & 1) != 0 : (stream >> std::ws).get() == '1';
      pixels(y, x) = black ? 0 : 255;
    }
  }
  return pixels;
}

}  // namespace

StoredImage read_pnm(const fs::path& path) {
  const std::string bytes = read_bytes(path);
  const std::string magic = bytes.substr(0, 2);
  const bool binary = magic >= "P4";
  const bool bitmap = magic == "P1" || magic == "P4";
  const int channels = magic == "P3" || magic == "P6" ? 3 : 1;

  std::istringstream stream(bytes.substr(magic.size()));
  const int width = next_pnm_number(stream, path);
  const int height = next_pnm_number(stream, path);
  const int white = bitmap ? 1 : next_pnm_number(stream, path);
  stream.get();  // one white space ends the header
  check_image_size(path, width, height);
  if (bitmap) {
    const cv::Mat1b pixels = read_bitmap(stream, {width, height}, binary);
    if (stream.fail()) fail_as_damaged_pnm(path);
    return {.samples = pixels};
  }
  const std::size_t count = static_cast<std::size_t>(width) * height * channels;
  if (white < 1 || white > UINT16_MAX || count > bytes.size()) fail_as_damaged_pnm(path);

  const bool two_bytes = white > UINT8_MAX;
  cv::Mat pixels(height, width, CV_16UC(channels));
  for (std::uint16_t& sample : std::span(pixels.ptr<std::uint16_t>(), count)) {
    sample = static_cast<std::uint16_t>(binary ? next_binary_sample(stream, two_bytes) : next_pnm_number(stream, path));
  }
  if (stream.fail()) fail_as_damaged_pnm(path);
  double top = 0;
  cv::minMaxLoc(pixels.reshape(1), nullptr, &top);
  if (!two_bytes) pixels.convertTo(pixels, CV_8U);
  // A maximum that the samples exceed is wrong.
  const bool is_stated = white != UINT8_MAX && white != UINT16_MAX && top <= white;
  return {.samples = pixels, .white = is_stated ? white : 0.0};
}

}  // namespace shadowline
