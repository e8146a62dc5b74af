#include "io/maps/geotiff_tags.h"

#include <cpl_vsi.h>

#include <atomic>

#include "io/maps/raster_file.h"

namespace shadowline {
namespace {

// GeoTIFF's pixel scale, tie points, transformation, keys and the keys' numbers and texts; and GDAL's two.
constexpr std::array<ttag_t, 8> kDescribingTags = {
    33550, 33922, 34264, 34735, 34736, 34737, TIFFTAG_GDAL_METADATA, TIFFTAG_GDAL_NODATA};

void check_gdal(CPLErr status) {
  if (status >= CE_Failure) throw std::runtime_error(gdal_message());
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

// A file in GDAL's own memory, which goes with the object.
struct GdalMemoryFile {
  GdalMemoryFile() = default;
  GdalMemoryFile(const GdalMemoryFile&) = delete;
  GdalMemoryFile& operator=(const GdalMemoryFile&) = delete;
  ~GdalMemoryFile() {
    VSIUnlink(name.c_str());
    VSIUnlink((name + ".aux.xml").c_str());
  }

  static inline std::atomic<std::uint64_t> made = 0;
  const std::string name = fmt::format("/vsimem/shadowline-{}.tif", ++made);
};

std::string one_pixel_tiff(int type, const Grid* grid, const RasterInfo& info) {
  const GdalMemoryFile file;
  Dataset dataset([&] {
    Dataset::Handle handle(GDALCreate(GDALGetDriverByName("GTiff"), file.name.c_str(), 1, 1, CV_MAT_CN(type),
                                      gdal_type(CV_MAT_DEPTH(type)), nullptr));
    if (!handle) throw std::runtime_error(gdal_message());
    return handle;
  });
  if (grid != nullptr) set_georeference(dataset, *grid);
  set_raster_info(dataset, info, CV_MAT_DEPTH(type) >= CV_32F);
  dataset.close();
  check_gdal(CPLGetLastErrorType());
  vsi_l_offset size = 0;
  const GByte* bytes = VSIGetMemFileBuffer(file.name.c_str(), &size, /*bUnlinkAndSeize=*/FALSE);
  return {reinterpret_cast<const char*>(bytes), static_cast<std::size_t>(size)};
}

// The rasters of all pairs are described alike, and asking GDAL takes as long as compressing a small one.
std::string remembered_one_pixel_tiff(int type, const RasterInfo& info) {
  // More than a pair has.
  constexpr std::size_t kMostRemembered = 16;
  using Description = std::tuple<int, std::string, std::string, std::optional<double>, decltype(info.metadata)>;
  thread_local std::vector<std::pair<Description, std::string>> remembered;
  const Description description(type, info.description, info.unit, info.no_data, info.metadata);
  for (const auto& [described, bytes] : remembered) {
    if (described == description) return bytes;
  }
  if (remembered.size() == kMostRemembered) remembered.clear();
  return remembered.emplace_back(description, one_pixel_tiff(type, nullptr, info)).second;
}

// libtiff knows these tags only if GDAL has told it of them, and passes their values in one of three ways.
void copy_tiff_tag(const TiffHandle& from, ttag_t tag, const TiffHandle& to) {
  const TIFFField* field = TIFFFindField(from.get(), tag, TIFF_ANY);
  if (field == nullptr) return;
  const bool is_counted = TIFFFieldPassCount(field) != 0;
  if (TIFFFindField(to.get(), tag, TIFF_ANY) == nullptr) {
    const TIFFFieldInfo definition{.field_tag = tag,
                                   .field_readcount = static_cast<short>(TIFFFieldReadCount(field)),
                                   .field_writecount = static_cast<short>(TIFFFieldWriteCount(field)),
                                   .field_type = TIFFFieldDataType(field),
                                   .field_bit = FIELD_CUSTOM,
                                   .field_oktochange = 1,
                                   .field_passcount = is_counted,
                                   .field_name = const_cast<char*>(TIFFFieldName(field))};
    TIFFMergeFieldInfo(to.get(), &definition, 1);
  }
  void* values = nullptr;
  const auto set = [&](auto... arguments) {
    if (TIFFSetField(to.get(), tag, arguments...) == 0) {
      throw std::runtime_error(fmt::format("libtiff refuses tag {}", tag));
    }
  };
  const auto copy_counted = [&](auto count) {
    if (TIFFGetField(from.get(), tag, &count, &values) != 0) set(count, values);
  };
  if (!is_counted) {
    if (TIFFGetField(from.get(), tag, &values) != 0) set(values);
  } else if (TIFFFieldReadCount(field) == TIFF_VARIABLE2) {
    copy_counted(std::uint32_t{});
  } else {
    copy_counted(std::uint16_t{});
  }
}

}  // namespace

GeoTiffTags::GeoTiffTags(int type, const Grid* grid, const RasterInfo& info)
    : one_pixel_(grid != nullptr ? one_pixel_tiff(type, grid, info) : remembered_one_pixel_tiff(type, info), "r") {
  if (!one_pixel_) throw std::runtime_error("GDAL could not describe the raster");
}

void GeoTiffTags::copy_to(const TiffHandle& file, bool is_overview) const {
  for (const ttag_t tag : kDescribingTags) {
    if (!is_overview || tag == TIFFTAG_GDAL_NODATA) copy_tiff_tag(one_pixel_, tag, file);
  }
}

}  // namespace shadowline
