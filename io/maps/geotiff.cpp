#include "io/maps/geotiff.h"

#include "core/error.h"
#include "io/maps/geotiff_tags.h"
#include "io/maps/raster_file.h"
#include "io/maps/tiff_reader.h"

namespace shadowline {
namespace {

void write_raster(const fs::path& path, const cv::Mat& pixels, const Grid* grid, const RasterInfo& info) {
  TiffWriter writer(path, pixels.size(), pixels.type(), grid, info);
  writer.add_rows(pixels);
  writer.finish();
}

// The heights themselves: as 32-bit floats if that loses nothing, and else as doubles.
cv::Mat absolute_heights(const cv::Mat1f& heights, double origin) {
  const auto fits_float = [&](float height) {
    return std::isnan(height) || static_cast<float>(origin + height) == origin + height;
  };
  const auto absolute = [&]<typename Value>(cv::Mat_<Value> result) {
    std::transform(heights.begin(), heights.end(), result.begin(),
                   [&](float height) { return static_cast<Value>(origin + height); });
    return cv::Mat(result);
  };
  if (std::all_of(heights.begin(), heights.end(), fits_float)) return absolute(cv::Mat1f(heights.size()));
  return absolute(cv::Mat1d(heights.size()));
}

}  // namespace

void write_geotiff(const fs::path& path, const cv::Mat& pixels, const Grid& grid, const RasterInfo& info) {
  ensure(pixels.size() == grid.size, "a raster has the size of its grid");
  const bool shifted = info.heights && grid.height_origin != 0;
  write_raster(path, shifted ? absolute_heights(pixels, grid.height_origin) : pixels, &grid, info);
}

GeoTiffInParts::GeoTiffInParts(const fs::path& path, int type, const Grid& grid, const RasterInfo& info)
    : origin_(info.heights ? grid.height_origin : 0),
      writer_(path, grid.size, origin_ != 0 ? CV_64F : type, &grid, info) {}

void GeoTiffInParts::add_rows(const cv::Mat& rows) {
  if (origin_ == 0) return writer_.add_rows(rows);
  cv::Mat heights;
  rows.convertTo(heights, CV_64F);
  heights += origin_;
  writer_.add_rows(heights);
}

void write_tiff(const fs::path& path, const cv::Mat& pixels, const RasterInfo& info) {
  write_raster(path, pixels, nullptr, info);
}

cv::Mat read_tiff(const fs::path& path, const cv::Rect& window) {
  if (cv::Mat own = read_own_tiles(path, window); !own.empty() && own.depth() != CV_32S) return own;
  const Dataset dataset = open_dataset(path);
  const bool bytes = GDALGetRasterDataType(dataset.first_band()) == GDT_Byte;
  return read_bands(dataset, path, bytes ? CV_8U : CV_32F, dataset.picture_channels(), window);
}

cv::Mat1i read_bit_sets(const fs::path& path, const cv::Rect& window) {
  if (cv::Mat own = read_own_tiles(path, window); own.type() == CV_32S) return own;
  return read_bands(open_dataset(path), path, CV_32S, 1, window);
}

Raster read_raster(const fs::path& path) {
  const RasterFile file(path);
  return {file.grid(), file.read(file.scale(), file.offset())};
}

Grid read_grid(const fs::path& path) { return RasterFile(path).grid(); }

cv::Mat1f read_heights(const fs::path& path) {
  const RasterFile file(path);
  return file.read(1, -file.grid().height_origin);
}

Json geojson_collection(const Json& features, const Grid& grid) {
  const std::string system =
      grid.georeference && !grid.georeference->wkt.empty() ? grid.georeference->wkt : kLocalSystem;
  return {{"type", "FeatureCollection"},
          {"crs", {{"type", "name"}, {"properties", {{"name", system}}}}},
          {"features", features}};
}

}  // namespace shadowline
