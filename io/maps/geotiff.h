#pragma once

#include <map>

#include "core/grid.h"
#include "io/text/json.h"

namespace shadowline {

struct RasterInfo {
  std::string description;
  std::string unit;
  // Float rasters always declare NaN.
  std::optional<double> no_data;
  // Classes and costs must not be averaged in the overviews.
  bool categorical = false;
  std::map<std::string, std::string> metadata;
  // Zstandard instead of Deflate, which every reader knows: several times as fast, for the rasters of each pair.
  bool quick = false;
  // The pixels are counted from the grid's `height_origin`, which the file then adds.
  bool heights = false;
};

// A tiled, compressed GeoTIFF with overviews. Without a georeference its coordinate system is local, in metres.
void write_geotiff(const fs::path& path, const cv::Mat& pixels, const Grid& grid, const RasterInfo& info);
// The same without holding all of it: `part` gives new pixels for any of the grid's columns and rows.
void write_geotiff_in_parts(const fs::path& path, const std::function<cv::Mat(const cv::Rect&)>& part, const Grid& grid,
                            const RasterInfo& info);
// The same for an image, which lies nowhere.
void write_tiff(const fs::path& path, const cv::Mat& pixels, const RasterInfo& info);

// One of our rasters, as it was written: all of it, or a `window` that is not empty.
cv::Mat read_tiff(const fs::path& path, const cv::Rect& window = {});
// One that holds 32 bits for each cell.
cv::Mat1i read_bit_sets(const fs::path& path, const cv::Rect& window = {});

struct Raster {
  Grid grid;
  // With scale and offset applied, and NaN for no data.
  cv::Mat1f values;
};

// The first band of anyone's raster.
Raster read_raster(const fs::path& path);
Grid read_grid(const fs::path& path);
// One of our rasters of heights, counted from its grid's `height_origin`.
cv::Mat1f read_heights(const fs::path& path);

// A GeoJSON feature collection that names the grid's coordinate system, without which readers would assume Earth.
Json geojson_collection(const Json& features, const Grid& grid);

}  // namespace shadowline
