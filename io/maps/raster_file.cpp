#include "io/maps/raster_file.h"

#include "core/call.h"
#include "core/error.h"
#include "io/labels/keywords.h"
#include "io/maps/coordinate_system.h"
#include "io/text/strings.h"
#include "io/text/units.h"

namespace shadowline {
namespace {

// The places in GDAL's geotransform that change when the order of the rows does.
constexpr std::size_t kFirstRowEdge = 3;
constexpr std::size_t kRowStep = 5;

// The value of the first item that formats and programs use for a unit; empty if there is none.
std::string unit_in_metadata(GDALMajorObjectH object, const char* domain) {
  for (const char* key : {"units", "unit", "BUNIT", "data_units", "z_units", "zunits", "vertical_units"}) {
    if (const char* unit = GDALGetMetadataItem(object, key, domain)) return unit;
  }
  return "";
}

// GDAL passes over these lines: "Zunits FEET" or "Zunits NO" in ESRI's files, and "UNIT = feet" in SAGA's.
std::string unit_in_header_files(const Dataset& dataset) {
  for (const fs::path& file : files_of_dataset(dataset)) {
    const std::string extension = lower(file.extension().string());
    if (extension != ".prj" && extension != ".hdr" && extension != ".sgrd") continue;
    const std::string_view key = extension == ".sgrd" ? "unit" : "zunits";
    for (const std::string& line : split(read_text(file), "\n")) {
      const std::vector<std::string> words = split(lower(line), " \t=");
      if (words.size() < 2 || words[0] != key || words[1] == "no") continue;
      return fmt::format("{}", fmt::join(words.begin() + 1, words.end(), " "));
    }
  }
  return "";
}

bool has_alpha_band(const Dataset& dataset) {
  GDALRasterBandH last = GDALGetRasterBand(dataset.get(), dataset.band_count());
  return dataset.band_count() > 1 && GDALGetRasterColorInterpretation(last) == GCI_AlphaBand;
}

}  // namespace

RasterFile::RasterFile(const fs::path& path)
    : path_(path), dataset_(open_dataset(path)), pds3_(Pds3Image::of(dataset_, path)) {
  Georeference where{.wkt = GDALGetProjectionRef(dataset_.get())};
  if (GDALGetGeoTransform(dataset_.get(), where.transform.data()) != CE_None) {
    throw InputError("{}: it does not say how large its cells are; set that with gdal_edit.py -tr", path.string());
  }
  const auto [west, cell_x, row_skew, first_row_edge, column_skew, row_step] = where.transform;
  if (row_skew != 0 || column_skew != 0 || !(cell_x > 0) || !(std::abs(row_step) > 0)) {
    throw InputError("{}: its grid is rotated or mirrored; make it north-up with gdalwarp", path.string());
  }
  rows_run_northward_ = row_step > 0;
  where.transform[kFirstRowEdge] = std::max(first_row_edge, first_row_edge + row_step * dataset_.size().height);
  where.transform[kRowStep] = -std::abs(row_step);
  grid_ = grid_on_ground(dataset_.size(), where, path.string());
  if (const char* origin = GDALGetMetadataItem(dataset_.get(), kHeightOriginItem, nullptr)) {
    grid_.height_origin = parse_number(origin).value_or(0);
  }
  scale_ = GDALGetRasterScale(dataset_.first_band(), nullptr);
  offset_ = GDALGetRasterOffset(dataset_.first_band(), nullptr);
  if (!pds3_) return;
  // The offset may have a unit of its own.
  const std::optional<double> of_offset = metres_per_length_unit(keyword_unit(pds3_->keywords(), "OFFSET"));
  const std::optional<double> of_values = metres_per_length_unit(unit());
  if (of_offset && of_values) offset_ *= *of_offset / *of_values;
}

std::string RasterFile::unit() const {
  const Json image = pds3_ ? pds3_->keywords() : Json::object();
  const Json cube = label_keywords(dataset_, "json:ISIS3", path_);
  const Json* pixels = find_group(cube, {"Pixels"});
  for (const std::string& unit :
       {std::string(GDALGetRasterUnitType(dataset_.first_band())), keyword_text(image, "UNIT"),
        keyword_unit(image, "SCALING_FACTOR"), keyword_unit(image, "OFFSET"),
        pixels != nullptr ? keyword_unit(*pixels, "Multiplier") : "", unit_in_metadata(dataset_.first_band(), nullptr),
        unit_in_metadata(dataset_.get(), nullptr), unit_in_metadata(dataset_.get(), "ENVI"),
        CoordinateSystem::of(grid_).vertical_unit(), unit_in_header_files(dataset_)}) {
    const std::string word = lower(trim(unit));
    if (!word.empty() && word != "n/a" && word != "none" && !word.starts_with("unk") && word != "unspecified") {
      return trim(unit);
    }
  }
  return "";
}

bool RasterFile::stores_single_floats() const {
  if (pds3_) return pds3_->type().is_single_float();
  return GDALGetRasterDataType(dataset_.first_band()) == GDT_Float32;
}

cv::Mat1d RasterFile::read_stored(cv::Range rows) const {
  // Planetary tools mark gaps with values near the lowest float, and do not always declare them.
  constexpr double kLowestValue = -1e30;
  cv::Mat1d values = pds3_ ? pds3_->read(0, rows, /*mark_missing=*/true) : read_rows(dataset_, path_, 0, rows);
  values.setTo(kNan, values < kLowestValue);
  // GDAL's own mask leaves out an alpha band of floats, such as gdalwarp gives a DEM.
  if (has_alpha_band(dataset_)) values.setTo(kNan, read_rows(dataset_, path_, dataset_.band_count() - 1, rows) == 0);
  GDALRasterBandH band = dataset_.first_band();
  if (pds3_ || (GDALGetMaskFlags(band) & GMF_ALL_VALID) != 0) return values;
  cv::Mat1b valid(values.size());
  if (GDALRasterIO(GDALGetMaskBand(band), GF_Read, 0, rows.start, valid.cols, valid.rows, valid.data, valid.cols,
                   valid.rows, GDT_Byte, 0, 0) != CE_None) {
    throw InputError("{}: its mask is damaged ({}); fetch it again", path_.string(), gdal_message());
  }
  values.setTo(kNan, valid == 0);
  return values;
}

cv::Mat1f RasterFile::read(double gain, double shift) const {
  // A row of GDAL's usual tiles. Only this much is in memory as doubles.
  constexpr int kRowsAtOnce = 256;
  cv::Mat1f values(grid_.size);
  for (int first = 0; first < values.rows; first += kRowsAtOnce) {
    stop_if_cancelled();
    const cv::Range rows(first, std::min(first + kRowsAtOnce, values.rows));
    read_stored(rows).convertTo(values.rowRange(rows), CV_32F, gain, shift);
  }
  if (rows_run_northward_) cv::flip(values, values, 0);
  return values;
}

}  // namespace shadowline
