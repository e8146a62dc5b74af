#pragma once

#include "core/types/cost_map.h"
#include "core/types/tiled_dem.h"
#include "io/maps/geotiff.h"

// The DEM and the cost map as the files of a work directory.
namespace shadowline {

using Metadata = std::map<std::string, std::string>;

// Layers that are empty are left out, and are empty again when read.
void write_dem(const fs::path& root, const Dem& dem, const Metadata& metadata);
void write_dem(const fs::path& root, const TiledDem& dem, const Metadata& metadata);
// All of it, or only some `cells` as a grid of their own.
Dem read_dem(const fs::path& root, const cv::Rect& cells = {});
// What `read_dem` would give for the DEM that was just written there, without decoding its layers.
Dem as_stored(const fs::path& root, Dem dem);
std::vector<std::string> dem_products();

void write_cost_map(const fs::path& root, const CostMap& map, const Metadata& metadata);
// The same for one that is given in bands of whole rows, from the north, and never held whole.
class CostMapWriter {
 public:
  CostMapWriter(fs::path root, Grid grid, const Metadata& metadata);

  void add(CostMap band);
  void finish();

 private:
  fs::path root_;
  Grid grid_;
  std::vector<std::unique_ptr<GeoTiffInParts>> files_;
  std::vector<Rock> rocks_;
};
enum class CostLayers {
  kAll,
  // Without the zones, slope, roughness, looseness and doubt, which only explain the cost or change it.
  kToDriveOn,
};
CostMap read_cost_map(const fs::path& root, const cv::Rect& cells = {}, CostLayers wanted = CostLayers::kAll);
CostMap as_stored(const fs::path& root, CostMap map);
std::vector<std::string> cost_map_products();

// The memory that their layers take.
std::size_t bytes_of(const Dem& dem);
std::size_t bytes_of(const CostMap& map);

}  // namespace shadowline
