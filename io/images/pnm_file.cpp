#include "io/images/pnm_file.h"

#include <cstdint>
#include <span>
#include <sstream>

#include "core/error.h"
#include "io/images/dataset.h"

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

}  // namespace

cv::Mat read_pnm(const fs::path& path) {
  const std::string bytes = read_bytes(path);
  const std::string magic = bytes.substr(0, 2);
  const bool binary = magic == "P5" || magic == "P6";
  const int channels = magic == "P3" || magic == "P6" ? 3 : 1;

  std::istringstream stream(bytes.substr(magic.size()));
  const int width = next_pnm_number(stream, path);
  const int height = next_pnm_number(stream, path);
  const int white = next_pnm_number(stream, path);
  stream.get();  // one white space ends the header
  check_image_size(path, width, height);
  const std::size_t count = static_cast<std::size_t>(width) * height * channels;
  if (white < 1 || white > UINT16_MAX || count > bytes.size()) fail_as_damaged_pnm(path);

  const bool two_bytes = white > UINT8_MAX;
  cv::Mat pixels(height, width, CV_16UC(channels));
  for (std::uint16_t& sample : std::span(pixels.ptr<std::uint16_t>(), count)) {
    sample = static_cast<std::uint16_t>(binary ? next_binary_sample(stream, two_bytes) : next_pnm_number(stream, path));
  }
  if (stream.fail()) fail_as_damaged_pnm(path);
  if (!two_bytes) pixels.convertTo(pixels, CV_8U);
  return pixels;
}

}  // namespace shadowline
