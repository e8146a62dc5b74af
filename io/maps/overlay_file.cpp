#include "io/maps/overlay_file.h"

#include <opencv2/imgproc.hpp>

#include "core/call.h"
#include "core/error.h"
#include "io/maps/geotiff.h"
#include "io/text/json.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// OpenCV takes a polygon's corners as integers, of which this many bits are fractions of a cell.
constexpr int kCornerFractionBits = 4;

std::vector<cv::Point> ring_corners(const Json& ring, const Grid& grid) {
  // In cells. Such a corner is in other coordinates than the map's, and much more would overflow the integers.
  constexpr double kFurthestCorner = 1e6;
  if (ring.size() < 3) throw std::invalid_argument("a polygon has fewer than three corners");
  std::vector<cv::Point> corners;
  for (const Json& corner : ring) {
    const Vec2 place = grid.coordinates(grid.to_metres({corner.at(0).get<double>(), corner.at(1).get<double>()}));
    if (place.lpNorm<Eigen::Infinity>() > kFurthestCorner) {
      throw std::invalid_argument(corner.dump() + " is far off the map: use the map's own coordinates");
    }
    corners.emplace_back(cvRound(std::ldexp(place.x(), kCornerFractionBits)),
                         cvRound(std::ldexp(place.y(), kCornerFractionBits)));
  }
  return corners;
}

// Every cell that a polygon touches: a thin keep-out must not fall between centres.
cv::Mat1b polygon_cells(const Json& geometry, const Grid& grid) {
  const std::string type = geometry.at("type");
  if (type != "Polygon" && type != "MultiPolygon") {
    throw std::invalid_argument(fmt::format("a zone is a {}: draw it as a Polygon", type));
  }
  const Json& coordinates = geometry.at("coordinates");
  const Json polygons = type == "Polygon" ? Json::array({coordinates}) : coordinates;
  cv::Mat1b cells = cv::Mat1b::zeros(grid.size);
  for (const Json& polygon : polygons) {
    std::vector<std::vector<cv::Point>> rings;
    for (const Json& ring : polygon) rings.push_back(ring_corners(ring, grid));
    cv::fillPoly(cells, rings, 255, cv::LINE_4, kCornerFractionBits);
  }
  return cells;
}

template <typename Value>
Value named_value(const Json& word, const std::map<std::string, Value>& names, const char* property) {
  const auto found = names.find(word.is_string() ? lower(trim(word.get<std::string>())) : "");
  if (found != names.end()) return found->second;
  std::vector<std::string> known;
  known.reserve(names.size());
  for (const auto& entry : names) known.push_back(entry.first);
  throw std::invalid_argument(fmt::format("{} is {}: write one of {}", property, word.dump(), fmt::join(known, ", ")));
}

Zone zone_named(const Json& word) {
  static const std::map<std::string, Zone> kZones = {
      {"green", kZoneGreen}, {"orange", kZoneOrange}, {"red", kZoneRed}, {"forbidden", kZoneRed}};
  return named_value(word, kZones, "zone");
}

// A number from 0 to 1, or a class of soil. The classes' values rank them, and are not measured.
float looseness_named(const Json& soil) {
  static const std::map<std::string, float> kClasses = {
      {"bedrock", 0}, {"firm", 0}, {"regolith", 0.25F}, {"sand", 0.7F}, {"loose", 1}};
  if (soil.is_number() && soil >= 0 && soil <= 1) return soil.get<float>();
  return named_value(soil, kClasses, "soil");
}

// Visits each feature of a GeoJSON file, which holds a collection or a single feature.
void for_polygons(const fs::path& path, const Grid& grid,
                  const std::function<void(const cv::Mat1b&, const Json& properties)>& visit) {
  const Json document = read_json(path);
  reading_json(path, [&] {
    const Json features = document.contains("features") ? document["features"] : Json::array({document});
    for (const Json& feature : features) {
      stop_if_cancelled();
      const cv::Mat1b cells = polygon_cells(feature.at("geometry"), grid);
      if (cv::countNonZero(cells) == 0) {
        warn("{}: a polygon lies off the map; its coordinates must be the map's own", path.string());
      }
      visit(cells, feature.value("properties", Json::object()));
    }
  });
}

void add_features(const fs::path& path, const Grid& grid, Overlay& overlay) {
  for_polygons(path, grid, [&](const cv::Mat1b& cells, const Json& properties) {
    const auto has = [&](const char* key) { return properties.contains(key) && !properties[key].is_null(); };
    if (!has("zone") && !has("soil")) {
      throw std::invalid_argument(R"(a polygon has no property "zone" (red, orange or green) or "soil"; add one)");
    }
    if (has("zone")) {
      const Zone zone = zone_named(properties["zone"]);
      overlay.zones.setTo(zone, cells & (overlay.zones < zone));
    }
    if (has("soil")) {
      const float looseness = looseness_named(properties["soil"]);
      overlay.looseness.setTo(looseness, cells & (overlay.looseness < looseness));
    }
  });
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

cv::Mat1b read_polygons(const fs::path& path, const Grid& grid) {
  cv::Mat1b all = cv::Mat1b::zeros(grid.size);
  for_polygons(path, grid, [&](const cv::Mat1b& cells, const Json& /*properties*/) { all |= cells; });
  return all;
}

void add_overlay(const fs::path& path, bool soil, const Grid& grid, Overlay& overlay) {
  if (overlay.zones.empty()) overlay = {cv::Mat1b::zeros(grid.size), cv::Mat1f::zeros(grid.size)};
  ensure(overlay.zones.size() == grid.size && overlay.looseness.size() == grid.size,
         "an overlay has the size of its grid");
  if (lower(path.extension().string()).ends_with("json")) {
    add_features(path, grid, overlay);
  } else {
    add_raster(path, soil, grid, overlay);
  }
}

}  // namespace shadowline
