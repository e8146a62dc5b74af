// Frames in the formats that GDAL opens, of which the planetary archives' are the most used.
#include "io/images/dataset.h"
#include "io/images/pds3_image.h"
#include "io/images/stored_image.h"

namespace shadowline {
namespace {

// The picture's bands, each from `read_band`, in an OpenCV depth.
cv::Mat merged_bands(const Dataset& dataset, int depth,
                     const std::function<cv::Mat1d(int band, cv::Range rows)>& read_band) {
  // Only this many rows are in memory as doubles.
  constexpr int kRowsAtOnce = 64;
  std::vector<cv::Mat> planes;
  for (int band = 0; band < dataset.picture_channels(); ++band) {
    const cv::Mat& plane = planes.emplace_back(dataset.size(), depth);
    for (int first = 0; first < plane.rows; first += kRowsAtOnce) {
      const cv::Range rows(first, std::min(first + kRowsAtOnce, plane.rows));
      read_band(band, rows).convertTo(plane.rowRange(rows), depth);
    }
  }
  cv::Mat samples;
  cv::merge(planes, samples);
  return samples;
}

// Many labels call unsigned bytes INTEGER. Read the wrong way, the picture jumps wherever it crosses the middle grey.
cv::Mat signed_or_unsigned(const cv::Mat& as_signed) {
  const auto roughness = [](const cv::Mat& image) {
    return image.cols < 2 ? 0 : cv::norm(image.colRange(1, image.cols), image.colRange(0, image.cols - 1), cv::NORM_L1);
  };
  cv::Mat bytes;
  as_signed.convertTo(bytes, CV_8S);
  const cv::Mat as_unsigned(bytes.size(), CV_8UC(bytes.channels()), bytes.data);
  return roughness(as_unsigned) < roughness(bytes) ? as_unsigned.clone() : as_signed;
}

cv::Mat pds3_samples(const Dataset& dataset, const Pds3Image& image) {
  const bool is_unsigned = image.type().kind == Pds3SampleType::Kind::kUnsigned;
  int depth = CV_32F;
  if (is_unsigned && image.type().bytes == 1) depth = CV_8U;
  if (is_unsigned && image.type().bytes == 2) depth = CV_16U;
  const cv::Mat samples = merged_bands(
      dataset, depth, [&](int band, cv::Range rows) { return image.read(band, rows, /*mark_missing=*/false); });
  return !is_unsigned && image.type().bytes == 1 ? signed_or_unsigned(samples) : samples;
}

StoredImage palette_colours(const Dataset& dataset, GDALColorTableH palette, const fs::path& path) {
  // An index past the palette's end is transparent.
  std::vector<cv::Vec4b> colours(UINT16_MAX + 1);
  for (int index = 0; index < std::min<int>(GDALGetColorEntryCount(palette), UINT16_MAX + 1); ++index) {
    GDALColorEntry entry{};
    GDALGetColorEntryAsRGB(palette, index, &entry);
    colours[index] = cv::Vec4s(entry.c1, entry.c2, entry.c3, entry.c4);
  }
  const cv::Mat1w indices = read_bands(dataset, path, CV_16U, 1);
  cv::Mat4b pixels(indices.size());
  std::transform(indices.begin(), indices.end(), pixels.begin(), [&](std::uint16_t index) { return colours[index]; });
  return split_off_alpha(pixels);
}

}  // namespace

StoredImage read_gdal_image(const fs::path& path, bool apply_palette) {
  const Dataset dataset = open_dataset(path);
  if (const std::optional<Pds3Image> pds3 = Pds3Image::of(dataset, path)) {
    return {.samples = pds3_samples(dataset, *pds3)};
  }
  if (GDALColorTableH palette = GDALGetRasterColorTable(dataset.first_band()); palette != nullptr && apply_palette) {
    return palette_colours(dataset, palette, path);
  }
  if (has_signed_bytes(dataset)) {
    return {.samples = merged_bands(dataset, CV_32F,
                                    [&](int band, cv::Range rows) { return read_rows(dataset, path, band, rows); })};
  }
  const GDALDataType type = GDALGetRasterDataType(dataset.first_band());
  int depth = CV_32F;
  if (type == GDT_Byte) depth = CV_8U;
  if (type == GDT_UInt16) depth = CV_16U;
  const int channels = dataset.picture_channels();
  const bool has_alpha =
      depth != CV_32F && dataset.band_count() > channels &&
      GDALGetRasterColorInterpretation(GDALGetRasterBand(dataset.get(), channels + 1)) == GCI_AlphaBand;
  return split_off_alpha(read_bands(dataset, path, depth, has_alpha ? channels + 1 : channels));
}

}  // namespace shadowline
