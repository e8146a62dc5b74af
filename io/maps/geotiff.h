#pragma once

#include "core/grid.h"
#include "io/maps/tiff_writer.h"
#include "io/text/json.h"

namespace shadowline {

// A tiled, compressed GeoTIFF with overviews. Without a georeference its coordinate system is local, in metres.
void write_geotiff(const fs::path& path, const cv::Mat& pixels, const Grid& grid, const RasterInfo& info);
// The same for an image, which lies nowhere.
void write_tiff(const fs::path& path, const cv::Mat& pixels, const RasterInfo& info);

// Like `write_geotiff`, for a raster that is given from the top down and never held whole.
class GeoTiffInParts {
 public:
  GeoTiffInParts(const fs::path& path, int type, const Grid& grid, const RasterInfo& info);

  void add_rows(const cv::Mat& rows);
  void finish() { writer_.finish(); }

 private:
  // What is added to each value.
  double origin_;
  TiffWriter writer_;
};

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
