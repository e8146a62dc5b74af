#include "io/driving/points_file.h"

#include <fmt/format.h>

#include "io/text/document.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// Ordering a tour needs a path between each two points, so the work grows with the square of this.
constexpr std::size_t kMostPoints = 60;

}  // namespace

std::vector<PointOfReference> read_points(const fs::path& path, const MapFrame& frame) {
  const bool table = lower(path.extension().string()) == ".csv";
  const Node document = table ? read_table(path, {"x", "y"}) : read_document(path);
  if (!table) document.allow_keys({"format", "points", "start", "criteria"});
  const Node& listed = table ? document : document.at("points");
  if (listed.items().empty() || listed.items().size() > kMostPoints) {
    listed.fail(fmt::format("list 1 to {} points, each with x and y", kMostPoints));
  }
  std::vector<PointOfReference> points;
  for (const Node& item : listed.items()) {
    if (!table) item.allow_keys({"name", "x", "y", "priority", "comment"});
    PointOfReference point{
        item.find("name") != nullptr ? item.at("name").text() : fmt::format("point {}", points.size() + 1),
        frame.to_raster({item.at("x").number(), item.at("y").number()})};
    item.read("priority", point.priority, -1e6, 1e6);
    if (std::any_of(points.begin(), points.end(),
                    [&](const PointOfReference& other) { return other.name == point.name; })) {
      item.fail(fmt::format("two points are named \"{}\"; rename one", point.name));
    }
    points.push_back(point);
  }
  return points;
}

}  // namespace shadowline
