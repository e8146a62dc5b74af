// The Point Cloud Library's format.
#include <fmt/format.h>

#include <map>

#include "io/clouds/point_records.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The words of each line after the first, by that first word.
using PcdHeader = std::map<std::string, std::vector<std::string>>;

// Takes the header off the file.
PcdHeader take_pcd_header(std::string_view& file) {
  PcdHeader header;
  while (!header.contains("DATA")) {
    const std::vector<std::string> words = split(take_line(file), " \t");
    if (words.size() > 1) header[upper(words[0])] = {words.begin() + 1, words.end()};
  }
  return header;
}

PointRecords pcd_records(PcdHeader header) {
  const std::vector<std::string>& names = header["FIELDS"];
  header.emplace("COUNT", std::vector<std::string>(names.size(), "1"));
  for (const char* key : {"SIZE", "TYPE", "COUNT"}) {
    if (header[key].size() == names.size()) continue;
    throw std::invalid_argument(fmt::format("its header's {} does not have one entry for each of its FIELDS", key));
  }
  if (header["POINTS"].empty()) throw std::invalid_argument("its header has no POINTS");
  PointRecords records{.count = parse_count(header["POINTS"][0])};
  for (std::size_t field = 0; field < names.size(); ++field) {
    StoredNumber type{.bytes = parse_count(header["SIZE"][field])};
    if (header["TYPE"][field] == "I") type.kind = StoredNumber::Kind::kSigned;
    if (header["TYPE"][field] == "U") type.kind = StoredNumber::Kind::kUnsigned;
    records.add_field(names[field], type, parse_count(header["COUNT"][field]));
  }
  return records;
}

// LZF: a control byte under 32 starts a run of literal bytes. Any other has a length in its top three bits, which at 7
// goes on in the next byte, and the high bits of a distance back in the others.
std::string expand_lzf(std::string_view packed, std::size_t size) {
  constexpr std::size_t kFirstCopy = 32;
  constexpr std::size_t kLongCopy = 7;
  const auto damaged = [] { return std::invalid_argument("its compressed points are damaged; fetch it again"); };
  const auto next = [&]() -> std::size_t {
    if (packed.empty()) throw damaged();
    const auto byte = static_cast<std::uint8_t>(packed[0]);
    packed.remove_prefix(1);
    return byte;
  };
  std::string bytes;
  while (bytes.size() < size) {
    const std::size_t control = next();
    if (control < kFirstCopy) {
      for (std::size_t i = 0; i <= control; ++i) bytes += static_cast<char>(next());
      continue;
    }
    std::size_t length = control / kFirstCopy;
    if (length == kLongCopy) length += next();
    const std::size_t distance = (control % kFirstCopy << 8U) + next() + 1;
    if (distance > bytes.size()) throw damaged();
    for (std::size_t i = 0; i < length + 2; ++i) bytes += bytes[bytes.size() - distance];
  }
  return bytes;
}

// Compressed data has its two sizes first, and holds all the values of one field before those of the next.
std::vector<Vec3> read_compressed_pcd(const PointRecords& records, std::string_view data) {
  constexpr std::size_t kSizeBytes = 8;
  records.check();
  const std::string fields = expand_lzf(data.substr(std::min(kSizeBytes, data.size())), records.count * records.bytes);
  std::vector<Vec3> points(records.count);
  for (int axis = 0; axis < 3; ++axis) {
    const PointRecords::Coordinate& coordinate = records.coordinates[axis];
    for (std::size_t index = 0; index < records.count; ++index) {
      points[index][axis] =
          coordinate.type.read(&fields[coordinate.offset * records.count + index * coordinate.type.bytes]);
    }
  }
  return points;
}

}  // namespace

std::vector<Vec3> parse_pcd_points(std::string_view file, Vec3& sensor) {
  PcdHeader header = take_pcd_header(file);
  const std::vector<std::string>& viewpoint = header["VIEWPOINT"];
  for (int axis = 0; axis < 3 && axis < std::ssize(viewpoint); ++axis) {
    sensor[axis] = parse_number(viewpoint[axis]).value_or(0);
  }
  const PointRecords records = pcd_records(header);
  const std::string layout = lower(header["DATA"][0]);
  if (layout == "ascii") return records.read_text(file);
  if (layout == "binary") return records.read_binary(file);
  if (layout == "binary_compressed") return read_compressed_pcd(records, file);
  throw std::invalid_argument("its DATA is none of ascii, binary and binary_compressed");
}

}  // namespace shadowline
