#include "io/maps/polygon_file.h"

#include <gdal_alg.h>
#include <ogr_geometry.h>

#include "core/call.h"
#include "core/error.h"
#include "io/images/dataset.h"
#include "io/maps/coordinate_system.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The rings of one polygon, which are the outline and then the holes.
using PolygonRings = std::vector<std::vector<Vec2>>;

struct Outline {
  int number = 0;
  Json properties;
  std::vector<PolygonRings> polygons;
};

PolygonRings rings_of(const Json& polygon) {
  PolygonRings rings;
  for (const Json& ring : polygon) {
    if (ring.size() < 3) throw std::invalid_argument("a polygon has fewer than three corners");
    std::vector<Vec2>& corners = rings.emplace_back();
    for (const Json& corner : ring) corners.emplace_back(corner.at(0).get<double>(), corner.at(1).get<double>());
    if (corners.back() != corners.front()) corners.push_back(corners.front());
  }
  return rings;
}

void add_polygons(const Json& geometry, std::vector<PolygonRings>& polygons) {
  const std::string type = geometry.at("type");
  if (type == "Polygon") {
    polygons.push_back(rings_of(geometry.at("coordinates")));
  } else if (type == "MultiPolygon") {
    for (const Json& polygon : geometry.at("coordinates")) polygons.push_back(rings_of(polygon));
  } else if (type == "GeometryCollection") {
    for (const Json& part : geometry.at("geometries")) add_polygons(part, polygons);
  } else {
    throw std::invalid_argument(fmt::format("a zone is a {}: draw it as a Polygon", type));
  }
}

// The document is a collection of features, one feature, or a bare geometry.
std::vector<Outline> outlines_of(const Json& document, const fs::path& path) {
  const Json single = Json::array({document});
  std::vector<Outline> outlines;
  int number = 0;
  for (const Json& feature : document.contains("features") ? document["features"] : single) {
    Outline outline{.number = ++number, .properties = Json::object()};
    const bool is_bare = feature.contains("coordinates") || feature.contains("geometries");
    const Json& geometry = is_bare ? feature : feature.at("geometry");
    if (!geometry.is_null()) add_polygons(geometry, outline.polygons);
    std::erase_if(outline.polygons, [](const PolygonRings& rings) { return rings.empty(); });
    if (outline.polygons.empty()) {
      warn("{}: feature {} has no geometry, so it marks nothing", path.string(), number);
      continue;
    }
    const Json properties = feature.value("properties", Json::object());
    for (const auto& [name, value] : properties.items()) {
      if (!value.is_null()) outline.properties[lower(trim(name))] = value;
    }
    outlines.push_back(std::move(outline));
  }
  return outlines;
}

void for_each_ring(std::vector<Outline>& outlines, const std::function<void(std::vector<Vec2>&)>& visit) {
  for (Outline& outline : outlines) {
    for (PolygonRings& polygon : outline.polygons) std::for_each(polygon.begin(), polygon.end(), visit);
  }
}

// With more corners along the sides, which are not straight in another system.
std::vector<Vec2> subdivided(const std::vector<Vec2>& ring) {
  // A ring gets about this many. A side's bow falls with the square of its pieces.
  constexpr std::size_t kCorners = 128;
  const std::size_t pieces = kCorners / ring.size() + 1;
  std::vector<Vec2> corners = {ring[0]};
  for (std::size_t side = 1; side < ring.size(); ++side) {
    const Vec2 step = (ring[side] - ring[side - 1]) / static_cast<double>(pieces);
    for (std::size_t piece = 1; piece <= pieces; ++piece) {
      corners.emplace_back(ring[side - 1] + static_cast<double>(piece) * step);
    }
  }
  return corners;
}

std::vector<Outline> converted(std::vector<Outline> outlines, const CoordinateSystem& from,
                               const CoordinateSystem& to) {
  // All at once, because setting a conversion up takes far longer than using it.
  std::vector<Vec2> corners;
  for_each_ring(outlines, [&](std::vector<Vec2>& ring) {
    ring = subdivided(ring);
    corners.insert(corners.end(), ring.begin(), ring.end());
  });
  corners = from.convert(std::move(corners), to);
  auto next = corners.begin();
  for_each_ring(outlines, [&](std::vector<Vec2>& ring) {
    std::copy_n(next, ring.size(), ring.begin());
    next += std::ssize(ring);
  });
  return outlines;
}

// Longitudes may run from -180 or from 0, so each outline is taken the way round that is nearest to the map.
void wrap_longitudes(const Grid& grid, std::vector<Outline>& outlines) {
  const double middle = grid.from_metres(grid.centre(grid.size.width / 2.0, 0)).x();
  for_each_ring(outlines, [&](std::vector<Vec2>& ring) {
    const auto [west, east] = std::ranges::minmax(ring, {}, [](const Vec2& corner) { return corner.x(); });
    const double shift = 360 * std::round((middle - (west.x() + east.x()) / 2) / 360);
    for (Vec2& corner : ring) corner.x() += shift;
  });
}

// In cells from the grid's north-west corner.
Vec2 in_cells(const Grid& grid, const Vec2& corner) { return grid.coordinates(grid.to_metres(corner)).array() + 0.5; }

// The cells within the outline's bounds; empty if there are none.
cv::Rect window_of(const Outline& outline, const Grid& grid) {
  // In cells. Such a corner is in other coordinates than the map's, and much more would overflow GDAL's integers.
  constexpr double kFurthestCorner = 1e8;
  Eigen::AlignedBox2d bounds;
  for (const PolygonRings& polygon : outline.polygons) {
    for (const std::vector<Vec2>& ring : polygon) {
      for (const Vec2& corner : ring) {
        const Vec2 place = in_cells(grid, corner);
        if (!place.allFinite() || place.lpNorm<Eigen::Infinity>() > kFurthestCorner) return {};
        bounds.extend(place);
      }
    }
  }
  const cv::Point first(cvFloor(bounds.min().x()), cvFloor(bounds.min().y()));
  const cv::Point past_last(cvFloor(bounds.max().x()) + 1, cvFloor(bounds.max().y()) + 1);
  return cv::Rect(first, past_last) & cv::Rect({}, grid.size);
}

bool any_near_map(const std::vector<Outline>& outlines, const Grid& grid) {
  return std::ranges::any_of(outlines, [&](const Outline& outline) { return !window_of(outline, grid).empty(); });
}

bool could_be_degrees(std::vector<Outline>& outlines) {
  bool all_fit = true;
  for_each_ring(outlines, [&](std::vector<Vec2>& ring) {
    for (const Vec2& corner : ring) all_fit &= std::abs(corner.x()) <= 360 && std::abs(corner.y()) <= 90;
  });
  return all_fit;
}

// The system that the document names, as GeoJSON allowed before RFC 7946 and as QGIS writes it.
std::string system_name(const Json& document) { return document.value("/crs/properties/name"_json_pointer, ""); }

// GeoJSON's longitudes and latitudes are WGS 84's, which on another body can only mean that body's own.
CoordinateSystem degrees_for(const CoordinateSystem& map) {
  // As a share. The Earth's ellipsoids differ by far less, and Venus by more.
  constexpr double kSameBody = 0.01;
  const CoordinateSystem earth("OGC:CRS84");
  const bool on_earth = std::abs(map.equatorial_radius() / earth.equatorial_radius() - 1) < kSameBody;
  return on_earth ? earth : map.geographic();
}

std::vector<Outline> outlines_on_map(const Json& document, const Grid& grid, const fs::path& path) {
  std::vector<Outline> outlines = outlines_of(document, path);
  const CoordinateSystem map = CoordinateSystem::of(grid);
  if (!map.lies_on_a_body()) return outlines;
  const std::string name = system_name(document);
  const CoordinateSystem named(name);
  // Programs name GeoJSON's default system whatever the coordinates are in.
  const bool is_default = name.empty() || contains(name, "CRS84") || name.ends_with(":4326");
  if (!is_default && named.lies_on_a_body() && name != grid.georeference->wkt) {
    outlines = converted(outlines, named, map);
  }
  if (is_default && map.is_projected() && could_be_degrees(outlines)) {
    std::vector<Outline> from_degrees = converted(outlines, degrees_for(map), map);
    if (!any_near_map(from_degrees, grid)) return outlines;
    if (!name.empty() || !any_near_map(outlines, grid)) return from_degrees;
    warn(
        "{}: its coordinates are taken as the map's own, but would also fit as longitude and latitude; name their "
        "system in a \"crs\" member",
        path.string());
  }
  // A map in degrees may have another datum.
  if (is_default && !name.empty() && map.is_geographic()) outlines = converted(outlines, degrees_for(map), map);
  if (map.is_geographic()) wrap_longitudes(grid, outlines);
  return outlines;
}

cv::Mat1b touched_cells(const Outline& outline, const Grid& grid, const cv::Rect& window) {
  const Dataset canvas([&] {
    return Dataset::Handle(
        GDALCreate(GDALGetDriverByName("MEM"), "", window.width, window.height, 1, GDT_Byte, nullptr));
  });
  if (!canvas) throw std::bad_alloc();
  std::array<double, 6> cells_from_canvas = {static_cast<double>(window.x), 1, 0, static_cast<double>(window.y), 0, 1};
  GDALSetGeoTransform(canvas.get(), cells_from_canvas.data());
  CPLStringList options;
  options.AddString("ALL_TOUCHED=TRUE");
  for (const PolygonRings& rings : outline.polygons) {
    OGRPolygon polygon;
    for (const std::vector<Vec2>& corners : rings) {
      OGRLinearRing ring;
      for (const Vec2& corner : corners) ring.addPoint(in_cells(grid, corner).x(), in_cells(grid, corner).y());
      polygon.addRing(&ring);
    }
    OGRGeometryH geometry = OGRGeometry::ToHandle(&polygon);
    int band = 1;
    double marked = 255;
    if (GDALRasterizeGeometries(canvas.get(), 1, &band, 1, &geometry, nullptr, nullptr, &marked, options.List(),
                                nullptr, nullptr) != CE_None) {
      throw std::invalid_argument(fmt::format("feature {} cannot be drawn ({})", outline.number, gdal_message()));
    }
  }
  return read_bands(canvas, "", CV_8U, 1);
}

}  // namespace

void for_each_polygon(const fs::path& path, const Grid& grid, const std::function<void(const PolygonFeature&)>& visit) {
  const Json document = read_foreign_json(path);
  if (!document.is_object()) throw InputError("{}: expected a GeoJSON object, in {{ }}", path.string());
  const GdalScope gdal;
  reading_json(path, [&] {
    for (const Outline& outline : outlines_on_map(document, grid, path)) {
      stop_if_cancelled();
      PolygonFeature feature{
          .number = outline.number, .properties = outline.properties, .window = window_of(outline, grid)};
      if (!feature.window.empty()) feature.cells = touched_cells(outline, grid, feature.window);
      if (!feature.window.empty() && cv::countNonZero(feature.cells) == 0) feature.window = {};
      visit(feature);
    }
  });
}

std::string off_map_message(const fs::path& path, const std::vector<int>& numbers) {
  const std::string others = numbers.size() > 1 ? fmt::format(", as do {} more", numbers.size() - 1) : "";
  return fmt::format("{}: polygon {} lies off the map and marks nothing{}; check the coordinates and their system",
                     path.string(), numbers.at(0), others);
}

cv::Mat1b read_polygons(const fs::path& path, const Grid& grid) {
  cv::Mat1b all = cv::Mat1b::zeros(grid.size);
  std::vector<int> off_map;
  for_each_polygon(path, grid, [&](const PolygonFeature& feature) {
    if (feature.window.empty()) {
      off_map.push_back(feature.number);
    } else {
      all(feature.window).setTo(255, feature.cells);
    }
  });
  if (!off_map.empty()) warn("{}", off_map_message(path, off_map));
  return all;
}

}  // namespace shadowline
