#include "io/clouds/cloud_file.h"

#include "core/error.h"
#include "core/scanner.h"
#include "io/clouds/point_records.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

std::vector<Vec3> parse_points(std::string_view file, Vec3& sensor) {
  // In bytes. A PCD file has no signature, and may open with comments.
  constexpr std::size_t kPcdStart = 4096;
  if (file.starts_with("ply")) return parse_ply_points(file);
  if (file.starts_with("LASF")) return parse_las_points(file);
  if (contains(file.substr(0, kPcdStart), "FIELDS")) return parse_pcd_points(file, sensor);
  throw std::invalid_argument("it is not a point cloud in PLY, PCD or LAS; convert it to one of these");
}

}  // namespace

std::vector<Vec3> read_cloud(const fs::path& path) {
  // In metres. No sensor measures anything nearer than the first, and none on a vehicle further than the second.
  constexpr double kAtTheSensor = 0.01;
  constexpr double kFurthestReturn = 1e4;
  // In metres. If half of a cloud lies further out, it is in millimetres or in a map's coordinates.
  constexpr double kLargestMedianRange = 200;
  Vec3 sensor = Vec3::Zero();
  std::vector<Vec3> points;
  try {
    points = parse_points(read_bytes(path), sensor);
  } catch (const std::invalid_argument& error) {
    throw InputError("{}: {}", path.string(), error.what());
  }
  std::erase_if(points, [&](const Vec3& point) {
    return !point.allFinite() || point.norm() < kAtTheSensor || (point - sensor).norm() < kAtTheSensor;
  });
  if (points.empty()) throw InputError("{}: it has no points but those that stand for no return", path.string());
  if (const double range = median_range(points); range > kLargestMedianRange) {
    throw InputError("{}: its points lie some {:.0f} from the origin; they must be in metres, in the vehicle's frame",
                     path.string(), range);
  }
  std::erase_if(points, [](const Vec3& point) { return point.norm() > kFurthestReturn; });
  return points;
}

}  // namespace shadowline
