#include "io/maps/map_anchor.h"

#include "core/error.h"
#include "core/limits.h"
#include "io/maps/coordinate_system.h"
#include "io/text/document.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

struct ControlPoint {
  std::string name;
  Vec2 in_map;
  Vec2 in_system;
  // From its height in the map to that in the system; empty if it has none.
  std::optional<double> lift;
};

CoordinateSystem system_on_a_body(const std::string& crs) {
  CoordinateSystem system(trim(crs));
  if (!system.lies_on_a_body()) {
    throw InputError(
        "--crs \"{:.60}\" is no coordinate system of a planet that can be used; give a name such as EPSG:32612 or "
        "IAU_2015:49900, or the text that `gdalsrsinfo -o wkt1 IMAGE` prints",
        crs);
  }
  return system;
}

// `source` says in a message where the place comes from.
CoordinateSystem projection_about(const CoordinateSystem& system, const Vec2& origin, double turn,
                                  const std::string& source) {
  const bool past_pole = system.is_geographic() && std::abs(origin.y()) >= 90;
  const std::optional<CoordinateSystem> local = past_pole ? std::nullopt : system.local_projection(origin, turn);
  if (!local) {
    throw InputError(
        "{}: the map's origin, {:.10g}, {:.10g}, is nowhere in --crs, or within 25 m of a pole; give the easting or "
        "longitude first, and in a system whose longitudes run eastward, such as IAU_2015:49900",
        source, origin.x(), origin.y());
  }
  return *local;
}

std::vector<ControlPoint> read_control_points(const fs::path& path) {
  const Node table = read_table(path, {"map_x", "map_y", "x", "y"});
  if (table.items().empty()) table.fail("it lists no control points; add a row with map_x, map_y, x and y");
  std::vector<ControlPoint> points;
  for (const Node& row : table.items()) {
    const auto number = [&](const char* column) {
      return row.at(column).number(-limits::kCoordinate, limits::kCoordinate);
    };
    const Node* name = row.find("name");
    ControlPoint point{.name = name != nullptr ? name->text() : fmt::format("point {}", points.size() + 1),
                       .in_map = {number("map_x"), number("map_y")},
                       .in_system = {number("x"), number("y")}};
    if (row.find("z") != nullptr || row.find("map_z") != nullptr) point.lift = number("z") - number("map_z");
    points.push_back(point);
  }
  return points;
}

// The points' places in a projection.
std::vector<Vec2> control_in(const CoordinateSystem& local, const CoordinateSystem& system,
                             const std::vector<ControlPoint>& points, const fs::path& path) {
  std::vector<Vec2> places(points.size());
  std::ranges::transform(points, places.begin(), &ControlPoint::in_system);
  places = system.convert(places, local);
  for (std::size_t index = 0; index < places.size(); ++index) {
    if (!places[index].allFinite()) {
      throw InputError("{}: {} is nowhere in --crs; check its x and y", path.string(), points[index].name);
    }
  }
  return places;
}

// The least-squares turn and shift from the map to these places. Points that all coincide give no turn.
Eigen::Isometry2d rigid_fit(const std::vector<ControlPoint>& points, const std::vector<Vec2>& places) {
  Vec2 map_mean = Vec2::Zero();
  Vec2 place_mean = Vec2::Zero();
  for (std::size_t index = 0; index < points.size(); ++index) {
    map_mean += points[index].in_map / points.size();
    place_mean += places[index] / points.size();
  }
  Mat2 moments = Mat2::Zero();
  for (std::size_t index = 0; index < points.size(); ++index) {
    moments += (points[index].in_map - map_mean) * (places[index] - place_mean).transpose();
  }
  const Eigen::Rotation2Dd turn(std::atan2(moments(0, 1) - moments(1, 0), moments.trace()));
  return Eigen::Translation2d(place_mean - turn * map_mean) * turn;
}

double mean_lift(const std::vector<ControlPoint>& points) {
  double sum = 0;
  int count = 0;
  for (const ControlPoint& point : points) {
    sum += point.lift.value_or(0);
    if (point.lift) ++count;
  }
  return sum / std::max(count, 1);
}

}  // namespace

Grid MapAnchor::applied_to(Grid grid) const {
  grid.georeference = {wkt, {grid.west, grid.cell_x, 0, grid.north, 0, -grid.cell_y}};
  grid.height_origin = origin.z();
  return grid;
}

MapAnchor anchor_at_origin(const std::string& crs, const std::string& origin) {
  const GdalScope gdal;
  const CoordinateSystem system = system_on_a_body(crs);
  std::vector<double> numbers = parse_numbers(origin, ", ");
  if (numbers.size() != 2 && numbers.size() != 3) {
    throw InputError("--origin is \"{}\"; write X,Y or X,Y,Z, with the easting or longitude first", origin);
  }
  numbers.resize(3);
  const Vec3 place(numbers.data());
  return {.wkt = projection_about(system, place.head<2>(), 0, "--origin").wkt(),
          .origin = place,
          .is_in_area_of_use = system.is_meant_for(place.head<2>())};
}

MapAnchor anchor_by_control(const std::string& crs, const fs::path& table) {
  const GdalScope gdal;
  const CoordinateSystem system = system_on_a_body(crs);
  const std::vector<ControlPoint> points = read_control_points(table);
  // North differs from place to place, so the fit is made again about the origin that the one before gave.
  constexpr int kFits = 3;
  MapAnchor anchor{.origin = {points[0].in_system.x(), points[0].in_system.y(), mean_lift(points)}};
  for (int fit = 0; fit < kFits; ++fit) {
    const CoordinateSystem north_up = projection_about(system, anchor.origin.head<2>(), 0, table.string());
    const Eigen::Isometry2d north_up_from_map = rigid_fit(points, control_in(north_up, system, points, table));
    anchor.origin.head<2>() = north_up.convert({north_up_from_map.translation()}, system)[0];
    anchor.turn = Eigen::Rotation2Dd(north_up_from_map.linear()).angle();
  }
  const CoordinateSystem local = projection_about(system, anchor.origin.head<2>(), anchor.turn, table.string());
  anchor.wkt = local.wkt();
  anchor.is_in_area_of_use = system.is_meant_for(anchor.origin.head<2>());
  const std::vector<Vec2> places = control_in(local, system, points, table);
  for (std::size_t index = 0; index < points.size(); ++index) {
    const Vec2 miss = places[index] - points[index].in_map;
    const double height_miss = points[index].lift.value_or(anchor.origin.z()) - anchor.origin.z();
    anchor.residuals.emplace_back(points[index].name, Vec3(miss.x(), miss.y(), height_miss));
  }
  for (const ControlPoint& first : points) {
    for (const ControlPoint& second : points) anchor.spread += (first.in_map - second.in_map).squaredNorm();
  }
  anchor.spread = std::sqrt(anchor.spread / 2) / static_cast<double>(points.size());
  return anchor;
}

Json to_json(const MapAnchor& anchor) {
  Json json = {{"projection", anchor.wkt},
               {"origin", to_json(anchor.origin)},
               {"turn", degrees(anchor.turn)},
               {"control", Json::array()}};
  for (const auto& [name, residual] : anchor.residuals) {
    json["control"].push_back({{"name", name}, {"residual", to_json(residual)}});
  }
  return json;
}

}  // namespace shadowline
