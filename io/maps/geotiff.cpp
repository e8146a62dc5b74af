#include "io/maps/geotiff.h"

#include <cpl_string.h>
#include <ogr_spatialref.h>
#include <spdlog/spdlog.h>

#include "core/error.h"
#include "io/images/dataset.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr const char* kLocalSystem =
    R"(LOCAL_CS["Shadowline site map",UNIT["metre",1],AXIS["Easting",EAST],AXIS["Northing",NORTH]])";

void check(CPLErr status) {
  if (status >= CE_Failure) throw std::runtime_error(gdal_message());
}

void place(const Dataset& dataset, const Grid& grid) {
  Georeference where =
      grid.georeference.value_or(Georeference{kLocalSystem, {grid.west, grid.cell_x, 0, grid.north, 0, -grid.cell_y}});
  check(GDALSetGeoTransform(dataset.get(), where.transform.data()));
  if (!where.wkt.empty()) check(GDALSetProjection(dataset.get(), where.wkt.c_str()));
}

void add_overviews(const Dataset& dataset, cv::Size size, bool categorical) {
  std::vector<int> factors;
  for (int factor = 2; std::max(size.width, size.height) / factor >= 128; factor *= 2) factors.push_back(factor);
  if (factors.empty()) return;
  check(GDALBuildOverviews(dataset.get(), categorical ? "NEAREST" : "AVERAGE", static_cast<int>(factors.size()),
                           factors.data(), 0, nullptr, nullptr, nullptr));
}

void write_raster(const fs::path& path, const cv::Mat& pixels, const Grid* grid, const RasterInfo& info) {
  start_gdal();
  write_atomically(path, [&](const fs::path& temporary) {
    const bool floating = pixels.depth() == CV_32F;
    CPLStringList options(CSLTokenizeString(info.quick ? "TILED=YES COMPRESS=ZSTD ZSTD_LEVEL=1"
                                                       : "TILED=YES COMPRESS=DEFLATE ZLEVEL=1 BIGTIFF=IF_SAFER"));
    options.AddString(floating && !info.quick ? "PREDICTOR=3" : "PREDICTOR=2");
    if (pixels.channels() == 3) options.AddString("PHOTOMETRIC=RGB");
    CPLErrorReset();
    Dataset dataset(GDALCreate(GDALGetDriverByName("GTiff"), temporary.c_str(), pixels.cols, pixels.rows,
                               pixels.channels(), gdal_type(pixels.depth()), options.List()));
    if (!dataset) check(CE_Failure);
    if (grid != nullptr) place(dataset, *grid);
    for (const auto& [key, value] : info.metadata) {
      GDALSetMetadataItem(dataset.get(), key.c_str(), value.c_str(), nullptr);
    }
    for (int index = 1; index <= pixels.channels(); ++index) {
      GDALRasterBandH band = GDALGetRasterBand(dataset.get(), index);
      GDALSetDescription(band, info.description.c_str());
      GDALSetRasterUnitType(band, info.unit.c_str());
      if (floating || info.no_data) GDALSetRasterNoDataValue(band, info.no_data.value_or(kNan));
    }
    const auto sample = static_cast<GSpacing>(pixels.elemSize1());
    check(GDALDatasetRasterIOEx(dataset.get(), GF_Write, 0, 0, pixels.cols, pixels.rows, pixels.data, pixels.cols,
                                pixels.rows, gdal_type(pixels.depth()), pixels.channels(), nullptr,
                                sample * pixels.channels(), static_cast<GSpacing>(pixels.step), sample, nullptr));
    if (grid != nullptr) add_overviews(dataset, pixels.size(), info.categorical);
    dataset.reset();  // tiles reach the disk here, and only GDAL's error state tells of a full one
    check(CPLGetLastErrorType());
  });
}

Grid grid_of(const Dataset& dataset, const fs::path& path) {
  Georeference where{GDALGetProjectionRef(dataset.get()), {}};
  if (GDALGetGeoTransform(dataset.get(), where.transform.data()) != CE_None) {
    throw InputError("{}: it does not say how large its cells are; set that with gdal_edit.py -tr", path.string());
  }
  const auto [west, cell_x, row_skew, north, column_skew, cell_y] = where.transform;
  if (row_skew != 0 || column_skew != 0 || !(cell_x > 0) || !(std::abs(cell_y) > 0)) {
    throw InputError("{}: its grid is rotated or mirrored; make it north-up with gdalwarp", path.string());
  }
  const cv::Size size(GDALGetRasterXSize(dataset.get()), GDALGetRasterYSize(dataset.get()));
  where.transform[3] = std::max(north, north + cell_y * size.height);
  where.transform[5] = -std::abs(cell_y);
  Vec2 metres_per_unit(1, 1);
  if (const auto* system = OGRSpatialReference::FromHandle(GDALGetSpatialRef(dataset.get()))) {
    metres_per_unit *= system->GetLinearUnits();
    if (system->IsGeographic() != 0) {
      const double unit = system->GetAngularUnits(), latitude = (north + cell_y * size.height / 2) * unit;
      const double flat = 1 - system->GetSquaredEccentricity() * square(std::sin(latitude));
      const double normal = system->GetSemiMajor() / std::sqrt(flat);
      metres_per_unit = unit * normal * Vec2(std::cos(latitude), (1 - system->GetSquaredEccentricity()) / flat);
    }
  }
  return {size,
          west * metres_per_unit.x(),
          where.transform[3] * metres_per_unit.y(),
          cell_x * metres_per_unit.x(),
          std::abs(cell_y) * metres_per_unit.y(),
          where};
}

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
  write_raster(path, pixels, &grid, info);
}

void write_tiff(const fs::path& path, const cv::Mat& pixels, const RasterInfo& info) {
  write_raster(path, pixels, nullptr, info);
}

cv::Mat read_tiff(const fs::path& path) {
  const Dataset dataset = open_dataset(path);
  const bool bytes = GDALGetRasterDataType(GDALGetRasterBand(dataset.get(), 1)) == GDT_Byte;
  return read_bands(dataset, path, bytes ? CV_8U : CV_32F, GDALGetRasterCount(dataset.get()) >= 3 ? 3 : 1);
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
  GDALRasterBandH band = GDALGetRasterBand(dataset.get(), 1);
  Raster raster{grid_of(dataset, path), read_bands(dataset, path, CV_32F, 1)};
  if ((GDALGetMaskFlags(band) & GMF_ALL_VALID) == 0) {
    cv::Mat1b valid(raster.grid.size);
    if (GDALRasterIO(GDALGetMaskBand(band), GF_Read, 0, 0, valid.cols, valid.rows, valid.data, valid.cols, valid.rows,
                     GDT_Byte, 0, 0) != CE_None) {
      throw InputError("{}: its mask is damaged ({}); fetch it again", path.string(), gdal_message());
    }
    raster.values.setTo(kNan, valid == 0);
  }
  // Planetary tools mark gaps with values near the lowest float, and do not always declare them.
  raster.values.setTo(kNan, raster.values < -1e30);
  const double unit = metres_per_height_unit(GDALGetRasterUnitType(band));
  raster.values.convertTo(raster.values, CV_32F, unit * GDALGetRasterScale(band, nullptr),
                          unit * GDALGetRasterOffset(band, nullptr));
  std::array<double, 6> transform{};
  GDALGetGeoTransform(dataset.get(), transform.data());
  if (transform[5] > 0) cv::flip(raster.values, raster.values, 0);
  return raster;
}

}  // namespace shadowline
