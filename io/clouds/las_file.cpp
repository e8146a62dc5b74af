// The ASPRS's LAS format. Versions 1.0 to 1.4 are read, and 1.4 is written.
#include <cstring>

#include "io/clouds/cloud_file.h"
#include "io/clouds/point_records.h"

namespace shadowline {
namespace {

// Where the header's fields start, in bytes.
enum LasField : std::size_t {
  kLasEncoding = 6,
  kLasVersion = 24,
  kLasSoftware = 58,
  kLasHeaderSize = 94,
  kLasPointsStart = 96,
  kLasRecordCount = 100,
  kLasPointFormat = 104,
  kLasPointBytes = 105,
  kLasShortPointCount = 107,
  kLasScales = 131,
  kLasOffsets = 155,
  kLasBounds = 179,
  kLasOldHeaderEnd = 227,
  kLasPointCount = 247,
  kLasFirstReturnCount = 255,
  kLasHeaderEnd = 375,
};

template <typename Value>
Value las_value(std::string_view file, std::size_t at) {
  Value value{};
  std::memcpy(&value, &file[at], sizeof value);
  return value;
}

template <typename Value>
void put_las(std::string& file, std::size_t at, const Value& value) {
  std::memcpy(&file[at], &value, sizeof value);
}

// The variable-length record that holds a coordinate system.
std::string las_wkt_record(const std::string& wkt) {
  constexpr std::size_t kUserAt = 2;
  constexpr std::size_t kIdAt = 18;
  constexpr std::size_t kLengthAt = 20;
  constexpr std::size_t kHeaderBytes = 54;
  constexpr std::uint16_t kWktId = 2112;
  std::string record(kHeaderBytes, '\0');
  put_las(record, kUserAt, std::to_array("LASF_Projection"));
  put_las(record, kIdAt, kWktId);
  put_las(record, kLengthAt, static_cast<std::uint16_t>(wkt.size() + 1));
  return record + wkt + '\0';
}

}  // namespace

std::vector<Vec3> parse_las_points(std::string_view file) {
  constexpr std::uint8_t kCompressedBit = 128;
  if (file.size() < kLasOldHeaderEnd) throw std::invalid_argument("it ends within its header; fetch it again");
  if (las_value<std::uint8_t>(file, kLasPointFormat) >= kCompressedBit) {
    throw std::invalid_argument("it is compressed as LAZ; unpack it with laszip or `pdal translate`");
  }
  PointRecords records{.count = las_value<std::uint32_t>(file, kLasShortPointCount)};
  const bool has_long_count =
      las_value<std::uint16_t>(file, kLasHeaderSize) >= kLasHeaderEnd && file.size() >= kLasHeaderEnd;
  if (records.count == 0 && has_long_count) records.count = las_value<std::uint64_t>(file, kLasPointCount);
  for (const char* name : {"x", "y", "z"}) records.add_field(name, {StoredNumber::Kind::kSigned, 4});
  const std::size_t point_bytes = las_value<std::uint16_t>(file, kLasPointBytes);
  if (point_bytes < records.bytes) throw std::invalid_argument("its header is damaged; fetch it again");
  records.bytes = point_bytes;

  const std::size_t start = las_value<std::uint32_t>(file, kLasPointsStart);
  std::vector<Vec3> points = records.read_binary(file.substr(std::min(start, file.size())));
  const Vec3 scales(las_value<std::array<double, 3>>(file, kLasScales).data());
  const Vec3 offsets(las_value<std::array<double, 3>>(file, kLasOffsets).data());
  for (Vec3& point : points) point = point.cwiseProduct(scales) + offsets;
  return points;
}

void write_las(const fs::path& path, const std::vector<ColouredPoint>& points, const std::string& wkt,
               double height_origin) {
  constexpr double kStep = 0.001;
  constexpr std::uint16_t kWktBit = 16;
  // Point format 7 is the shortest with colour that may have a WKT. These are its size and two of its fields.
  constexpr std::uint8_t kFormat = 7;
  constexpr std::uint16_t kPointBytes = 36;
  constexpr std::size_t kReturnsAt = 14;
  constexpr std::size_t kColourAt = 30;
  constexpr std::uint8_t kFirstOfOneReturn = 0x11;
  constexpr int kFrom8To16Bits = 257;

  std::string file = std::string(kLasHeaderEnd, '\0') + (wkt.empty() ? "" : las_wkt_record(wkt));
  file.replace(0, 4, "LASF");
  put_las(file, kLasEncoding, kWktBit);
  put_las(file, kLasVersion, std::array<std::uint8_t, 2>{1, 4});
  put_las(file, kLasSoftware, std::to_array("Shadowline"));
  put_las(file, kLasHeaderSize, std::uint16_t{kLasHeaderEnd});
  put_las(file, kLasPointsStart, static_cast<std::uint32_t>(file.size()));
  put_las(file, kLasRecordCount, std::uint32_t{wkt.empty() ? 0U : 1U});
  put_las(file, kLasPointFormat, kFormat);
  put_las(file, kLasPointBytes, kPointBytes);
  put_las(file, kLasScales, std::array{kStep, kStep, kStep});
  put_las(file, kLasOffsets, std::array{0.0, 0.0, height_origin});
  put_las(file, kLasPointCount, std::uint64_t{points.size()});
  put_las(file, kLasFirstReturnCount, std::uint64_t{points.size()});

  Box3 bounds;
  std::size_t at = file.size();
  file.resize(at + points.size() * kPointBytes);
  for (const auto& [position, colour] : points) {
    const Eigen::Vector3i steps = (Eigen::Vector3f(position.data()).cast<double>() / kStep).array().round().cast<int>();
    bounds.extend(kStep * steps.cast<double>() + Vec3(0, 0, height_origin));
    put_las(file, at, std::array{steps.x(), steps.y(), steps.z()});
    put_las(file, at + kReturnsAt, kFirstOfOneReturn);
    for (std::size_t channel = 0; channel < colour.size(); ++channel) {
      put_las(file, at + kColourAt + 2 * channel, static_cast<std::uint16_t>(kFrom8To16Bits * colour[channel]));
    }
    at += kPointBytes;
  }
  for (int axis = 0; axis < 3 && !points.empty(); ++axis) {
    put_las(file, kLasBounds + 2 * sizeof(double) * axis, std::array{bounds.max()[axis], bounds.min()[axis]});
  }
  write_bytes(path, file);
}

}  // namespace shadowline
