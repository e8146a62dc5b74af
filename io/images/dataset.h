#pragma once

#include <gdal.h>

#include <functional>
#include <memory>
#include <opencv2/core.hpp>

#include "io/files.h"
#include "io/gdal_scope.h"

namespace shadowline {

// A GDAL dataset, or none, with the `GdalScope` that its use needs. It cannot be moved, because scopes must nest.
class Dataset {
 public:
  struct Close {
    void operator()(GDALDatasetH dataset) const { GDALClose(dataset); }
  };
  using Handle = std::unique_ptr<void, Close>;

  // Calls `open` within the scope, with the drivers registered and no error pending.
  explicit Dataset(const std::function<Handle()>& open);

  explicit operator bool() const { return handle_ != nullptr; }
  GDALDatasetH get() const { return handle_.get(); }
  cv::Size size() const { return {GDALGetRasterXSize(get()), GDALGetRasterYSize(get())}; }
  int band_count() const { return GDALGetRasterCount(get()); }
  GDALRasterBandH first_band() const { return GDALGetRasterBand(get(), 1); }
  // 3 if it has red, green and blue, else 1. Further bands, such as alpha, are not part of the picture.
  int picture_channels() const { return band_count() >= 3 ? 3 : 1; }
  // The scope stays, so `gdal_message` can tell what went wrong in closing.
  void close() { handle_.reset(); }

 private:
  GdalScope scope_;
  Handle handle_;
};

// Opens a local file with a driver that reads no other address. False if none knows it: see `gdal_message`.
Dataset try_open_dataset(const std::string& name);
// Throws `InputError` for a file that cannot be opened, or is larger than the limits.
Dataset open_dataset(const fs::path& path);
// Its own file, and the headers and sidecars that GDAL counts as part of it.
std::vector<fs::path> files_of_dataset(const Dataset& dataset);

// By its ending and its root element.
bool is_pds4_label(const fs::path& path);

// Throws `InputError`, with what a decoder gave as the cause.
[[noreturn]] void fail_as_damaged(const fs::path& path, const std::string& cause);
// Throws `InputError` for a size that is empty or larger than the limits.
void check_image_size(const fs::path& path, std::int64_t width, std::int64_t height);

// GDAL's name for an OpenCV depth: 8 or 16 bits unsigned, or floating point.
GDALDataType gdal_type(int depth);
// The first `channels` bands, interleaved, converted to an OpenCV depth. An empty `window` stands for all pixels.
cv::Mat read_bands(const Dataset& dataset, const fs::path& path, int depth, int channels, cv::Rect window = {});
// Some rows of a band, counted from 0.
cv::Mat1d read_rows(const Dataset& dataset, const fs::path& path, int band, cv::Range rows);
// GDAL gives these as unsigned bytes, and only `read_rows` puts that right.
bool has_signed_bytes(const Dataset& dataset);

}  // namespace shadowline
