#include "io/maps/geotiff.h"

#include <cpl_string.h>
#include <gdal_priv.h>
#include <ogr_spatialref.h>

#include "core/error.h"
#include "io/images/dataset.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The coordinate system of a map that has no georeference: metres east and north, on no body.
constexpr const char* kLocalSystem =
    R"(LOCAL_CS["Shadowline site map",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]])";

// The places in GDAL's geotransform that change when the order of the rows does.
constexpr std::size_t kFirstRowEdge = 3;
constexpr std::size_t kRowStep = 5;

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
CPLStringList creation_options(const cv::Mat& pixels, const RasterInfo& info) {
  CPLStringList options(CSLTokenizeString(info.quick ? "TILED=YES COMPRESS=ZSTD ZSTD_LEVEL=1"
                                                     : "TILED=YES COMPRESS=DEFLATE ZLEVEL=1 BIGTIFF=IF_SAFER"));
  options.AddString(pixels.depth() == CV_32F && !info.quick ? "PREDICTOR=3" : "PREDICTOR=2");
  if (pixels.channels() == 3) options.AddString("PHOTOMETRIC=RGB");
  return options;
}

Dataset create_tiff(const fs::path& path, const cv::Mat& pixels, const RasterInfo& info) {
  return Dataset([&] {
    Dataset::Handle handle(GDALCreate(GDALGetDriverByName("GTiff"), path.c_str(), pixels.cols, pixels.rows,
                                      pixels.channels(), gdal_type(pixels.depth()),
                                      creation_options(pixels, info).List()));
    if (!handle) throw std::runtime_error(gdal_message());
    return handle;
  });
}

void set_georeference(const Dataset& dataset, const Grid& grid) {
  const Georeference local{kLocalSystem, {grid.west, grid.cell_x, 0, grid.north, 0, -grid.cell_y}};
  Georeference where = grid.georeference.value_or(local);
  check_gdal(GDALSetGeoTransform(dataset.get(), where.transform.data()));
  if (!where.wkt.empty()) check_gdal(GDALSetProjection(dataset.get(), where.wkt.c_str()));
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

void write_bands(const Dataset& dataset, const cv::Mat& pixels) {
  const auto sample = static_cast<GSpacing>(pixels.elemSize1());
  check_gdal(GDALDatasetRasterIOEx(dataset.get(), GF_Write, 0, 0, pixels.cols, pixels.rows, pixels.data, pixels.cols,
                                   pixels.rows, gdal_type(pixels.depth()), pixels.channels(), nullptr,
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
void write_raster(const fs::path& path, const cv::Mat& pixels, const Grid* grid, const RasterInfo& info) {
  write_atomically(path, [&](const fs::path& temporary) {
    const HoldUnwrittenTiles hold;
    Dataset dataset = create_tiff(temporary, pixels, info);
    if (grid != nullptr) set_georeference(dataset, *grid);
    set_raster_info(dataset, info, pixels.depth() == CV_32F);
    write_bands(dataset, pixels);
    if (grid != nullptr) add_overviews(dataset, info.categorical);
    dataset.close();  // tiles reach the disk here, and only GDAL's error state tells of a full one
    check_gdal(CPLGetLastErrorType());
  });
}

// The metres in one unit of the dataset's x and y, where y is `middle_y`.
Vec2 metres_per_map_unit(const Dataset& dataset, double middle_y) {
  const auto* system = OGRSpatialReference::FromHandle(GDALGetSpatialRef(dataset.get()));
  if (system == nullptr) return {1, 1};
  if (system->IsGeographic() == 0) return Vec2::Constant(system->GetLinearUnits());
  // On an ellipsoid, with W² = 1 - e² sin²φ and N = a / W, a radian is N cos φ eastward and N (1 - e²) / W² northward.
  const double radians_per_unit = system->GetAngularUnits();
  const double latitude = middle_y * radians_per_unit;
  const double e_squared = system->GetSquaredEccentricity();
  const double w_squared = 1 - e_squared * square(std::sin(latitude));
  const double normal_radius = system->GetSemiMajor() / std::sqrt(w_squared);
  return radians_per_unit * normal_radius * Vec2(std::cos(latitude), (1 - e_squared) / w_squared);
}

// North-up, even if the file's rows run northward.
Grid grid_of(const Dataset& dataset, const fs::path& path) {
  Georeference where{.wkt = GDALGetProjectionRef(dataset.get())};
  if (GDALGetGeoTransform(dataset.get(), where.transform.data()) != CE_None) {
    throw InputError("{}: it does not say how large its cells are; set that with gdal_edit.py -tr", path.string());
  }
  const auto [west, cell_x, row_skew, first_row_edge, column_skew, row_step] = where.transform;
  const double cell_y = std::abs(row_step);
  if (row_skew != 0 || column_skew != 0 || !(cell_x > 0) || !(cell_y > 0)) {
    throw InputError("{}: its grid is rotated or mirrored; make it north-up with gdalwarp", path.string());
  }
  const cv::Size size = dataset.size();
  const double north = std::max(first_row_edge, first_row_edge + row_step * size.height);
  where.transform[kFirstRowEdge] = north;
  where.transform[kRowStep] = -cell_y;
  const Vec2 metres_per_unit = metres_per_map_unit(dataset, first_row_edge + row_step * size.height / 2);
  return {.size = size,
          .west = west * metres_per_unit.x(),
          .north = north * metres_per_unit.y(),
          .cell_x = cell_x * metres_per_unit.x(),
          .cell_y = cell_y * metres_per_unit.y(),
          .georeference = where};
}

bool rows_run_northward(const Dataset& dataset) {
  std::array<double, 6> transform{};
  GDALGetGeoTransform(dataset.get(), transform.data());
  return transform[kRowStep] > 0;
}

void set_gaps_to_nan(const Dataset& dataset, const fs::path& path, cv::Mat1f& values) {
  GDALRasterBandH band = dataset.first_band();
  if ((GDALGetMaskFlags(band) & GMF_ALL_VALID) == 0) {
    cv::Mat1b valid(values.size());
    if (GDALRasterIO(GDALGetMaskBand(band), GF_Read, 0, 0, valid.cols, valid.rows, valid.data, valid.cols, valid.rows,
                     GDT_Byte, 0, 0) != CE_None) {
      throw InputError("{}: its mask is damaged ({}); fetch it again", path.string(), gdal_message());
    }
    values.setTo(kNan, valid == 0);
  }
  // Planetary tools mark gaps with values near the lowest float, and do not always declare them.
  constexpr double kLowestValue = -1e30;
  values.setTo(kNan, values < kLowestValue);
}

// A unit that is not known, or not stated, is taken as metres.
double metres_per_height_unit(const std::string& name) {
  const std::string unit = lower(name);
  if (unit == "km" || unit.starts_with("kilomet")) return 1000;
  if (unit == "cm" || unit.starts_with("centimet")) return 0.01;
  if (unit == "mm" || unit.starts_with("millimet")) return 0.001;
  if (unit == "ft" || contains(unit, "foot") || contains(unit, "feet")) return 0.3048;
  return 1;
}

}  // namespace

void write_geotiff(const fs::path& path, const cv::Mat& pixels, const Grid& grid, const RasterInfo& info) {
  ensure(pixels.size() == grid.size, "a raster has the size of its grid");
  write_raster(path, pixels, &grid, info);
}

void write_tiff(const fs::path& path, const cv::Mat& pixels, const RasterInfo& info) {
  write_raster(path, pixels, nullptr, info);
}

cv::Mat read_tiff(const fs::path& path) {
  const Dataset dataset = open_dataset(path);
  const bool bytes = GDALGetRasterDataType(dataset.first_band()) == GDT_Byte;
  return read_bands(dataset, path, bytes ? CV_8U : CV_32F, dataset.picture_channels());
}

Grid read_grid(const fs::path& path) { return grid_of(open_dataset(path), path); }

Json geojson_collection(const Json& features, const Grid& grid) {
  const std::string system =
      grid.georeference && !grid.georeference->wkt.empty() ? grid.georeference->wkt : kLocalSystem;
  return {{"type", "FeatureCollection"},
          {"crs", {{"type", "name"}, {"properties", {{"name", system}}}}},
          {"features", features}};
}

Raster read_raster(const fs::path& path) {
  const Dataset dataset = open_dataset(path);
  Raster raster{grid_of(dataset, path), read_bands(dataset, path, CV_32F, 1)};
  set_gaps_to_nan(dataset, path, raster.values);
  GDALRasterBandH band = dataset.first_band();
  const double unit = metres_per_height_unit(GDALGetRasterUnitType(band));
  raster.values.convertTo(raster.values, CV_32F, unit * GDALGetRasterScale(band, nullptr),
                          unit * GDALGetRasterOffset(band, nullptr));
  if (rows_run_northward(dataset)) cv::flip(raster.values, raster.values, 0);
  return raster;
}

}  // namespace shadowline
