#include "io/driving/points_file.h"

#include <fmt/format.h>

#include "io/maps/coordinate_system.h"
#include "io/text/document.h"
#include "io/text/strings.h"
#include "io/text/units.h"

namespace shadowline {
namespace {

// Ordering a tour needs a path between each two points, so the work grows with the square of this.
constexpr std::size_t kMostPoints = 60;

// A coordinate whose column may name a unit of its own.
double in_map_units(const Node& cell, const Grid& grid) {
  if (cell.unit.empty()) return cell.number();
  const GdalScope gdal;
  const CoordinateSystem system = CoordinateSystem::of(grid);
  const std::optional<double> metres = metres_per_length_unit(cell.unit);
  if (metres.has_value() == system.is_geographic()) {
    cell.fail(fmt::format("{} is {}in degrees, but the map's coordinates are{}; convert the points", cell.key,
                          metres ? "not " : "", metres ? "" : " not"));
  }
  // "ft" stands for either kind of foot, and over a grid's millions of them the difference would show.
  constexpr double kSameUnit = 1e-5;
  const double factor = metres.value_or(1) / system.metres_per_linear_unit();
  return cell.number() * (std::abs(factor - 1) < kSameUnit ? 1 : factor);
}

}  // namespace

PointList read_points(const fs::path& path, const MapFrame& frame) {
  const bool table = lower(path.extension().string()) == ".csv";
  const Node document = table ? read_table(path, {"x", "y"}) : read_document(path);
  // The last four are those of the file in which the page keeps its plans.
  if (!table) document.allow_keys({"format", "points", "in_order", "start", "criteria", "plans", "selected"});
  const Node& listed = table ? document : document.at("points");
  if (listed.items().empty() || listed.items().size() > kMostPoints) {
    listed.fail(fmt::format("list 1 to {} points, each with x and y", kMostPoints));
  }
  std::vector<PointOfReference> points;
  for (const Node& item : listed.items()) {
    if (!table) item.allow_keys({"name", "x", "y", "priority", "comment"});
    PointOfReference point{
        item.find("name") != nullptr ? item.at("name").text() : fmt::format("point {}", points.size() + 1),
        frame.to_raster({in_map_units(item.at("x"), frame.grid), in_map_units(item.at("y"), frame.grid)})};
    if (const Node* comment = item.find("comment")) point.comment = comment->scalar;
    item.read("priority", point.priority, -1e6, 1e6);
    if (std::any_of(points.begin(), points.end(),
                    [&](const PointOfReference& other) { return other.name == point.name; })) {
      item.fail(fmt::format("two points are named \"{}\"; rename one", point.name));
    }
    points.push_back(point);
  }
  const Node* in_order = table ? nullptr : document.find("in_order");
  return {points, in_order != nullptr && in_order->boolean()};
}

}  // namespace shadowline
