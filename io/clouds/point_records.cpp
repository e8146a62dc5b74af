#include "io/clouds/point_records.h"

#include <fmt/format.h>

#include <bit>
#include <charconv>

#include "core/limits.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr std::string_view kWhiteSpace = " \t\r\n";
constexpr const char* kCutShort = "it ends before its last point; fetch it again";

// Takes the first word off the text. It is empty at the end.
std::string_view take_word(std::string_view& text) {
  text.remove_prefix(std::min(text.find_first_not_of(kWhiteSpace), text.size()));
  const std::string_view word = text.substr(0, text.find_first_of(kWhiteSpace));
  text.remove_prefix(word.size());
  return word;
}

// Unlike `parse_number` it takes "nan", which stands for no return.
double parse_coordinate(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), value);
  if (error != std::errc() || end != word.end()) {
    throw std::invalid_argument(fmt::format("\"{:.20}\" among its points is not a number", word));
  }
  return value;
}

}  // namespace

double StoredNumber::read(const char* at) const {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes; ++i) {
    bits = bits << 8U | static_cast<std::uint8_t>(at[is_big_endian ? i : bytes - 1 - i]);
  }
  if (kind == Kind::kFloat) {
    return bytes == sizeof(float) ? std::bit_cast<float>(static_cast<std::uint32_t>(bits))
                                  : std::bit_cast<double>(bits);
  }
  const auto value = static_cast<double>(bits);
  const double span = std::ldexp(1.0, static_cast<int>(8 * bytes));
  return kind == Kind::kSigned && value >= span / 2 ? value - span : value;
}

void PointRecords::add_field(std::string_view name, const StoredNumber& type, std::size_t repeats) {
  // More than any descriptor that is stored with a point.
  constexpr std::size_t kMostRepeats = 10'000;
  const bool is_float = type.kind == StoredNumber::Kind::kFloat;
  const bool has_known_size = std::has_single_bit(type.bytes) && type.bytes <= 8 && (!is_float || type.bytes >= 4);
  if (!has_known_size || repeats < 1 || repeats > kMostRepeats) {
    throw std::invalid_argument(fmt::format("its field \"{:.20}\" has an impossible size", name));
  }
  const std::size_t axis = name.size() == 1 ? std::string_view("xyz").find(lower(name)) : std::string_view::npos;
  if (axis < coordinates.size()) coordinates[axis] = {type, bytes, words, true};
  bytes += type.bytes * repeats;
  words += repeats;
}

void PointRecords::check() const {
  if (!std::ranges::all_of(coordinates, &Coordinate::is_declared)) {
    throw std::invalid_argument("its points lack one of x, y and z");
  }
  if (count > limits::kCloudPoints) {
    throw std::invalid_argument(
        fmt::format("it has {} points, and the limit is {}; thin it", count, limits::kCloudPoints));
  }
}

std::vector<Vec3> PointRecords::read_binary(std::string_view data) const {
  check();
  if (data.size() / bytes < count) throw std::invalid_argument(kCutShort);
  std::vector<Vec3> points(count);
  for (std::size_t index = 0; index < count; ++index) {
    for (int axis = 0; axis < 3; ++axis) {
      points[index][axis] = coordinates[axis].type.read(&data[index * bytes + coordinates[axis].offset]);
    }
  }
  return points;
}

std::vector<Vec3> PointRecords::read_text(std::string_view data) const {
  check();
  if (data.size() / words < count) throw std::invalid_argument(kCutShort);
  std::vector<Vec3> points(count);
  for (std::size_t index = 0; index < count; ++index) {
    data.remove_prefix(std::min(data.find_first_not_of(kWhiteSpace), data.size()));
    if (data.empty()) throw std::invalid_argument(kCutShort);
    std::string_view line = data.substr(0, data.find('\n'));
    data.remove_prefix(line.size());
    std::size_t place = 0;
    for (std::string_view word = take_word(line); !word.empty(); word = take_word(line), ++place) {
      for (int axis = 0; axis < 3; ++axis) {
        if (coordinates[axis].word == place) points[index][axis] = parse_coordinate(word);
      }
    }
    if (place != words) {
      throw std::invalid_argument(
          fmt::format("its point {} has {} values, and the header declares {}", index + 1, place, words));
    }
  }
  return points;
}

std::string_view take_line(std::string_view& text) {
  const std::size_t end = text.find('\n');
  if (end == std::string_view::npos) throw std::invalid_argument("it ends within its header; fetch it again");
  std::string_view line = text.substr(0, end);
  text.remove_prefix(end + 1);
  if (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

std::size_t parse_count(std::string_view word) {
  std::size_t count = 0;
  const auto [end, error] = std::from_chars(word.begin(), word.end(), count);
  if (error != std::errc() || end != word.end()) {
    throw std::invalid_argument(fmt::format("\"{:.20}\" in its header is not a count", word));
  }
  return count;
}

}  // namespace shadowline
