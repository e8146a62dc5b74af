#include "io/images/dataset.h"

#include <cpl_string.h>

#include <mutex>

#include "core/error.h"
#include "core/limits.h"
#include "io/text/strings.h"

namespace shadowline {

namespace {

Dataset::Handle open_local_raster(const std::string& name) {
  // Formats that are recipes for fetching other data (VRT, WMS and their like) are left out.
  static constexpr const char* kDrivers[] = {
      "GTiff", "PNG",  "JPEG",  "PDS",     "PDS4", "VICAR",   "ISIS2",  "ISIS3", "JP2OpenJPEG",    "AAIGrid",
      "EHdr",  "ENVI", "HFA",   "USGSDEM", "DTED", "SRTMHGT", "netCDF", "GMT",   "GPKG",           "XYZ",
      "GSAG",  "GSBG", "GS7BG", "SAGA",    "RST",  "FITS",    "BT",     "BMP",   "GRASSASCIIGrid", "Terragen",
      "HF2",   "ZMap", nullptr};
  return Dataset::Handle(GDALOpenEx(name.c_str(), GDAL_OF_RASTER | GDAL_OF_VERBOSE_ERROR, kDrivers, nullptr, nullptr));
}

}  // namespace

Dataset::Dataset(const std::function<Handle()>& open) {
  static std::once_flag registered;
  std::call_once(registered, GDALAllRegister);
  CPLErrorReset();
  handle_ = open();
}

Dataset try_open_dataset(const std::string& name) {
  return Dataset([&] { return open_local_raster(name); });
}

Dataset open_dataset(const fs::path& path) {
  require_file(path);
  return Dataset([&] {
    const std::string name = fs::absolute(path).string();
    Dataset::Handle handle = open_local_raster(name);
    // GDAL knows a PDS4 label only by its first bytes, unless it is asked for the label's first array.
    if (!handle && is_pds4_label(path)) handle = open_local_raster("PDS4:" + name + ":1:1");
    if (!handle || GDALGetRasterCount(handle.get()) == 0) {
      throw InputError("{}: not a raster that can be read ({}); check that it is whole, or convert it to GeoTIFF",
                       path.string(), gdal_message());
    }
    check_image_size(path, GDALGetRasterXSize(handle.get()), GDALGetRasterYSize(handle.get()));
    return handle;
  });
}

std::vector<fs::path> files_of_dataset(const Dataset& dataset) {
  const CPLStringList names(GDALGetFileList(dataset.get()));
  std::vector<fs::path> files;
  for (int index = 0; index < names.size(); ++index) {
    if (fs::is_regular_file(names[index])) files.emplace_back(names[index]);
  }
  return files;
}

bool is_pds4_label(const fs::path& path) {
  // Room for any comments and processing instructions before the root element.
  constexpr std::size_t kLongestProlog = 1 << 20;
  const std::string extension = lower(path.extension().string());
  if (extension != ".xml" && extension != ".lblx") return false;
  return contains(read_bytes(path, kLongestProlog), "Product_Observational");
}

void fail_as_damaged(const fs::path& path, const std::string& cause) {
  throw InputError("{}: cut off or damaged ({}); fetch it again", path.string(), cause);
}

void check_image_size(const fs::path& path, std::int64_t width, std::int64_t height) {
  if (width < 1 || height < 1 || std::max(width, height) > limits::kImageSide ||
      width * height > limits::kImagePixels) {
    throw InputError(
        "{}: it claims {} × {} pixels, and the limits are {} a side and {} million in all; crop it, or "
        "check its header",
        path.string(), width, height, limits::kImageSide, limits::kImagePixels / 1'000'000);
  }
}

GDALDataType gdal_type(int depth) {
  if (depth == CV_8U) return GDT_Byte;
  if (depth == CV_16U) return GDT_UInt16;
  // OpenCV has no unsigned type of 32 bits, so its signed one holds sets of bits.
  if (depth == CV_32S) return GDT_UInt32;
  return depth == CV_64F ? GDT_Float64 : GDT_Float32;
}

cv::Mat read_bands(const Dataset& dataset, const fs::path& path, int depth, int channels, cv::Rect window) {
  ensure(dataset && channels <= dataset.band_count(), "the dataset is open and has the bands to be read");
  if (window.empty()) window = {{}, dataset.size()};
  cv::Mat pixels(window.size(), CV_MAKETYPE(depth, channels));
  const auto sample = static_cast<GSpacing>(pixels.elemSize1());
  const CPLErr status = GDALDatasetRasterIOEx(
      dataset.get(), GF_Read, window.x, window.y, pixels.cols, pixels.rows, pixels.data, pixels.cols, pixels.rows,
      gdal_type(depth), channels, nullptr, sample * channels, static_cast<GSpacing>(pixels.step), sample, nullptr);
  if (status != CE_None) {
    fail_as_damaged(path, gdal_message());
  }
  return pixels;
}

cv::Mat1d read_rows(const Dataset& dataset, const fs::path& path, int band, cv::Range rows) {
  GDALRasterBandH source = GDALGetRasterBand(dataset.get(), band + 1);
  cv::Mat1d values(rows.size(), dataset.size().width);
  if (GDALRasterIO(source, GF_Read, 0, rows.start, values.cols, values.rows, values.data, values.cols, values.rows,
                   GDT_Float64, 0, 0) != CE_None) {
    fail_as_damaged(path, gdal_message());
  }
  if (has_signed_bytes(dataset)) cv::subtract(values, UINT8_MAX + 1, values, values > INT8_MAX);
  return values;
}

bool has_signed_bytes(const Dataset& dataset) {
  const char* type = GDALGetMetadataItem(dataset.first_band(), "PIXELTYPE", "IMAGE_STRUCTURE");
  return type != nullptr && std::string_view(type) == "SIGNEDBYTE";
}

}  // namespace shadowline
