#include "io/maps/layer_files.h"

#include "core/error.h"
#include "core/parallel.h"
#include "io/maps/tile_kernel.h"

namespace shadowline {
namespace {

constexpr const char* kAssumedFile = "costmap/assumed.tif";

struct LayerFile {
  const char* file;
  cv::Mat* pixels;
  RasterInfo info;
  // A DEM that was not made from images has no such layer, or an older release wrote none.
  bool optional = false;
};

RasterInfo height_info(const char* description) { return {.description = description, .unit = "m", .heights = true}; }

// The first layer of each gives the grid.
std::vector<LayerFile> layers_of(Dem& dem) {
  return {{"dem/dem.tif", &dem.height, height_info("height")},
          {"dem/sigma.tif", &dem.sigma, {"standard deviation of the height", "m"}, true},
          {"dem/sigma_local.tif",
           &dem.local_sigma,
           {"standard deviation of the height, without the calibration's share", "m"},
           true},
          {"dem/ceiling.tif", &dem.ceiling, height_info("the highest that occluded ground can be"), true},
          {"dem/state.tif", &dem.state, {"0 out of view, 1 measured, 2 occluded, 3 unmatched", "", 255, true}},
          {"dem/ortho.tif", &dem.ortho, {"texture", "", 0}, true}};
}

std::vector<LayerFile> layers_of(CostMap& map) {
  return {{"costmap/cost.tif", &map.cost, {"cost per metre; infinite where forbidden", "1/m", {}, true}},
          {"costmap/zones.tif", &map.zones, {"0 unknown, 1 green, 2 orange, 3 red", "", 255, true}},
          {"costmap/reasons.tif",
           &map.hazards,
           {fmt::format("bits, from the lowest: {}", fmt::join(kHazardNames, ", ")), "", 255, true}},
          {"costmap/slope.tif", &map.slope, {"slope over the footprint", "degree"}},
          {"costmap/step.tif", &map.step, {"step", "m"}},
          {"costmap/roughness.tif", &map.roughness, {"roughness over the footprint", "m"}},
          {"costmap/soil.tif", &map.looseness, {"looseness of the soil, 0 to 1"}},
          {"costmap/surface.tif", &map.surface,
           height_info("the heights that the cost map assumes, bridged gaps included")},
          {"costmap/uncertain.tif",
           &map.uncertain,
           {"1 where the ground is too uncertain to be green", "", 255, true},
           true},
          {"costmap/headings.tif",
           &map.headings,
           {"bit k: the rover fits within 5.625 degrees of k x 11.25", "", 0, true},
           true},
          {"costmap/tight_cost.tif",
           &map.tight_cost,
           {"cost per metre where only some headings fit", "1/m", {}, true},
           true},
          {"costmap/obstacles.tif",
           &map.obstacles,
           {"bits, from the lowest: in the way of the wheels, belly, body, panels; unknown ground, operator's zone, "
            "uncertain ground, the standing vehicle",
            "", 255, true},
           true},
          {kAssumedFile, &map.assumed, {"1 bridged, 2 taken as safe unseen", "", 255, true}, true}};
}

template <typename Product>
void write_layers(const fs::path& root, Product product, const Metadata& metadata) {
  std::vector<LayerFile> layers = layers_of(product);
  parallel_for(static_cast<int>(layers.size()), [&](int index) {
    LayerFile& layer = layers[index];
    layer.info.metadata = metadata;
    if (!layer.pixels->empty()) write_geotiff(root / layer.file, *layer.pixels, product.grid, layer.info);
  });
}

cv::Mat read_layer(const fs::path& file, const LayerFile& layer, const Grid& grid, const cv::Rect& cells) {
  if (layer.pixels->depth() == CV_32S) return read_bit_sets(file, cells);
  if (!layer.info.heights || grid.height_origin == 0) return read_tiff(file, cells);
  const cv::Mat1f heights = read_heights(file);
  return cells.empty() ? heights : heights(cells & cv::Rect({}, heights.size())).clone();
}

// Fills the layers, and returns their grid.
Grid read_layers(const fs::path& root, const cv::Rect& cells, const std::vector<LayerFile>& layers) {
  Grid grid = read_grid(root / layers[0].file);
  if (!cells.empty()) grid = part_of_grid(grid, cells);
  parallel_for(static_cast<int>(layers.size()), [&](int index) {
    const LayerFile& layer = layers[index];
    const fs::path file = root / layer.file;
    if (layer.optional && !fs::exists(file)) return;
    const cv::Mat pixels = fs::exists(file) ? read_layer(file, layer, grid, cells) : cv::Mat();
    if (pixels.size() != grid.size || pixels.depth() != layer.pixels->depth()) {
      throw InputError("{}: it is missing, or does not fit {}; run `shadowline {} {}` again", file.string(),
                       layers[0].file, file.parent_path().filename().string(), root.string());
    }
    *layer.pixels = pixels;
  });
  return grid;
}

template <typename Product>
std::vector<std::string> layer_files(std::vector<std::string> files) {
  Product none;
  for (const LayerFile& layer : layers_of(none)) files.emplace_back(layer.file);
  return files;
}

template <typename Product>
std::size_t layer_bytes(Product product) {
  std::size_t bytes = 0;
  for (const LayerFile& layer : layers_of(product)) bytes += layer.pixels->total() * layer.pixels->elemSize();
  return bytes;
}

constexpr const char* kRocksFile = "costmap/rocks.geojson";

void write_rocks(const fs::path& root, const std::vector<Rock>& rocks, const Grid& grid) {
  Json features = Json::array();
  for (const Rock& rock : rocks) {
    const Vec2 place = grid.from_metres(rock.centre);
    features.push_back({{"type", "Feature"},
                        {"geometry", {{"type", "Point"}, {"coordinates", {place.x(), place.y()}}}},
                        {"properties", {{"height", rock.height}, {"radius", rock.radius}, {"level", rock.level}}}});
  }
  write_json(root / kRocksFile, geojson_collection(features, grid));
}

}  // namespace

void write_dem(const fs::path& root, const Dem& dem, const Metadata& metadata) { write_layers(root, dem, metadata); }

void write_dem(const fs::path& root, const TiledDem& dem, const Metadata& metadata) {
  Dem corner = dem.window({0, 0, 1, 1});
  std::vector<LayerFile> layers = layers_of(corner);
  parallel_for(static_cast<int>(layers.size()), [&](int index) {
    LayerFile& layer = layers[index];
    layer.info.metadata = metadata;
    if (layer.pixels->empty()) return;
    GeoTiffInParts file(root / layer.file, layer.pixels->type(), dem.grid, layer.info);
    for (int y = 0; y < dem.grid.size.height; y += kTiffTileSide) {
      Dem band = dem.window(cv::Rect(0, y, dem.grid.size.width, kTiffTileSide) & cv::Rect({}, dem.grid.size));
      file.add_rows(*layers_of(band)[index].pixels);
    }
    file.finish();
  });
}

Dem read_dem(const fs::path& root, const cv::Rect& cells) {
  Dem dem;
  dem.grid = read_layers(root, cells, layers_of(dem));
  return dem;
}

Dem as_stored(const fs::path& root, Dem dem) {
  dem.grid = read_grid(root / layers_of(dem)[0].file);
  return dem;
}

std::vector<std::string> dem_products() { return layer_files<Dem>({}); }

void write_cost_map(const fs::path& root, const CostMap& map, const Metadata& metadata) {
  write_layers(root, map, metadata);
  write_rocks(root, map.rocks, map.grid);
}

CostMapWriter::CostMapWriter(fs::path root, Grid grid, const Metadata& metadata)
    : root_(std::move(root)), grid_(std::move(grid)) {
  CostMap none;
  for (LayerFile& layer : layers_of(none)) {
    layer.info.metadata = metadata;
    files_.push_back(std::make_unique<GeoTiffInParts>(root_ / layer.file, layer.pixels->type(), grid_, layer.info));
  }
}

void CostMapWriter::add(CostMap band) {
  const std::vector<LayerFile> layers = layers_of(band);
  parallel_for(static_cast<int>(layers.size()), [&](int index) { files_[index]->add_rows(*layers[index].pixels); });
  rocks_.insert(rocks_.end(), band.rocks.begin(), band.rocks.end());
}

void CostMapWriter::finish() {
  parallel_for(static_cast<int>(files_.size()), [&](int index) { files_[index]->finish(); });
  write_rocks(root_, rocks_, grid_);
}

CostMap read_cost_map(const fs::path& root, const cv::Rect& cells, CostLayers wanted) {
  CostMap map;
  std::vector<LayerFile> layers = layers_of(map);
  if (wanted == CostLayers::kToDriveOn && fs::exists(root / kAssumedFile)) {
    const std::set<const cv::Mat*> unwanted = {&map.zones, &map.slope, &map.roughness, &map.looseness, &map.uncertain};
    std::erase_if(layers, [&](const LayerFile& layer) { return unwanted.contains(layer.pixels); });
  }
  map.grid = read_layers(root, cells, layers);
  // An older release marked unseen ground only by giving it a height and no slope.
  if (map.assumed.empty()) map.assumed = known_mask(map.surface) & ~known_mask(map.slope) & kUnseen;
  const Json rocks = read_json(root / kRocksFile);
  reading_json(root / kRocksFile, [&] {
    for (const Json& rock : rocks.at("features")) {
      const Json& place = rock.at("geometry").at("coordinates");
      const Json& about = rock.at("properties");
      map.rocks.push_back({map.grid.to_metres({place.at(0).get<double>(), place.at(1).get<double>()}),
                           about.at("height"), about.at("radius"), about.at("level")});
    }
  });
  return map;
}

CostMap as_stored(const fs::path& root, CostMap map) {
  const Grid stored = read_grid(root / layers_of(map)[0].file);
  for (Rock& rock : map.rocks) rock.centre = stored.to_metres(map.grid.from_metres(rock.centre));
  map.grid = stored;
  return map;
}

std::vector<std::string> cost_map_products() { return layer_files<CostMap>({kRocksFile}); }

std::size_t bytes_of(const Dem& dem) { return layer_bytes(dem); }
std::size_t bytes_of(const CostMap& map) { return layer_bytes(map); }

}  // namespace shadowline
