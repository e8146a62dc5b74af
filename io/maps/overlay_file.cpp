#include "io/maps/overlay_file.h"

#include "core/call.h"
#include "core/error.h"
#include "io/maps/coordinate_system.h"
#include "io/maps/geotiff.h"
#include "io/maps/polygon_file.h"
#include "io/text/json.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

template <typename Value>
Value named_value(const Json& word, const std::map<std::string, Value>& names, const char* property) {
  const auto found = names.find(word.is_string() ? lower(trim(word.get<std::string>())) : "");
  if (found != names.end()) return found->second;
  std::vector<std::string> known;
  known.reserve(names.size());
  for (const auto& entry : names) known.push_back(entry.first);
  throw std::invalid_argument(fmt::format("{} is {}: write one of {}", property, word.dump(), fmt::join(known, ", ")));
}

// A number, or one written as a text, as a GIS's text columns have them.
std::optional<double> number_in(const Json& value) {
  if (value.is_string()) return parse_number(value.get<std::string>());
  return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
}

// A colour, or its number in zones.tif.
Zone zone_named(const Json& word) {
  for (const Zone zone : {kZoneUnknown, kZoneGreen, kZoneOrange, kZoneRed}) {
    if (number_in(word) == static_cast<double>(zone)) return zone;
  }
  static const std::map<std::string, Zone> kZones = {
      {"green", kZoneGreen}, {"orange", kZoneOrange}, {"red", kZoneRed}, {"forbidden", kZoneRed}};
  return named_value(word, kZones, "zone");
}

// A number from 0 to 1, or a class of soil. The classes' values rank them, and are not measured.
float looseness_named(const Json& soil) {
  static const std::map<std::string, float> kClasses = {
      {"bedrock", 0}, {"firm", 0}, {"regolith", 0.25F}, {"sand", 0.7F}, {"loose", 1}};
  if (const auto number = number_in(soil); number && *number >= 0 && *number <= 1) return static_cast<float>(*number);
  return named_value(soil, kClasses, "soil");
}

// Returns the numbers of those that lie off the map.
std::vector<int> add_features(const fs::path& path, const Grid& grid, Overlay& overlay) {
  std::vector<int> off_map;
  for_each_polygon(path, grid, [&](const PolygonFeature& feature) {
    const Json& properties = feature.properties;
    if (!properties.contains("zone") && !properties.contains("soil")) {
      throw std::invalid_argument(fmt::format(
          R"(polygon {} has no property "zone" (red, orange or green) or "soil"; add one)", feature.number));
    }
    const Zone zone = properties.contains("zone") ? zone_named(properties["zone"]) : kZoneUnknown;
    const float looseness = properties.contains("soil") ? looseness_named(properties["soil"]) : 0;
    if (feature.window.empty()) {
      off_map.push_back(feature.number);
      return;
    }
    cv::Mat1b zones = overlay.zones(feature.window);
    zones.setTo(zone, feature.cells & (zones < zone));
    cv::Mat1f soil = overlay.looseness(feature.window);
    soil.setTo(looseness, feature.cells & (soil < looseness));
  });
  return off_map;
}

// Cells are matched by their coordinates, so those must mean the same in both.
void require_same_system(const Grid& raster, const Grid& map, const fs::path& path) {
  const GdalScope gdal;
  const CoordinateSystem of_raster = CoordinateSystem::of(raster);
  const CoordinateSystem of_map = CoordinateSystem::of(map);
  if (!of_raster.lies_on_a_body() || !of_map.lies_on_a_body()) return;
  const Vec2 corner = raster.from_metres(raster.centre(0, 0));
  const Vec2 shift = map.to_metres(of_raster.convert({corner}, of_map)[0] - corner);
  if (shift.norm() > map.finest() / 2) {
    throw InputError("{}: it is in another coordinate system than the map; convert it with gdalwarp", path.string());
  }
}

// The cell of `to` that holds the centre of a cell of `from`.
cv::Point same_place(const Grid& from, cv::Point cell, const Grid& to) {
  return to.cell_at(to.to_metres(from.from_metres(from.centre(cell))));
}

template <typename Visit>
void for_each_grid_cell(const Grid& grid, const Visit& visit) {
  for (int row = 0; row < grid.size.height; ++row) {
    stop_if_cancelled();
    for (int column = 0; column < grid.size.width; ++column) visit(cv::Point(column, row));
  }
}

void add_raster(const fs::path& path, bool soil, const Grid& grid, Overlay& overlay) {
  const Raster raster = read_raster(path);
  require_same_system(raster.grid, grid, path);
  const float largest = soil ? 1.0F : float{kZoneRed};
  bool touched = false;
  const auto mark = [&](cv::Point cell, cv::Point source) {
    if (!grid.contains(cell) || !raster.grid.contains(source) || std::isnan(raster.values(source))) return;
    const float value = raster.values(source);
    if (value < 0 || value > largest) {
      throw InputError("{}: it holds {}, and must hold {}", path.string(), value,
                       soil ? "a looseness from 0 to 1" : "0 (no opinion), 1 (green), 2 (orange) or 3 (red)");
    }
    touched = true;
    if (soil) {
      overlay.looseness(cell) = std::max(overlay.looseness(cell), value);
    } else {
      overlay.zones(cell) = std::max(overlay.zones(cell), cv::saturate_cast<std::uint8_t>(value));
    }
  };
  // Both ways round, so that nothing is missed whichever grid is the finer.
  for_each_grid_cell(grid, [&](cv::Point cell) { mark(cell, same_place(grid, cell, raster.grid)); });
  for_each_grid_cell(raster.grid, [&](cv::Point source) { mark(same_place(raster.grid, source, grid), source); });
  if (!touched) throw InputError("{}: it does not overlap the map; give it the map's coordinates", path.string());
}

}  // namespace

void add_overlay(const fs::path& path, bool soil, const Grid& grid, Overlay& overlay,
                 std::vector<std::string>& off_map) {
  if (overlay.zones.empty()) overlay = {cv::Mat1b::zeros(grid.size), cv::Mat1f::zeros(grid.size)};
  ensure(overlay.zones.size() == grid.size && overlay.looseness.size() == grid.size,
         "an overlay has the size of its grid");
  const std::string extension = lower(path.extension().string());
  if (extension == ".shp" || extension == ".kml" || extension == ".kmz" || extension == ".gml") {
    throw InputError("{}: polygons are read from GeoJSON; convert it with ogr2ogr -f GeoJSON", path.string());
  }
  if (extension.ends_with("json")) {
    const std::vector<int> numbers = add_features(path, grid, overlay);
    if (!numbers.empty()) off_map.push_back(off_map_message(path, numbers));
  } else {
    add_raster(path, soil, grid, overlay);
  }
}

}  // namespace shadowline
