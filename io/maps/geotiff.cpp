#include "io/maps/geotiff.h"

#include <cpl_string.h>
#include <gdal_priv.h>

#include "core/call.h"
#include "core/error.h"
#include "io/maps/raster_file.h"

namespace shadowline {
namespace {

// The coordinate system of a map that has no georeference: metres east and north, on no body.
constexpr const char* kLocalSystem =
    R"(LOCAL_CS["Shadowline site map",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]])";

void check_gdal(CPLErr status) {
  if (status >= CE_Failure) throw std::runtime_error(gdal_message());
}

// All threads share GDAL's cache of tiles. When it is full, any thread may write out another's unwritten tile while
// that one is using the same file, which crashes or damages the file. While one of these is alive no such tile is
// evicted, so each is written by its own thread, and in the same order every time.
struct HoldUnwrittenTiles {
  HoldUnwrittenTiles() { GDALRasterBlock::EnterDisableDirtyBlockFlush(); }
  HoldUnwrittenTiles(const HoldUnwrittenTiles&) = delete;
  HoldUnwrittenTiles& operator=(const HoldUnwrittenTiles&) = delete;
  ~HoldUnwrittenTiles() { GDALRasterBlock::LeaveDisableDirtyBlockFlush(); }
};

// The fastest level of each codec. Predictor 2 stores differences of integers along a row, and 3 those of floats.
CPLStringList creation_options(int type, const RasterInfo& info) {
  CPLStringList options(CSLTokenizeString(info.quick ? "TILED=YES COMPRESS=ZSTD ZSTD_LEVEL=1"
                                                     : "TILED=YES COMPRESS=DEFLATE ZLEVEL=1 BIGTIFF=IF_SAFER"));
  options.AddString(CV_MAT_DEPTH(type) >= CV_32F && !info.quick ? "PREDICTOR=3" : "PREDICTOR=2");
  if (CV_MAT_CN(type) == 3) options.AddString("PHOTOMETRIC=RGB");
  return options;
}

// `type` is OpenCV's.
Dataset create_tiff(const fs::path& path, cv::Size size, int type, const RasterInfo& info) {
  return Dataset([&] {
    Dataset::Handle handle(GDALCreate(GDALGetDriverByName("GTiff"), path.c_str(), size.width, size.height,
                                      CV_MAT_CN(type), gdal_type(CV_MAT_DEPTH(type)),
                                      creation_options(type, info).List()));
    if (!handle) throw std::runtime_error(gdal_message());
    return handle;
  });
}

void set_georeference(const Dataset& dataset, const Grid& grid) {
  const Georeference local{kLocalSystem, {grid.west, grid.cell_x, 0, grid.north, 0, -grid.cell_y}};
  Georeference where = grid.georeference.value_or(local);
  check_gdal(GDALSetGeoTransform(dataset.get(), where.transform.data()));
  if (!where.wkt.empty()) check_gdal(GDALSetProjection(dataset.get(), where.wkt.c_str()));
  if (grid.height_origin != 0) {
    GDALSetMetadataItem(dataset.get(), kHeightOriginItem, fmt::format("{}", grid.height_origin).c_str(), nullptr);
  }
}

void set_raster_info(const Dataset& dataset, const RasterInfo& info, bool floating) {
  for (const auto& [key, value] : info.metadata) {
    GDALSetMetadataItem(dataset.get(), key.c_str(), value.c_str(), nullptr);
  }
  for (int index = 1; index <= dataset.band_count(); ++index) {
    GDALRasterBandH band = GDALGetRasterBand(dataset.get(), index);
    GDALSetDescription(band, info.description.c_str());
    GDALSetRasterUnitType(band, info.unit.c_str());
    if (floating || info.no_data) GDALSetRasterNoDataValue(band, info.no_data.value_or(kNan));
  }
}

void write_bands(const Dataset& dataset, cv::Point corner, const cv::Mat& pixels) {
  const auto sample = static_cast<GSpacing>(pixels.elemSize1());
  check_gdal(GDALDatasetRasterIOEx(dataset.get(), GF_Write, corner.x, corner.y, pixels.cols, pixels.rows, pixels.data,
                                   pixels.cols, pixels.rows, gdal_type(pixels.depth()), pixels.channels(), nullptr,
                                   sample * pixels.channels(), static_cast<GSpacing>(pixels.step), sample, nullptr));
}

void add_overviews(const Dataset& dataset, bool categorical) {
  // In pixels. The last overview is then the first that fits in one of GDAL's tiles of 256.
  constexpr int kLeastSide = 128;
  const int side = std::max(dataset.size().width, dataset.size().height);
  std::vector<int> factors;
  for (int factor = 2; side / factor >= kLeastSide; factor *= 2) factors.push_back(factor);
  if (factors.empty()) return;
  check_gdal(GDALBuildOverviews(dataset.get(), categorical ? "NEAREST" : "AVERAGE", static_cast<int>(factors.size()),
                                factors.data(), 0, nullptr, nullptr, nullptr));
}

// `grid` is null for an image that lies nowhere.
// `fill` writes the bands.
void write_raster(const fs::path& path, cv::Size size, int type, const Grid* grid, const RasterInfo& info,
                  const std::function<void(const Dataset&)>& fill) {
  write_atomically(path, [&](const fs::path& temporary) {
    const HoldUnwrittenTiles hold;
    Dataset dataset = create_tiff(temporary, size, type, info);
    if (grid != nullptr) set_georeference(dataset, *grid);
    set_raster_info(dataset, info, CV_MAT_DEPTH(type) >= CV_32F);
    fill(dataset);
    if (grid != nullptr) add_overviews(dataset, info.categorical);
    dataset.close();  // tiles reach the disk here, and only GDAL's error state tells of a full one
    check_gdal(CPLGetLastErrorType());
  });
}

void write_raster(const fs::path& path, const cv::Mat& pixels, const Grid* grid, const RasterInfo& info) {
  write_raster(path, pixels.size(), pixels.type(), grid, info,
               [&](const Dataset& dataset) { write_bands(dataset, {}, pixels); });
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

void write_geotiff_in_parts(const fs::path& path, const std::function<cv::Mat(const cv::Rect&)>& part, const Grid& grid,
                            const RasterInfo& info) {
  // A row of GDAL's tiles.
  constexpr int kRowsAtOnce = 256;
  const auto stored_part = [&](const cv::Rect& area) {
    cv::Mat pixels = part(area);
    if (info.heights && grid.height_origin != 0) {
      pixels.convertTo(pixels, CV_64F);
      pixels += grid.height_origin;
    }
    return pixels;
  };
  write_raster(path, grid.size, stored_part({0, 0, 1, 1}).type(), &grid, info, [&](const Dataset& dataset) {
    for (int row = 0; row < grid.size.height; row += kRowsAtOnce) {
      stop_if_cancelled();
      const cv::Rect area(0, row, grid.size.width, std::min(kRowsAtOnce, grid.size.height - row));
      write_bands(dataset, area.tl(), stored_part(area));
      GDALFlushCache(dataset.get());
    }
  });
}

void write_tiff(const fs::path& path, const cv::Mat& pixels, const RasterInfo& info) {
  write_raster(path, pixels, nullptr, info);
}

cv::Mat read_tiff(const fs::path& path, const cv::Rect& window) {
  const Dataset dataset = open_dataset(path);
  const bool bytes = GDALGetRasterDataType(dataset.first_band()) == GDT_Byte;
  return read_bands(dataset, path, bytes ? CV_8U : CV_32F, dataset.picture_channels(), window);
}

cv::Mat1i read_bit_sets(const fs::path& path, const cv::Rect& window) {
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
