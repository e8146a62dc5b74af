#include "io/maps/overlay_file.h"

#include <opencv2/imgproc.hpp>

#include "core/call.h"
#include "core/error.h"
#include "io/maps/geotiff.h"
#include "io/text/json.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// Every cell that a polygon touches: a thin keep-out must not fall between centres.
cv::Mat1b polygon_cells(const Json& geometry, const Grid& grid) {
  const std::string type = geometry.at("type");
  if (type != "Polygon" && type != "MultiPolygon") {
    throw std::invalid_argument(fmt::format("a zone is a {}: draw it as a Polygon", type));
  }
  constexpr int kShift = 4;
  cv::Mat1b cells = cv::Mat1b::zeros(grid.size);
  for (const Json& polygon :
       type == "Polygon" ? Json::array({geometry.at("coordinates")}) : geometry.at("coordinates")) {
    std::vector<std::vector<cv::Point>> rings;
    for (const Json& ring : polygon) {
      if (ring.size() < 3) throw std::invalid_argument("a polygon has fewer than three corners");
      rings.emplace_back();
      for (const Json& corner : ring) {
        const Vec2 place = grid.coordinates(grid.to_metres({corner.at(0).get<double>(), corner.at(1).get<double>()}));
        if (place.lpNorm<Eigen::Infinity>() > 1e6) {
          throw std::invalid_argument(corner.dump() + " is far off the map: use the map's own coordinates");
        }
        rings.back().emplace_back(cvRound(std::ldexp(place.x(), kShift)), cvRound(std::ldexp(place.y(), kShift)));
      }
    }
    cv::fillPoly(cells, rings, 255, cv::LINE_4, kShift);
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

void for_polygons(const fs::path& path, const Grid& grid,
                  const std::function<void(const cv::Mat1b&, const Json& properties)>& visit) {
  const Json document = read_json(path);
  reading_json(path, [&] {
    for (const Json& feature : document.contains("features") ? document["features"] : Json::array({document})) {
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
      const Zone zone = named_value<Zone>(
          properties["zone"],
          {{"green", kZoneGreen}, {"orange", kZoneOrange}, {"red", kZoneRed}, {"forbidden", kZoneRed}}, "zone");
      overlay.zones.setTo(zone, cells & (overlay.zones < zone));
    }
    if (has("soil")) {
      const Json& soil = properties["soil"];
      const float looseness =
          soil.is_number() && soil >= 0 && soil <= 1
              ? soil.get<float>()
              : named_value<float>(
                    soil, {{"bedrock", 0}, {"firm", 0}, {"regolith", 0.25F}, {"sand", 0.7F}, {"loose", 1}}, "soil");
      overlay.looseness.setTo(looseness, cells & (overlay.looseness < looseness));
    }
  });
}

void add_raster(const fs::path& path, bool soil, const Grid& grid, Overlay& overlay) {
  const Raster raster = read_raster(path);
  bool touched = false;
  const auto mark = [&](cv::Point cell, cv::Point source) {
    if (!grid.contains(cell) || !raster.grid.contains(source) || std::isnan(raster.values(source))) return;
    const float value = raster.values(source);
    if (value < 0 || value > (soil ? 1.0F : 3.0F)) {
      throw InputError("{}: it holds {}, and must hold {}", path.string(), value,
                       soil ? "a looseness from 0 to 1" : "0 (no opinion), 1 (green), 2 (orange) or 3 (red)");
    }
    touched = true;
    if (soil) overlay.looseness(cell) = std::max(overlay.looseness(cell), value);
    if (!soil) overlay.zones(cell) = std::max(overlay.zones(cell), cv::saturate_cast<std::uint8_t>(value));
  };
  // Both ways round, so that nothing is missed whichever grid is the finer.
  const auto across = [](const Grid& from, const Grid& to, cv::Point cell) {
    return to.cell_at(to.to_metres(from.from_metres(from.centre(cell))));
  };
  for (cv::Point cell; cell.y < grid.size.height; ++cell.y) {
    for (cell.x = 0; cell.x < grid.size.width; ++cell.x) mark(cell, across(grid, raster.grid, cell));
  }
  for (cv::Point cell; cell.y < raster.grid.size.height; ++cell.y) {
    for (cell.x = 0; cell.x < raster.grid.size.width; ++cell.x) mark(across(raster.grid, grid, cell), cell);
  }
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
  if (lower(path.extension().string()).ends_with("json")) {
    add_features(path, grid, overlay);
  } else {
    add_raster(path, soil, grid, overlay);
  }
}

}  // namespace shadowline
